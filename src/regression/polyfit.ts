// Powers of x are nearly collinear when x lies far from 0, so the fit is made in powers of u = (x − centre) / radius.
// Both those powers and the change back to powers of x are worked out in double-double.
import { checkDenseSize } from '../core/dense-limit.ts';
import { checkedLater, checkOptions, flag } from '../core/options.ts';
import { Matrix } from '../linalg/matrix.ts';
import { readFiniteVector } from '../linalg/operands.ts';
import { addScaled, reciprocalPower } from '../linalg/vector.ts';
import { finiteCount } from '../stats/checks.ts';
import { levelRules } from '../stats/level.ts';
import { findBasis } from './basis.ts';
import { readWeights, withPredict, type Design } from './design.ts';
import { linearModel, type LinearModel } from './linear-model.ts';
import type { OlsOptions } from './ols.ts';
import { solveDesign } from './refine.ts';
import { addProduct, wideZeros, type WideArray } from './wide.ts';

/** The options of `polyfit`. */
export type PolyfitOptions = Omit<OlsOptions, 'names'>;

/** u = (x − centre)·factor, where the factor is a power of two. */
interface Frame {
  centre: number;
  factor: number;
}

/**
 * Fits a polynomial by least squares. `params` are in rising powers, so `params[k]` multiplies xᵏ.
 *
 * @example
 * const { params, predict } = polyfit([0, 1, 2, 3], [1, 2, 5, 10], 2); // params: [1, 0, 1]
 * predict(4); // 17
 */
export function polyfit(
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  degree: number,
  options: PolyfitOptions = {},
): LinearModel<ArrayLike<number>> {
  checkOptions(options, 'polyfit', { intercept: flag, weights: checkedLater }, levelRules);
  const { intercept = true } = options;
  const points = readFiniteVector(x, 'x');
  const names = termNames(degree, intercept, points.length);
  const weights = readWeights(options.weights, points.length);
  const frame = frameOf(points.filter((_, i) => weights[i] > 0));
  const design: Design = {
    names,
    terms: powers(points, frame, names.length, intercept),
    y: readFiniteVector(y, 'y', points.length),
    weights,
    observations: points.length,
    intercept,
  };
  const basis = findBasis(design);
  const { x: inFrame, residuals } = solveDesign(design, basis);
  const { params, root } = leaveFrame(frame, inFrame, basis.whitener);
  const dropped = basis.dependent.map(({ term }) => names[term]).join(', ');
  const warnings = dropped
    ? [`On these values of x, ${dropped} cannot be told from lower powers. Lower the degree.`]
    : [];
  const undetermined = new Set(dropped ? names.keys() : []);
  const model = linearModel(design, { params, root, undetermined, residuals, warnings }, options);
  return withPredict(model, { columns: 1, isList: true }, ([at]) => {
    const u = (at - frame.centre) * frame.factor;
    return (intercept ? 1 : at) * inFrame.high.reduceRight((sum, coefficient) => sum * u + coefficient);
  });
}

function termNames(degree: number, intercept: boolean, rows: number): string[] {
  finiteCount(degree, 'degree');
  if (degree === 0 && !intercept) throw new RangeError('With degree 0 and no intercept, there is nothing to fit.');
  checkDenseSize(Math.max(rows, degree), degree, 'polyfit', 'Lower the degree.');
  const names = Array.from({ length: degree + 1 }, (_, k) => ['intercept', 'x'][k] ?? `x^${k}`);
  return names.slice(intercept ? 0 : 1);
}

function frameOf(points: Float64Array): Frame {
  const [least, most] = [points.reduce((a, b) => Math.min(a, b)), points.reduce((a, b) => Math.max(a, b))];
  return { centre: least / 2 + most / 2, factor: reciprocalPower(most / 2 - least / 2) };
}

/** The columns 1, u, u², …, each times x where there is no intercept. */
function powers(points: Float64Array, { centre, factor }: Frame, count: number, intercept: boolean): WideArray {
  const rows = points.length;
  const u = wideZeros(rows);
  const terms = wideZeros(rows * count);
  for (let i = 0; i < rows; i++) {
    u.high[i] = points[i] * factor;
    addProduct(u, i, -centre, 0, factor, 0);
    terms.high[i] = intercept ? 1 : points[i];
  }
  for (let k = rows; k < rows * count; k++) {
    addProduct(terms, k, terms.high[k - rows], terms.low[k - rows], u.high[k % rows], u.low[k % rows]);
  }
  return terms;
}

/** Turns the coefficients of powers of u, and the root of their covariance, into those of powers of x. */
function leaveFrame(
  { centre, factor }: Frame,
  inFrame: Required<WideArray>,
  whitener: Matrix,
): { params: Float64Array; root: Matrix } {
  const params = wideZeros(whitener.rows);
  const root = new Matrix(whitener.rows, whitener.columns);
  // The coefficients of uᵏ as a polynomial in x.
  let power = { high: Float64Array.of(1), low: Float64Array.of(0) } as Required<WideArray>;
  for (let k = 0; k < whitener.rows; k++) {
    const next = wideZeros(k + 2);
    for (let j = 0; j <= k; j++) {
      const [high, low] = [power.high[j], power.low[j]];
      addProduct(params, j, high, low, inFrame.high[k], inFrame.low[k]);
      addScaled(root.row(j), high, whitener.row(k), root.row(j));
      addProduct(next, j, high, low, -centre * factor, 0);
      addProduct(next, j + 1, high, low, factor, 0);
    }
    power = next;
  }
  return { params: params.high, root };
}
