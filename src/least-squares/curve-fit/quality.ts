import { dot } from '../../linalg/vector.ts';
import { pickRows, type CurveData } from './data.ts';
import { unitDeviance } from './error-model.ts';
import { rowsByGroup } from './table.ts';

/** The weighted sum of squared residuals, and that of the response about its weighted mean. */
export function sumsOfSquares(
  { y, weights }: CurveData,
  residuals: Float64Array,
): { chiSquare: number; total: number } {
  if (weights.lower) {
    const [weighted, ones, response] = [residuals.slice(), new Float64Array(y.length).fill(1), y.slice()].map(
      (values) => weights.apply(values),
    );
    const mean = dot(ones, response) / dot(ones, ones);
    const centred = response.map((value, i) => value - mean * ones[i]);
    return { chiSquare: dot(weighted, weighted), total: dot(centred, centred) };
  }
  const { factors } = weights;
  let weightSum = 0;
  let sum = 0;
  for (let i = 0; i < y.length; i++) {
    const weight = factors ? factors[i] * factors[i] : 1;
    weightSum += weight;
    sum += weight * y[i];
  }
  const mean = sum / weightSum;
  let chiSquare = 0;
  let total = 0;
  for (let i = 0; i < y.length; i++) {
    const factor = factors ? factors[i] : 1;
    const residual = factor * residuals[i];
    const deviation = factor * (y[i] - mean);
    chiSquare += residual * residual;
    total += deviation * deviation;
  }
  return { chiSquare, total };
}

/** The sum of squares of several outputs, each about its own mean. */
export function totalByOutput(data: CurveData): number {
  const parts = rowsByGroup({ groups: data.table.outputs }).map((rows) => pickRows(data, rows));
  return parts.reduce((sum, part) => sum + sumsOfSquares(part, part.y).total, 0);
}

/** −2·ln L for normal errors, whose size is known (`isAbsolute`) or else estimated from the fit. */
export function normalMisfit({ y, weights }: CurveData, chiSquare: number, isAbsolute: boolean): number {
  const rows = y.length;
  const misfit = isAbsolute ? chiSquare : rows * (Math.log(chiSquare / rows) + 1);
  return misfit + rows * Math.log(2 * Math.PI) + weights.logDeterminant();
}

/** Of counts: the deviance of their mean, and −2·ln L of the model that goes through every one. */
export function poissonBaselines(counts: Float64Array): { total: number; saturated: number } {
  const mean = counts.reduce((sum, count) => sum + count) / counts.length;
  let total = 0;
  let saturated = 0;
  for (const count of counts) {
    total += unitDeviance(count, mean);
    // ln y! − y·ln y + y, by Stirling's series at a count that is raised to 16 or more.
    let [n, product] = [count, 1];
    while (n < 16) product *= ++n;
    const shift =
      n === count ? 0 : n * Math.log(n) - n - (count && count * Math.log(count) - count) - Math.log(product);
    saturated += 2 * shift + Math.log(2 * Math.PI * n) + (1 - (1 - 2 / (7 * n * n)) / (30 * n * n)) / (6 * n);
  }
  return { total, saturated };
}
