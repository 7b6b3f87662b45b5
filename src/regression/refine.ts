// Least squares by the corrected seminormal equations (Björck): x ← x + R⁻¹·R⁻ᵀ·Aᵀ·W·(y − A·x). With the residual, the
// gradient and x itself in double-double, the rounding in R sets only the speed, and the answer has every digit.
import { EPSILON } from '../core/numbers.ts';
import { times, transposeTimes } from '../linalg/matrix.ts';
import { maxNorm, norm, reciprocalPower } from '../linalg/vector.ts';
import type { Basis } from './basis.ts';
import type { Design } from './design.ts';
import { addProduct, wideZeros, type WideArray } from './wide.ts';

/** Each pass gains the digits that the condition number leaves, so only a nearly collinear design needs many. */
const MOST_PASSES = 30;

export interface Solution {
  x: Required<WideArray>;
  /** y − A·x */
  residuals: Float64Array;
}

export function solveDesign(design: Design, { whitener }: Basis): Solution {
  // The product of a term and a residual must neither overflow nor underflow.
  const unit = reciprocalPower(maxNorm(design.y));
  const x = wideZeros(whitener.rows);
  const residuals = { high: design.y.map((value) => value * unit), low: new Float64Array(design.y.length) };
  const [white, step] = [new Float64Array(whitener.columns), new Float64Array(whitener.rows)];
  for (let pass = 0, last = Infinity; pass < MOST_PASSES; pass++) {
    const length = norm(transposeTimes(whitener, gradient(design, residuals), white));
    if (!(length < last)) break;
    last = length;
    times(whitener, white, step);
    step.forEach((change, j) => addProduct(x, j, change, 0, 1, 0));
    subtractTerms(design, step, residuals);
    if (step.every((change, j) => Math.abs(change) <= EPSILON * Math.abs(x.high[j]))) break;
  }
  const unscale = (values: Float64Array): Float64Array => values.map((value) => value / unit);
  return { x: { high: unscale(x.high), low: unscale(x.low) }, residuals: unscale(residuals.high) };
}

/** Aᵀ·W·r */
function gradient({ names, terms: { high, low }, weights }: Design, residuals: Required<WideArray>): Float64Array {
  const rows = weights.length;
  const weighted = wideZeros(rows);
  const sums = wideZeros(names.length);
  for (let i = 0; i < rows; i++) addProduct(weighted, i, weights[i], 0, residuals.high[i], residuals.low[i]);
  for (let j = 0, k = 0; j < names.length; j++) {
    for (let i = 0; i < rows; i++, k++)
      addProduct(sums, j, high[k], low ? low[k] : 0, weighted.high[i], weighted.low[i]);
  }
  return sums.high;
}

/** r ← r − A·step */
function subtractTerms({ terms: { high, low } }: Design, step: Float64Array, residuals: Required<WideArray>): void {
  const rows = residuals.high.length;
  for (let j = 0, k = 0; j < step.length; j++) {
    for (let i = 0; i < rows; i++, k++) addProduct(residuals, i, high[k], low ? low[k] : 0, -step[j], 0);
  }
}
