import { brief } from '../../core/numbers.ts';
import { checkedLater, checkOptions, positive, positiveCount } from '../../core/options.ts';
import { readBound } from '../../core/bounds.ts';
import { readFinite } from '../../core/replies.ts';
import { numericJacobian } from '../../derivatives/tools.ts';
import { onCurve } from '../../least-squares/curve-fit/prediction.ts';
import type { Table } from '../../least-squares/curve-fit/table.ts';
import { brentq } from '../../roots/scalar/bracketing/methods.ts';
import { levelRules } from '../level.ts';
import { scatterAt, type BandOptions } from './bands.ts';
import { modelOver, readFit, tableOver, type Fit } from './context.ts';
import { estimate, type DerivedEstimate } from './derived.ts';
import { gradients, propagator } from './propagation.ts';

/** The options of `inversePrediction`. */
export interface InversePredictionOptions extends BandOptions {
  /** Takes y as the mean of this many new measurements, whose scatter adds to the error. By default y is exact. */
  measurements?: number;
  /** The `sigma` of one such measurement. Needed where the fit's differs from row to row. */
  sigma?: number;
  /** Where to look, for a curve that reaches y more than once. By default among the data, and then beyond them. */
  within?: readonly [low: number, high: number];
}

const GRID = 400;
const DOUBLINGS = 50;

/**
 * The x at which the fitted curve reaches `y`: calibration. The interval is x ± a multiple of its standard error; with
 * `measurements`, it is all the x whose prediction band holds `y`.
 *
 * @example
 * const { value, interval } = inversePrediction(curveFit(formula('top*x/(half + x)'), x, y), 4, { measurements: 3 });
 */
export function inversePrediction(fit: Fit, y: number, options: InversePredictionOptions = {}): DerivedEstimate {
  const owner = 'inversePrediction';
  const rules = {
    group: checkedLater,
    output: checkedLater,
    measurements: positiveCount,
    sigma: positive,
    within: checkedLater,
  };
  checkOptions(options, owner, levelRules, rules);
  readFinite(y, 'y');
  const context = readFit(fit, options, owner);
  const { problem } = context;
  const { table } = problem.data;
  if (table.columns.length !== 1) throw new TypeError(`${owner} needs a fit with one predictor.`);
  const tableAt = (xs: number[]): Table => onCurve(problem, tableOver(table, xs), options);
  const curveAt = (xs: number[]): Float64Array => modelOver(context, tableAt(xs), owner)(context.x);
  const excess = (x: number): number => curveAt([x])[0] - y;

  const value = crossing(table.columns[0], (xs) => curveAt(xs).map((fitted) => fitted - y), y, options.within);
  const { measurements = options.sigma === undefined ? undefined : 1 } = options;
  const spread = propagator(context);
  const deviationAt = (x: number): number => {
    const at = tableAt([x]);
    const scatter = measurements
      ? scatterAt(problem, at, curveAt([x]), options.sigma, owner)[0] / Math.sqrt(measurements)
      : 0;
    return Math.hypot(spread(gradients(context, at, owner).row(0)), scatter);
  };
  const [[slope]] = numericJacobian(([x]) => [excess(x)], [value]);
  const linear = estimate(context, value, deviationAt(value) / Math.abs(slope));
  const width = linear.interval[1] - value;
  if (!measurements || !(width > 0 && width < Infinity)) return linear;

  // The cap makes the edge of the model's domain a plain jump, which the bracket closes on as well.
  const outside = (x: number): number => {
    const distance = Math.abs(excess(x));
    if (!(distance < Infinity)) return 1;
    return Math.min(distance / (context.reach * Math.sqrt(context.variance) * deviationAt(x)) || 0, 2) - 1;
  };
  const end = (side: number): number => {
    for (let k = 0, inside = value; k < 2 * DOUBLINGS; k++) {
      const next = value + side * width * 1.4 ** (k - 2);
      if (outside(next) >= 0) return brentq(outside, inside, next, { xtol: 1e-10 * width }).x;
      inside = next;
    }
    return side * Infinity;
  };
  return { ...linear, interval: [end(-1), end(1)] };
}

/** The one zero of `excess` in the range that was given, or else among the data, or else the nearest beyond them. */
function crossing(data: Float64Array, excess: (xs: number[]) => Float64Array, y: number, within: unknown): number {
  const sorted = data.toSorted();
  const [low, high] = within === undefined ? [sorted[0], sorted[sorted.length - 1]] : readBound(within, 'within');
  if (!(high - low < Infinity)) throw new RangeError('within must have finite ends.');
  const zerosOver = (places: number[]): number[] => {
    const xs = [...new Set(places)].sort((a, b) => a - b);
    const values = excess(xs);
    return xs.flatMap((x, k) => {
      if (values[k] === 0) return x;
      if (!(Math.sign(values[k]) * Math.sign(values[k + 1]) < 0)) return [];
      const root = brentq((at) => excess([at])[0], x, xs[k + 1], { xtol: 1e-14 * (xs[k + 1] - x) });
      return root.success ? root.x : [];
    });
  };
  const grid = Array.from({ length: GRID + 1 }, (_, k) => low + ((high - low) * k) / GRID);
  const zeros = zerosOver([...grid, ...sorted.filter((x) => x > low && x < high)]);
  if (zeros.length > 1) {
    const list = zeros
      .slice(0, 4)
      .map((x) => brief(x))
      .join(', ');
    throw new RangeError(`The curve reaches ${y} more than once, at ${list}. Choose one with the option within.`);
  }
  if (zeros.length === 0 && within === undefined) {
    const steps = Array.from({ length: DOUBLINGS }, (_, k) => 2 ** k);
    const span = (high - low || 1) / 16;
    // Many models end at zero, so the way there is searched in proportion.
    const inward = steps.flatMap((factor) => [low / factor, high / factor]);
    const outward = steps.flatMap((factor) => [low - span * factor, high + span * factor]);
    const distance = (x: number): number => Math.max(low - x, x - high);
    zeros.push(...zerosOver([...inward, ...outward]).sort((a, b) => distance(a) - distance(b)));
  }
  if (zeros.length > 0) return zeros[0];
  throw new RangeError(`The fitted curve does not reach ${y}${within === undefined ? '' : ' within that range'}.`);
}
