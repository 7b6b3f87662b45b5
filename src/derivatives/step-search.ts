import { EPSILON } from '../core/numbers.ts';
import { shortestStep } from './step-scales.ts';

/** The factor between one step and the next that is tried. */
const LEAP = 1000;
const MOST_ROUNDS = 8;
/**
 * A change under this many rounding errors has drowned. A gradient truly vanishes at a minimum, so only a few are
 * asked of it; a Jacobian's column does not.
 */
const GRADIENT_RESOLUTION = 4;
const JACOBIAN_RESOLUTION = 1e5;
/** A slope that changes the function by under this many rounding errors over the variable's size, or 1, may be none. */
const CANCELLED = 64;
/** Such a slope counts once a longer step repeats it to this share. */
const REPEATED = 0.02;
/** A step that changes the function by more than this fraction of itself may be too long for a slope. */
const SUSPECT_CHANGE = 1e-4;
/** Slopes from two steps agree when they predict the same change, to this fraction of it. */
const AGREEMENT = 1e-4;

/**
 * The search for one variable's difference step: longer where it drowns, shorter where the function turns within it.
 */
export class StepSearch {
  readonly variable: number;
  /** The step to try next. */
  step = 0;
  side = 1;
  /** Set once a probe was not finite, so that central differences keep to `side`. */
  oneSided = false;
  /** Whether the slopes of the last probe replace those before. */
  accepted = false;
  hasEstimate = false;
  /** Whether the kept step says something lasting about the variable's scale. */
  learned = false;
  keptStep = 0;
  keptChange = 0;

  private phase: 'first' | 'growing' | 'shrinking' = 'first';
  private position = 0;
  private rounds = 0;
  private careful = false;
  private adaptive = true;
  /** Set when no step moved the function, so that the search is not paid for at every iteration. */
  private flat = false;
  /** Set while a faint slope awaits a longer step, for which the search has further rounds. */
  private isInDoubt = false;

  constructor(variable: number) {
    this.variable = variable;
  }

  /** Whether no step, however long, changed the function by more than rounding does. */
  get isDrowned(): boolean {
    return this.phase === 'growing' && !this.learned;
  }

  begin(position: number, step: number, careful: boolean, adaptive: boolean): void {
    this.position = position;
    this.step = step;
    this.careful = careful;
    this.adaptive = adaptive;
    this.side = 1;
    this.rounds = 0;
    this.phase = 'first';
    this.oneSided = this.hasEstimate = this.learned = this.isInDoubt = false;
    if (careful) this.flat = false;
  }

  /**
   * Judges a probe that changed outputs of the given `size` by `change`, and whose slopes differ by `shift` from those
   * kept. Returns true when the search is over; otherwise `step` and `side` say where to probe next.
   */
  judge(change: number, shift: number, size: number, isGradient: boolean): boolean {
    this.accepted = false;
    const needed = (isGradient ? GRADIENT_RESOLUTION : JACOBIAN_RESOLUTION) * EPSILON * size;
    let settled: boolean;
    if (!(change < Infinity)) settled = this.hasEstimate || this.retreat();
    else if (this.phase === 'shrinking') settled = this.judgeShorter(change, shift, needed, size);
    else if (this.phase === 'growing') settled = this.judgeLonger(change, isGradient ? shift : 0, needed, size);
    else settled = this.judgeFirst(change, needed, size);
    return settled || ++this.rounds >= (this.hasEstimate && !this.isInDoubt ? MOST_ROUNDS : 2 * MOST_ROUNDS);
  }

  private judgeFirst(change: number, needed: number, size: number): boolean {
    this.keep(change);
    if (change > 0) this.flat = false;
    if (!this.adaptive || this.flat) return true;
    if (change <= needed) {
      this.phase = 'growing';
      return this.grow(change, needed);
    }
    if (!this.careful || size === 0) return true;
    this.phase = 'shrinking';
    return change <= SUSPECT_CHANGE * size || this.shrink();
  }

  private judgeLonger(change: number, shift: number, needed: number, size: number): boolean {
    // A change far beyond the growth of the step is a cliff at a distance, and no slope here.
    const isCliff = size > 0 && change > SUSPECT_CHANGE * size;
    if (isCliff || (change === 0 && this.rounds === MOST_ROUNDS - 1)) this.flat = this.keptChange === 0;
    if (isCliff) return true;
    if (change > 0) this.keep(change);
    if (change <= needed) return this.grow(change, needed);
    // Where a variable cancels, the rounding of its terms grows with the step. Unlike a slope, it does not repeat.
    const isFaint = change <= (CANCELLED * EPSILON * size * this.step) / Math.max(Math.abs(this.position), 1);
    this.isInDoubt = isFaint && shift * this.step > REPEATED * change;
    return this.isInDoubt ? this.grow(change, 10 * change) : (this.learned = true);
  }

  private judgeShorter(change: number, shift: number, needed: number, size: number): boolean {
    if (change <= needed || shift * this.keptStep <= AGREEMENT * this.keptChange) return true;
    // A change that does not fall with the step is noise, or the step is still far too long.
    if (change > this.keptChange / 10) return this.shrink();
    this.keep(change);
    this.learned = true;
    return change <= SUSPECT_CHANGE * size || this.shrink();
  }

  private keep(change: number): void {
    this.accepted = this.hasEstimate = true;
    this.keptStep = this.step;
    this.keptChange = change;
  }

  private grow(change: number, needed: number): boolean {
    // With no change at all, leaps are long while the step is small beside the variable, or beside 1.
    const leap = this.step * LEAP < 1e-4 * Math.max(Math.abs(this.position), 1) && this.rounds > 0 ? LEAP : 100;
    this.step *= change === 0 ? leap * Math.max(1, this.rounds - 1) ** 2 : Math.min(LEAP, (10 * needed) / change);
    return !Number.isFinite(Math.abs(this.position) + 2 * this.step);
  }

  private shrink(): boolean {
    const shorter = Math.max(this.step / LEAP, shortestStep(this.position));
    if (shorter > this.step / 10) return true;
    this.step = shorter;
    return false;
  }

  /** After a probe that was not finite: the other side, and then a shorter step. */
  private retreat(): boolean {
    this.oneSided = true;
    this.side = -this.side;
    return this.side > 0 && this.rounds > 1 && this.shrink();
  }
}
