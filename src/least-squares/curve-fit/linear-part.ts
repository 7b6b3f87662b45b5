// Most models are linear in some parameters: amplitudes and offsets. Those need no guessing, as one small linear
// least-squares problem gives their best values for any values of the rest.
import { clamp } from '../../core/numbers.ts';
import type { Task } from '../../core/protocol.ts';
import type { VectorFunction } from '../../core/vector-function.ts';
import { foldColumns } from '../../kernels/fold.ts';
import { maxNorm, norm, subtract } from '../../linalg/vector.ts';
import type { SquaresPoint } from '../model.ts';
import { open, weightedValues, type CurveProblem } from './problem.ts';

/** A parameter is linear after this many tests in which it had an effect. Overflow or a larger term can hide that. */
const LINEARITY_TESTS = 12;
const MOST_TESTS = 150;

export class LinearPart {
  /** The free parameters in which the model is linear, all at once. */
  readonly linear: number[];
  readonly problem: CurveProblem;
  /** Norms that differ by less than this are equal. */
  readonly rounding: number;
  private readonly values: VectorFunction;
  private readonly response: Float64Array;

  /** The effect of each linear parameter at the last point that was completed, one column after another. */
  private columns = new Float64Array(0);

  constructor(problem: CurveProblem, linear: number[] = []) {
    const { y, weights } = problem.data;
    this.problem = problem;
    this.values = weightedValues(problem, false);
    this.values.outputs = y.length;
    this.response = weights.apply(y.slice());
    this.linear = linear;
    this.rounding = 1e-10 * norm(this.response);
  }

  /** Finds the linear ones among `candidates`: the model at the middle of a segment is then the mean at its ends. */
  *detect(candidates: readonly number[], draw: () => Float64Array): Task<void> {
    const rows = this.response.length;
    const samples = new Float64Array(4 * rows);
    for (const candidate of candidates) {
      const moving = [...this.linear, candidate];
      let isLinear: boolean | undefined;
      for (let test = 0, passed = 0; test < MOST_TESTS && passed < LINEARITY_TESTS && isLinear !== false; test++) {
        const [from, other] = [draw(), draw()];
        const along = (share: number): Float64Array =>
          from.map((value, j) => (moving.includes(j) ? value + share * (other[j] - value) : value));
        yield this.values.batch(
          4,
          (index) => (index < 3 ? along(index / 2) : from.with(candidate, other[candidate])),
          samples,
        );
        const size = maxNorm(samples);
        const bend = maxNorm(
          samples.slice(0, rows).map((first, i) => first - 2 * samples[rows + i] + samples[2 * rows + i]),
        );
        if (!(size > 0 && size < Infinity)) continue;
        isLinear = bend <= 1e-11 * size;
        if (samples.subarray(3 * rows).some((value, i) => Math.abs(value - samples[i]) > 1e-8 * size)) passed++;
      }
      if (isLinear) this.linear.push(candidate);
    }
  }

  /** Gives the linear parameters of `x` their best values within bounds, in place. */
  *complete(x: Float64Array): Task<SquaresPoint> {
    const { linear, response } = this;
    const { lower, upper } = this.problem.space;
    const rows = response.length;
    const count = linear.length;
    for (const j of linear) x[j] = clamp(0, lower[j], upper[j]);
    const unit = maxNorm(response) || 1;
    const moves = linear.map((j) =>
      upper[j] > x[j] ? Math.min(unit, upper[j] - x[j]) : Math.max(-unit, lower[j] - x[j]),
    );
    const samples = new Float64Array((count + 1) * rows);
    yield this.values.batch(
      count + 1,
      (k) => x.map((value, j) => (j === linear[k] ? value + moves[k] : value)),
      samples,
    );

    const residuals = samples.subarray(count * rows);
    const columns = (this.columns = samples.subarray(0, count * rows));
    for (let k = 0, at = 0; k < count; k++) for (let i = 0; i < rows; i++) columns[at++] -= residuals[i];
    const limits = linear.map((j, k) => [lower[j], upper[j]].map((bound) => (bound - x[j]) / moves[k]));
    const { factors, misfit } = combine(
      columns,
      subtract(response, residuals, residuals),
      limits.map((pair) => (pair[0] < pair[1] ? pair : pair.reverse())),
    );
    linear.forEach((j, k) => (x[j] = clamp(x[j] + factors[k] * moves[k], lower[j], upper[j])));
    return { x, norm: misfit };
  }

  /** The weighted response less the weighted model. */
  *residuals(x: Float64Array): Task<Float64Array> {
    const values = new Float64Array(this.response.length);
    yield this.values.batch(1, () => x, values);
    return subtract(this.response, values, values);
  }

  /** The completion of `x`, if it is within bounds and has this norm. */
  *alike(x: Float64Array, wanted: number): Task<Float64Array | undefined> {
    const { lower, upper } = this.problem.space;
    if (!x.every((value, j) => value >= lower[j] && value <= upper[j])) return undefined;
    const point = yield* this.complete(x);
    return Math.abs(point.norm - wanted) <= 1e-9 * wanted + this.rounding ? x : undefined;
  }

  /**
   * Variable projection with Kaufman's Jacobian: Levenberg-Marquardt steps that damp only the nonlinear parameters,
   * after each of which the linear ones are solved for afresh.
   */
  *descend(start: Float64Array, trials: number): Task<SquaresPoint> {
    const { space } = this.problem;
    const { size } = space;
    const triangle = new Float64Array((size + 1) ** 2);
    const lengths = new Float64Array(size);
    let point = yield* this.complete(start);
    for (let damping = 1e-3, isNew = true; trials-- > 0 && point.norm < Infinity && damping < 1e4;) {
      const { x } = point;
      if (isNew) {
        const { model, norm } = yield* open(this.problem, x);
        if (norm === Infinity) break;
        yield model.linearize(x, triangle, true);
      }
      // The step minimizes |R·step + r|² + damping·|D·step|².
      const system = new Float64Array(2 * size * (size + 1));
      const column = (j: number): Float64Array => system.subarray(2 * size * j, 2 * size * (j + 1));
      for (let j = 0; j <= size; j++) {
        for (let i = 0; i < size; i++) system[2 * size * j + i] = triangle[i * (size + 1) + j];
        if (j === size || this.linear.includes(j)) continue;
        lengths[j] = Math.max(lengths[j] / 2, norm(column(j)));
        column(j)[size + j] = Math.sqrt(damping) * lengths[j];
      }
      const limits = Array.from(x, (value, j) => [value - space.upper[j], value - space.lower[j]]);
      const { factors } = combine(system, column(size), limits);
      const next = yield* this.complete(space.project(subtract(x, factors, factors)));
      const isSettled = Math.abs(next.norm - point.norm) < 1e-7 * point.norm + this.rounding;
      isNew = next.norm < point.norm;
      if (isNew) point = next;
      if (isSettled) break;
      damping = isNew ? Math.max(damping / 10, 1e-13) : damping * 10;
    }
    return point;
  }

  /** The nonlinear parameters, grouped by the linear ones whose columns they shape: each group is a term of a sum. */
  *terms(x: Float64Array, nonlinear: readonly number[]): Task<number[][]> {
    const rows = this.response.length;
    const terms = new Map<string, number[]>();
    yield* this.complete(x.slice());
    const before = this.columns;
    for (const j of nonlinear) {
      yield* this.complete(x.with(j, x[j] * 0.999));
      const changes = subtract(this.columns, before, this.columns);
      const part = (columns: Float64Array, k: number): number => norm(columns.subarray(k * rows, (k + 1) * rows));
      const key = String(this.linear.map((_, k) => part(changes, k) > 1e-10 * part(before, k)));
      terms.set(key, [...(terms.get(key) ?? []), j]);
    }
    return [...terms.values()];
  }
}

/** The factors, each within its limits, by which `columns` come nearest to `target`; and the distance that is left. */
export function combine(
  columns: Float64Array,
  target: Float64Array,
  limits: readonly (readonly number[])[],
): { factors: Float64Array; misfit: number } {
  const rows = target.length;
  const count = limits.length;
  const width = count + 1;
  const triangle = new Float64Array(width * width);
  foldColumns(columns, target, count, triangle);

  // Back substitution. Whatever a limit or a dependent column leaves unsolved stays in the remainder.
  const factors = new Float64Array(count);
  const remainder = new Float64Array(width).map((_, i) => triangle[i * width + count]);
  for (let k = count - 1; k >= 0; k--) {
    const diagonal = triangle[k * width + k];
    const isIndependent = Math.abs(diagonal) > 1e-7 * norm(columns.subarray(k * rows, (k + 1) * rows));
    factors[k] = clamp(isIndependent ? remainder[k] / diagonal : 0, limits[k][0], limits[k][1]);
    for (let i = 0; i <= k; i++) remainder[i] -= triangle[i * width + k] * factors[k];
  }
  const misfit = norm(remainder);
  return { factors, misfit: misfit < Infinity ? misfit : Infinity };
}
