import { EPSILON } from '../../../core/numbers.ts';
import type { VerifyOptions } from '../../../core/options.ts';

/** When a root is good enough. */
export interface RootTolerances extends VerifyOptions {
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
const MOST_DETOURS = 200;

/**
 * An interval with a sign change, shrunk by bisection; the faster methods override `propose`. Its owner evaluates:
 *
 *     enclosure.start(a, f(a), b, f(b));
 *     while (!enclosure.verdict) enclosure.tell(f(enclosure.trial));
 *
 * Signs are compared and values divided, never multiplied, so the size of f does not matter.
 * assembly/roots takes the same steps in SIMD, and a test holds the two together.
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
  private xtol = NaN;
  private rtol = NaN;
  private ftol = NaN;
  private verifies = true;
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

  constructor(options: RootTolerances) {
    this.configure(options);
  }

  /** Sets the options for the searches to come. */
  configure({ xtol = 0, rtol = DEFAULT_RTOL, ftol = 0, verify = true }: RootTolerances): this {
    this.xtol = xtol;
    this.rtol = rtol;
    this.ftol = ftol;
    this.verifies = verify;
    return this;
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
    this.grain = Math.sign(a) === Math.sign(b) ? 0 : 1e-13 * (Math.min(Math.abs(a), Math.abs(b)) || Math.abs(a - b));
    this.plunge = 0.25;
    this.holeLow = this.holeHigh = this.dropped = this.droppedValue = NaN;
    this.verdict = undefined;
    this.forget?.();
    if (Math.abs(this.value) <= this.ftol) this.verdict = 'converged';
    else if (Number.isNaN(aValue) || Number.isNaN(bValue)) this.verdict = 'not-finite';
    else if (aValue < 0 === bValue < 0) this.verdict = 'no-bracket';
    else this.advance();
    return this;
  }

  /** Takes in the value at `trial`. */
  tell(value: number): void {
    if (Number.isNaN(value)) this.widenHole();
    else this.replaceEnd(value);
    this.advance();
  }

  /** Clears what the method remembers from an earlier search. */
  protected forget?(): void;

  /** The method's next step from `x`. One that is NaN or leaves the bracket gives way to bisection. */
  protected propose(): number {
    return NaN;
  }

  protected tolerance(): number {
    return this.xtol + this.rtol * Math.abs(this.x);
  }

  /** Sets the next trial or the verdict. */
  protected advance(): void {
    const { x, far, steps } = this;
    const width = far - x;
    const size = Math.abs(this.value);
    const middle = x / 2 + far / 2;
    const tolerance = this.tolerance();
    const isSpent = middle === x || middle === far;
    const isNarrow = isSpent || Math.abs(width) <= tolerance;
    const isFinite = Math.abs(this.farValue) < Infinity;
    if (size <= this.ftol || (isNarrow && (!this.verifies || (isFinite && this.vanishes && size < this.ceiling))))
      this.verdict = 'converged';
    else if (isSpent) this.verdict = 'discontinuity';
    else if (!(this.detours > 0 && this.skirtHole()) && !(steps > 2 && steps % 3 === 2 && this.halveExponent())) {
      // A narrow bracket that shows no root yet is halved further: a steep root looks like a jump from afar.
      const step = !isNarrow && isFinite ? this.propose() : NaN;
      const fraction = step / width;
      // A step too short to matter is lengthened, so that it crosses the root and closes the bracket.
      const trial = x + (Math.abs(step) < tolerance / 2 ? (Math.sign(width) * tolerance) / 2 : step);
      this.trial = fraction >= 0 && fraction < 1 && trial !== x && trial !== far ? trial : middle;
    }
  }

  private replaceEnd(value: number): void {
    const { x, far, value: bestValue, farValue } = this;
    if (value < 0 === bestValue < 0) {
      this.dropped = x;
      this.droppedValue = bestValue;
    } else {
      this.dropped = far;
      this.droppedValue = farValue;
      this.far = x;
      this.farValue = bestValue;
    }
    this.setEnds(this.trial, value, this.far, this.farValue);
    this.steps++;
    // Once the bracket is fine, any fall counts: noise and rounding make |f| wander there, but never at a jump.
    const size = Math.abs(value);
    const isFine = Math.abs(far - x) < 1e-6 * Math.abs(x) + this.grain;
    this.vanishes = size < 0.9 * Math.abs(this.droppedValue) || (isFine && this.vanishes);
    if (size > this.ceiling && !isFine) this.ceiling = size;
  }

  private setEnds(a: number, aValue: number, b: number, bValue: number): void {
    const swaps = Math.abs(bValue) < Math.abs(aValue) || Number.isNaN(aValue);
    this.x = swaps ? b : a;
    this.value = swaps ? bValue : aValue;
    this.far = swaps ? a : b;
    this.farValue = swaps ? aValue : bValue;
  }

  /** Halving gains only a third of a decade, so a bracket that spans many is cut at 0, or else by its exponent. */
  private halveExponent(): boolean {
    const { low, high } = this;
    if (low > high / 8 || high < low / 8) return false;
    const outer = Math.max(-low, high);
    const mean = Math.sqrt(outer) * Math.sqrt(Math.max(low, -high, Number.MIN_VALUE));
    this.trial = low < 0 && high > 0 ? 0 : Math.sign(low + high) * Math.max(mean, outer * (this.plunge *= this.plunge));
    return true;
  }

  private hasHole(): boolean {
    return this.holeLow > this.low && this.holeHigh < this.high;
  }

  private widenHole(): void {
    const { trial } = this;
    if (!this.hasHole()) this.holeLow = this.holeHigh = trial;
    this.holeLow = Math.min(this.holeLow, trial);
    this.holeHigh = Math.max(this.holeHigh, trial);
    this.detours++;
  }

  /** While a stretch of NaN lies inside, halves the larger gap beside it, in search of a sign change there. */
  private skirtHole(): boolean {
    const { low, high, holeLow, holeHigh } = this;
    if (!this.hasHole()) return false;
    this.trial = holeLow - low > high - holeHigh ? low / 2 + holeLow / 2 : high / 2 + holeHigh / 2;
    if (++this.detours > MOST_DETOURS) this.verdict = 'not-finite';
    return true;
  }
}
