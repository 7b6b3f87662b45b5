// Shor's r-algorithm: steepest descent in a space that is dilated, at each step, along the difference of the last two
// subgradients. The rows of `basis` are the columns of Shor's B, `slopes` is Bᵀg, and `length` is his h.
import type { BestPoint } from '../core/best-point.ts';
import type { Objective } from '../core/objective.ts';
import type { Request, Subtask } from '../core/protocol.ts';
import { addScaled, dot, norm, scale, subtract } from '../linalg/vector.ts';

/** Requests a subgradient, as `Gradient.at` does. */
export type Subgradient = (x: Float64Array, value: number, out: Float64Array) => Request;

export interface RAlgorithmSettings {
  /** Without it, slopes come from differences. */
  subgradient?: Subgradient;
  /** Shor's α. */
  dilation?: number;
  /** The search ends when no variable moves by more than this, or when it has long gained no more than is `negligible`. */
  resolution(j: number): number;
  negligible(): number;
  isFinished(): boolean;
  /** Ends an iteration. */
  report?(): Request;
}

type Evaluator = Pick<Objective, 'space'> & {
  value(x: Float64Array): Request;
  batch(...request: Parameters<Objective['batch']>): Request;
};

/** The length of a difference step, as a fraction of the search's own step. */
const DIFFERENCE = 1e-3;

/** Lowers `best`, with first `steps` along the axes. The bounds act as mirrors, which makes each one more kink. */
export function* rAlgorithm(
  objective: Evaluator,
  best: BestPoint,
  steps: Float64Array,
  settings: RAlgorithmSettings,
): Subtask<void> {
  const { subgradient, dilation = 2 } = settings;
  const { lower, upper } = objective.space;
  const basis = Array.from(steps, (step, k) => steps.map((_, j) => (j === k ? step : 0)));
  // `position` is the point before the mirrors fold it into the box, and `signs` is −1 where they have just done so.
  const [position, direction, folded, signs, slopes, turn] = Array.from({ length: 6 }, () => best.x.slice());
  let { value } = best;
  let length = 1;

  const fold = (along: Float64Array, distance: number): Float64Array => {
    addScaled(position, distance, along, folded);
    for (let j = 0; j < folded.length; j++) {
      const inward = folded[j] < lower[j] ? 1 : -1;
      const near = inward > 0 ? lower[j] : upper[j];
      const width = upper[j] - lower[j];
      const depth = (inward * (near - folded[j])) % (2 * width);
      signs[j] = depth > 0 && depth <= width ? -1 : 1;
      if (inward * (near - folded[j]) > 0) folded[j] = near + inward * (depth > width ? 2 * width - depth : depth);
    }
    return folded;
  };
  /** direction = factor·B·weights */
  const combine = (weights: Float64Array, factor: number): void => {
    direction.fill(0);
    basis.forEach((row, k) => addScaled(direction, factor * weights[k], row, direction));
  };

  for (let idle = 0, record = value, isFirst = true; idle < 30 + 20 * steps.length && !settings.isFinished(); idle++) {
    turn.set(slopes);
    if (subgradient) {
      yield subgradient(fold(steps, 0), value, direction);
      signs.forEach((sign, j) => (direction[j] *= sign));
      basis.forEach((row, k) => (slopes[k] = dot(row, direction)));
    } else {
      // Differences along the rows of the basis shrink with the distance to each kink.
      const step = DIFFERENCE * length;
      yield objective.batch(slopes.length, (k) => fold(basis[k], step), slopes);
      slopes.forEach((next, k) => (slopes[k] = next < Infinity ? (next - value) / step : 0));
    }
    const size = norm(subtract(slopes, turn, turn));
    if (!isFirst && size > 0 && size < Infinity) {
      const shrink = 1 / dilation - 1;
      combine(scale(1 / size, turn, turn), shrink);
      basis.forEach((row, k) => addScaled(row, turn[k], direction, row));
      addScaled(slopes, shrink * dot(turn, slopes), turn, slopes);
    }
    isFirst = false;
    const steepness = norm(slopes);
    if (!(steepness > 0 && steepness < Infinity)) break;
    combine(slopes, -1 / steepness);

    // Steps go on until the objective stops falling, and stay there, beyond the kink.
    let travelled = 0;
    for (let count = 1; count < 100; count++) {
      const next = yield objective.value(fold(direction, length));
      if (next === Infinity) {
        length /= 4;
        if (travelled) break;
        continue;
      }
      best.offer(folded, next);
      addScaled(position, length, direction, position);
      travelled += length;
      const isPast = next >= value || (yield objective.value(fold(direction, DIFFERENCE * length))) >= next;
      value = next;
      if (isPast && count === 1) length *= 0.9;
      if (isPast) break;
      if (count > 2) length *= count > 5 ? 2 : 1.1;
    }
    if (settings.report) yield settings.report();
    const isLost = (move: number, j: number): boolean =>
      Math.abs(travelled * move) <= Math.max(settings.resolution(j), 1e-14 * Math.abs(best.x[j]));
    if (direction.every(isLost)) break;
    if (record - best.value > settings.negligible()) [record, idle] = [best.value, 0];
  }
}
