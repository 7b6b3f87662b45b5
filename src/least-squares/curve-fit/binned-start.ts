// The minimum for a sample of rows is several standard errors off. Rows with nearly the same x have nearly the same
// derivatives, so the mean residual of each bin of x carries what they all say, and one row can stand for the bin.
import { nested } from '../../core/nested.ts';
import type { Task } from '../../core/protocol.ts';
import { lmMethod } from '../methods/levenberg-marquardt.ts';
import type { SquaresModel, SquaresPoint } from '../model.ts';
import { pickRows, type CurveData } from './data.ts';
import { sampleRows } from './head-start.ts';
import { open, type CurveProblem } from './problem.ts';
import { Weights } from './weights.ts';

/**
 * Moves `model` from its current point `start` to the minimum for the binned data, if that is lower. This saves a
 * function of one predictor a Jacobian over all the rows.
 */
export function* refineOnBins(problem: CurveProblem, model: SquaresModel, start: SquaresPoint): Task<SquaresPoint> {
  const { data, loss, run } = problem;
  const { columns, groups, outputs } = data.table;
  if (!model.residuals || columns.length !== 1 || loss || groups || outputs) return start;
  const binned = binRows(data, model.residuals, 2 * sampleRows(problem));
  if (!binned) return start;
  const opening = yield* open({ ...problem, data: binned }, start.x);
  if (opening.norm === Infinity) return start;
  const solver = lmMethod.solve(opening.model, { x: start.x, norm: opening.norm }, {});
  const outcome = yield* nested(run, solver, { maxIterations: 10, quiet: true });
  if (outcome?.status !== 'converged' || outcome.degenerate) return start;
  const norm = yield model.measure(outcome.x);
  if (!(norm < start.norm)) return start;
  model.keep();
  return { x: outcome.x, norm };
}

/** The row nearest to each bin's mean x, with the bin's weight, and a response that gives it the bin's mean residual. */
function binRows(data: CurveData, residuals: Float64Array, count: number): CurveData | undefined {
  const [x] = data.table.columns;
  const { factors } = data.weights;
  const bins = binsOf(x, count);
  if (!bins) return undefined;
  const [weights, sums, centres] = [0, 1, 2].map(() => new Float64Array(count));
  for (let row = 0; row < x.length; row++) {
    const factor = factors ? factors[row] : 1;
    weights[bins[row]] += factor * factor;
    sums[bins[row]] += factor * residuals[row];
    centres[bins[row]] += factor * factor * x[row];
  }
  const rows = nearestRows(
    x,
    bins,
    centres.map((sum, bin) => sum / weights[bin]),
  );
  const binned = pickRows(data, rows);
  rows.forEach(
    (row, k) => (binned.y[k] += residuals[row] / (factors?.[row] ?? 1) - sums[bins[row]] / weights[bins[row]]),
  );
  binned.weights = new Weights(Float64Array.from(rows, (row) => Math.sqrt(weights[bins[row]])));
  return binned;
}

/** Each row's bin: of equal counts where x rises, which suits any spacing, and otherwise of equal widths. */
function binsOf(x: Float64Array, count: number): Int32Array | undefined {
  let [low, high, isRising] = [x[0], x[0], true];
  for (let row = 1; row < x.length; row++) {
    if (x[row] >= high) high = x[row];
    else {
      isRising = false;
      if (x[row] < low) low = x[row];
    }
  }
  const density = (count - 0.5) / (isRising ? x.length : high - low);
  if (!(density > 0 && density < Infinity)) return undefined;
  const bins = new Int32Array(x.length);
  for (let row = 0; row < x.length; row++) bins[row] = density * (isRising ? row : x[row] - low);
  return bins;
}

/** The model is evaluated only at rows of the data, since x may be an index into a table of the caller's. */
function nearestRows(x: Float64Array, bins: Int32Array, centres: Float64Array): Int32Array {
  const nearest = new Int32Array(centres.length).fill(-1);
  const distances = new Float64Array(centres.length).fill(Infinity);
  for (let row = 0; row < x.length; row++) {
    const bin = bins[row];
    const distance = Math.abs(x[row] - centres[bin]);
    if (!(distance < distances[bin])) continue;
    distances[bin] = distance;
    nearest[bin] = row;
  }
  return nearest.filter((row) => row >= 0);
}
