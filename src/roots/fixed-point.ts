// Each iteration maps the point twice, `x` → `once` → `twice`. Aitken's extrapolation is taken in the vector form of
// Irons and Tuck (1969), which for one variable is Steffensen's method.
import { converged } from '../core/status.ts';
import { solve } from '../core/drive-sync.ts';
import { EPSILON } from '../core/numbers.ts';
import { checkRunOptions, nonNegative, oneOf, type RunOptions } from '../core/options.ts';
import { Shape, type Point, type Start, type VectorLike } from '../core/point.ts';
import { Counts, Evaluation, Report, type Task } from '../core/protocol.ts';
import { readFinite, wrongType } from '../core/replies.ts';
import { Run } from '../core/run.ts';
import type { Result, State, Stop } from '../core/status.ts';
import { isSymbolic, namesFor, type Symbolic } from '../core/symbolic.ts';
import { readValue } from '../parts/interval/curve.ts';

/** The best point of a fixed-point iteration. */
export interface FixedPointEstimate<P> {
  /** The point, in the shape of the initial guess. */
  x: P;
  /** The largest entry of |g(x) − x|. */
  value: number;
}

/** What `fixedPoint` returns. */
export interface FixedPointResult<P> extends Result, FixedPointEstimate<P> {}

/** The options of `fixedPoint`. */
export interface FixedPointOptions<P> extends RunOptions<State & FixedPointEstimate<P>> {
  /** `'aitken'`, the default, extrapolates and can reach a point that repels. `'plain'` only applies the map. */
  method?: 'aitken' | 'plain';
  /** Absolute tolerance: both g(x) − x and the estimated error must be within `xtol + rtol·|x|`. Default 0. */
  xtol?: number;
  /** Relative tolerance. Default 1e-10. */
  rtol?: number;
}

/**
 * Finds a point where `g(x) = x`, for a number or a vector.
 * @example
 * fixedPoint(Math.cos, 1).x; // 0.73908513…
 * fixedPoint(([x, y]) => [Math.cos(y), x / 2], [0, 0]).x;
 */
export function fixedPoint(
  g: ((x: number) => number) | Symbolic,
  x0: number,
  options?: FixedPointOptions<number>,
): FixedPointResult<number>;
export function fixedPoint<const S extends Start<S>>(
  g: ((x: Point<S>) => VectorLike<NoInfer<Point<S>>>) | Symbolic,
  x0: S,
  options?: FixedPointOptions<Point<S>>,
): FixedPointResult<Point<S>>;
export function fixedPoint(g: unknown, x0: unknown, options: FixedPointOptions<never> = {}): FixedPointResult<unknown> {
  checkRunOptions(options, 'fixedPoint', { method: oneOf(['aitken', 'plain']), xtol: nonNegative, rtol: nonNegative });
  const map = new PointMap(g, x0);
  const run = new Run(options.method ?? 'aitken', options, { maxIterations: 1000 });
  const solver = new Iteration(map, options).solve();
  return solve({ run, solver, finish: (stop) => Object.assign(run.summary(stop), map.describe()) });
}

/** The map as a maker of requests. It remembers the point that moves least. */
class PointMap {
  readonly start: Float64Array;
  readonly report = new Report(() => this.describe());
  private readonly shape: Shape;
  private readonly isNumber: boolean;
  private readonly request: Evaluation;
  private readonly best: Float64Array;
  private least = NaN;
  private x: Float64Array;
  private out: Float64Array;

  constructor(g: unknown, x0: unknown) {
    this.isNumber = typeof x0 === 'number';
    this.shape = new Shape(this.isNumber ? [readFinite(x0, 'x0')] : x0, 'x0');
    this.x = this.out = this.start = this.shape.start;
    this.best = this.start.slice();
    const apply = this.bind(g);
    this.request = new Evaluation(Counts.value, apply, () => {
      const gap = largestGap(this.x, this.out);
      if (gap < this.least || Number.isNaN(this.least)) this.choose(this.x, gap);
      return gap;
    });
  }

  /** Requests g(x) in `out`. The reply is the largest entry of |g(x) − x|. */
  at(x: Float64Array, out: Float64Array): Evaluation {
    this.x = x;
    this.out = out;
    return this.request;
  }

  choose(x: Float64Array, gap: number): void {
    this.best.set(x);
    this.least = gap;
  }

  describe(): FixedPointEstimate<unknown> {
    return { x: this.isNumber ? this.best[0] : this.shape.make(this.best), value: this.least };
  }

  private bind(g: unknown): () => unknown {
    const { shape } = this;
    if (isSymbolic(g)) {
      if (g.outputs !== shape.size)
        throw new RangeError(`g must have a formula for each of the ${shape.size} variables, but has ${g.outputs}.`);
      const formula = g.bind(namesFor(g, shape));
      return () => formula.values(this.x, this.out);
    }
    if (typeof g !== 'function') throw wrongType('g', 'a function or a formula', g);
    if (this.isNumber) return () => (this.out[0] = readValue(g(this.x[0])));
    return () => shape.read(g(shape.make(this.x)), 'g(x)', this.out);
  }
}

function largestGap(a: Float64Array, b?: Float64Array): number {
  let gap = 0;
  for (let i = 0; i < a.length; i++) gap = Math.max(gap, Math.abs(a[i] - (b ? b[i] : 0)));
  return gap;
}

const FOUND = converged('residual', 'Found a fixed point.');

class Iteration {
  private readonly map: PointMap;
  private readonly options: FixedPointOptions<never>;
  private readonly x: Float64Array;
  private readonly last: Float64Array;
  private readonly once: Float64Array;
  private readonly twice: Float64Array;
  /** The largest size that each variable has had. */
  private readonly sizes: Float64Array;

  constructor(map: PointMap, options: FixedPointOptions<never>) {
    this.map = map;
    this.options = options;
    [this.x, this.last, this.once, this.twice] = Array.from({ length: 4 }, () => map.start.slice());
    this.sizes = map.start.map(Math.abs);
  }

  *solve(): Task<Stop> {
    const { map, x, last, once, twice } = this;
    const accelerates = this.options.method !== 'plain';
    let gap = yield map.at(x, once);
    let nearZero = 1e-8 * largestGap(x);
    while (Number.isFinite(gap)) {
      if (gap === 0) return accelerates ? yield* this.confirm() : FOUND;
      const nextGap = yield map.at(once, twice);
      const reach = this.reach();
      if (this.isSettled(reach)) {
        map.choose(x, gap);
        return FOUND;
      }
      last.set(x);
      if (accelerates && Number.isFinite(nextGap) && Number.isFinite(reach)) {
        for (let i = 0; i < x.length; i++) x[i] = once[i] + reach * (twice[i] - once[i]);
        gap = yield map.at(x, once);
      } else {
        x.set(once);
        once.set(twice);
        gap = nextGap;
      }
      for (let halvings = 0; !Number.isFinite(gap) && halvings < 40; halvings++) {
        for (let i = 0; i < x.length; i++) x[i] = x[i] / 2 + last[i] / 2;
        gap = yield map.at(x, once);
      }
      yield map.report;
      // No relative tolerance is ever met at the origin, so iterates that head for it try it, once.
      if (gap > 0 && largestGap(x) < nearZero) {
        nearZero = 0;
        if (yield* this.originAttracts()) return FOUND;
      }
    }
    return {
      status: 'not-finite',
      message: 'g(x) is not finite. Try another initial guess, or solve g(x) − x = 0 with a root finder.',
    };
  }

  private *originAttracts(): Task<boolean> {
    const { map, twice } = this;
    const near = this.x.map((entry) => 1e-100 * entry);
    const gap = largestGap(this.x, this.once);
    yield map.at(near, twice);
    if (largestGap(twice) <= 2 * largestGap(near) && (yield map.at(near.fill(0), twice)) === 0) return true;
    map.choose(this.x, gap);
    return false;
  }

  /** The sum 1/(1 − r) of all further steps, as a multiple of the next, if each is r times the one before. */
  private reach(): number {
    const { x, once, twice, sizes } = this;
    let along = 0;
    let squared = 0;
    for (let i = 0; i < x.length; i++) {
      sizes[i] = Math.max(sizes[i], Math.abs(once[i]));
      const size = Math.max(Math.abs(x[i]), Math.abs(once[i]), 1e-3 * sizes[i]) || 1;
      const step = (once[i] - x[i]) / size;
      const change = (twice[i] - once[i]) / size - step;
      along -= step * change;
      squared += change * change;
    }
    return along / squared;
  }

  /** A slow map takes short steps far from its fixed point, so the steps to come must be within tolerance too. */
  private isSettled(reach: number): boolean {
    const { x, once, sizes } = this;
    const { xtol = 0, rtol = 1e-10 } = this.options;
    const largest = largestGap(x);
    return x.every((entry, i) => {
      const rounding = 4 * EPSILON * Math.min(sizes[i], largest);
      return Math.abs(once[i] - entry) * Math.max(1, Math.abs(reach)) <= xtol + rtol * Math.abs(entry) + rounding;
    });
  }

  /** Extrapolation can run so far that rounding swallows g's step, as for x + 1/x. Beyond a true point, g moves again. */
  private *confirm(): Task<Stop> {
    const { x, last, once, twice } = this;
    if (largestGap(x, last) <= 1e-6 * largestGap(x)) return FOUND;
    for (let i = 0; i < x.length; i++) once[i] = 2 * x[i] - last[i];
    if ((yield this.map.at(once, twice)) !== 0) return FOUND;
    return {
      status: 'stalled',
      message: 'g(x) − x is lost in rounding here, so there may be no fixed point. Try another initial guess.',
    };
  }
}
