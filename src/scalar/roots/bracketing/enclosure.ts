import { EPSILON } from '../../../core/numbers.ts';

/** When a root is good enough. */
export interface RootTolerances {
  /** Absolute tolerance on x: the root is found to within `xtol + rtol·|x|`. Default 0. */
  xtol?: number;
  /** Relative tolerance on x. Default 4ε, about 9e-16. */
  rtol?: number;
  /** A point where |f| is at most this is a root. Default 0. */
  ftol?: number;
}

/** How a search in a bracket can end. */
export type Verdict = 'converged' | 'no-bracket' | 'not-finite' | 'discontinuity';

export const DEFAULT_RTOL = 4 * EPSILON;
/** Enough halvings to close in on both sides of a stretch of NaN. */
const MOST_DETOURS = 120;

/**
 * An interval with a sign change, shrunk by bisection; the faster methods override `propose`. Its owner evaluates:
 *
 *     enclosure.start(a, f(a), b, f(b));
 *     while (!enclosure.verdict) enclosure.tell(f(enclosure.trial));
 *
 * Signs are compared and values divided, never multiplied, so the size of f does not matter.
 */
export class Enclosure {
  verdict: Verdict | undefined;
  /** The next point to try. */
  trial = NaN;
  /** The end where |f| is smaller. */
  x = NaN;
  value = NaN;
  /** The other end. */
  far = NaN;
  farValue = NaN;
  /** The end that the last trial replaced. */
  protected dropped = NaN;
  protected droppedValue = NaN;
  /** Trials since the start, not counting those that gave NaN. */
  protected steps = 0;
  private readonly xtol: number;
  private readonly rtol: number;
  private readonly ftol: number;
  /** Whether |f| is seen to fall as the bracket closes, as at a root but not at a pole or a jump. */
  private vanishes = false;
  /** The largest |f| away from the sign change. Only a pole exceeds it. */
  private ceiling = NaN;
  /** The width below which a bracket around zero is lost in the rounding of the first one. */
  private grain = NaN;
  /** The next factor by which to close in on zero. */
  private plunge = NaN;
  /** The span of the trials that gave NaN. */
  private holeLow = NaN;
  private holeHigh = NaN;
  private detours = 0;

  constructor({ xtol = 0, rtol = DEFAULT_RTOL, ftol = 0 }: RootTolerances) {
    this.xtol = xtol;
    this.rtol = rtol;
    this.ftol = ftol;
  }

  get low(): number {
    return Math.min(this.x, this.far);
  }

  get high(): number {
    return Math.max(this.x, this.far);
  }

  /** Begins a search, or another one. An infinite value counts by its sign. */
  start(a: number, aValue: number, b: number, bValue: number): this {
    this.setEnds(a, aValue, b, bValue);
    this.steps = this.detours = 0;
    this.vanishes = false;
    this.ceiling = Math.abs(this.farValue);
    this.grain = this.low > 0 || this.high < 0 ? 0 : 1e-13 * (Math.min(-this.low, this.high) || Math.abs(a - b));
    this.plunge = 0.25;
    this.holeLow = this.holeHigh = this.dropped = this.droppedValue = NaN;
    if (Math.abs(this.value) <= this.ftol) this.verdict = 'converged';
    else if (Number.isNaN(aValue) || Number.isNaN(bValue)) this.verdict = 'not-finite';
    else if (aValue < 0 === bValue < 0) this.verdict = 'no-bracket';
    else this.advance();
    return this;
  }

  /** Takes in the value at `trial`. */
  tell(value: number): void {
    const { trial, x, far } = this;
    if (Number.isNaN(value)) {
      if (!(this.holeLow > this.low && this.holeHigh < this.high)) this.holeLow = this.holeHigh = trial;
      else if (trial < this.holeLow) this.holeLow = trial;
      else this.holeHigh = trial;
    } else {
      const replacesBest = value < 0 === this.value < 0;
      this.dropped = replacesBest ? x : far;
      this.droppedValue = replacesBest ? this.value : this.farValue;
      this.setEnds(trial, value, replacesBest ? far : x, replacesBest ? this.farValue : this.value);
      this.steps++;
      // Once the bracket is fine, any fall counts: noise and rounding make |f| wander there, but never at a jump.
      const falls = Math.abs(value) < 0.9 * Math.abs(this.droppedValue);
      const isFine = Math.abs(far - x) < 1e-6 * Math.abs(x) + this.grain;
      this.vanishes = falls || (isFine && this.vanishes);
      if (!isFine) this.ceiling = Math.max(this.ceiling, Math.abs(value));
    }
    this.advance();
  }

  /** The method's next point. One that is NaN or outside the bracket gives way to the midpoint. */
  protected propose(): number {
    return NaN;
  }

  protected toleranceAt(x: number): number {
    return this.xtol + this.rtol * Math.abs(x);
  }

  private setEnds(a: number, aValue: number, b: number, bValue: number): void {
    const swaps = Math.abs(bValue) < Math.abs(aValue) || Number.isNaN(aValue);
    this.x = swaps ? b : a;
    this.value = swaps ? bValue : aValue;
    this.far = swaps ? a : b;
    this.farValue = swaps ? aValue : bValue;
  }

  /** Sets the next trial or the verdict. */
  protected advance(): void {
    const { low, high, holeLow, holeHigh } = this;
    const size = Math.abs(this.value);
    const middle = low / 2 + high / 2;
    const isNarrow = high - low <= this.toleranceAt(this.x);
    const isSpent = middle <= low || middle >= high;
    this.verdict = undefined;
    // A narrow bracket that shows no root yet is narrowed further: a steep root looks like a jump from afar.
    if (size <= this.ftol || ((isNarrow || isSpent) && this.vanishes && size < this.ceiling)) {
      this.verdict = 'converged';
    } else if (isSpent) this.verdict = 'discontinuity';
    else if (holeLow > low && holeHigh < high) {
      this.trial = holeLow - low > high - holeHigh ? low / 2 + holeLow / 2 : high / 2 + holeHigh / 2;
      if (++this.detours > MOST_DETOURS) this.verdict = 'not-finite';
    } else {
      const trial = isNarrow ? middle : this.choose(low, high);
      this.trial = trial > low && trial < high ? trial : middle;
    }
  }

  private choose(low: number, high: number): number {
    // Halving gains a third of a decade, so every third step of a slow search halves the exponent instead.
    if (this.steps % 3 === 2 && this.steps > 2 && !(low > high / 8 || high < low / 8)) {
      if (low < 0 && high > 0) return 0;
      const outer = Math.max(-low, high);
      const mean = Math.sqrt(outer) * Math.sqrt(Math.max(low, -high, Number.MIN_VALUE));
      return Math.sign(low + high) * Math.max(mean, outer * (this.plunge *= this.plunge));
    }
    const trial = Number.isFinite(this.farValue) ? this.propose() : NaN;
    if (!(trial >= low && trial <= high)) return NaN;
    // A step too short to matter is lengthened, so that it crosses the root and closes the bracket.
    return Math.min(Math.max(trial, low + this.toleranceAt(low) / 2), high - this.toleranceAt(high) / 2);
  }
}
