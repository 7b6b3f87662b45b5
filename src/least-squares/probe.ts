// Where the Jacobian is blind, a zero gradient proves nothing: the point may be on a plateau or a saddle.
// These probes look at the cost itself along the blind directions.
import type { Task } from '../core/protocol.ts';
import { Random } from '../core/random.ts';
import { times, transposeTimes } from '../linalg/matrix.ts';
import { addScaled, allFinite, areEqual, maxNorm, subtract } from '../linalg/vector.ts';
import type { SquaresModel, SquaresPoint } from './model.ts';
import type { Region } from './region.ts';

/** Moves of one variable, as multiples of its size: close by, then through its decades down to zero, then beyond. */
const VARIABLE_MOVES = [
  -1e-3, 1e-3, -0.1, 0.1, -0.5, -0.75, -0.9, -0.97, -0.99, -0.999, -1, -1.01, -1.1, -2, 1, 10, 1000,
];
const DIRECTION_MOVES = [-0.01, 0.01, -0.3, 0.3];
const RIDGE_MOVES = [0.003];
/** A probe must differ by this share of the norm to count as higher or lower. */
const SIGNIFICANT = 1e-9;

export interface Findings {
  /** The best point found, if it is lower. */
  lower?: SquaresPoint;
  /** A variable that matters somewhere, but along which the cost is level here. */
  level?: number;
}

/** Probes along the variables that are `weak` or `idle`, and along directions that the Jacobian does not see. */
export function* probe(
  model: SquaresModel,
  region: Region,
  weak: readonly number[],
  idle: readonly number[],
  noise: number,
): Task<Findings> {
  const { x, local } = region;
  const margin = Math.max(SIGNIFICANT, noise) * local.norm;
  const findings: Findings = {};
  const trial = new Float64Array(x.length);

  /** Returns the moves that left the cost as it was, and how many changed it. */
  function* scan(direction: Float64Array, moves: readonly number[]): Task<{ level: number[]; changed: number }> {
    const seen = { level: [] as number[], changed: 0 };
    for (const move of moves) {
      model.space.project(addScaled(x, move, direction, trial));
      if (areEqual(trial, x) || !allFinite(trial)) continue;
      const norm = yield model.measure(trial);
      if (Math.abs(norm - local.norm) <= margin) seen.level.push(move);
      else if (norm < Infinity) seen.changed++;
      if (norm < (findings.lower?.norm ?? local.norm - margin)) findings.lower = { x: trial.slice(), norm };
    }
    return seen;
  }

  const sizes = x.map((value, j) => value || model.space.start[j] || 1);
  for (const j of weak) {
    const direction = new Float64Array(x.length);
    direction[j] = Math.abs(x[j]) > 1e-3 * Math.abs(model.space.start[j]) ? x[j] : model.space.start[j] || 1;
    const { level, changed } = yield* scan(direction, VARIABLE_MOVES);
    // A variable that leapt far from its start may have flown over the valley.
    const decades = Math.min(Math.log10(Math.abs(x[j] / model.space.start[j])), 15);
    for (let decade = 4; decade <= decades && !findings.lower; decade++) yield* scan(direction, [10 ** -decade - 1]);
    if (changed > 0 && (level.includes(1) || level.includes(-0.5))) findings.level = j;
  }
  // The Gauss-Newton model has no downward curvature, so it takes a ridge for a valley.
  const reaches = x.map((_, j) =>
    idle.includes(j) && local.columnNorms[j] > 0 ? local.norm / local.columnNorms[j] : 0,
  );
  for (const j of idle) {
    if (!findings.lower)
      yield* scan(
        reaches.map((reach, k) => (k === j ? reach : 0)),
        RIDGE_MOVES,
      );
  }
  for (const sign of idle.length > 1 && !findings.lower ? [1, -1] : []) {
    yield* scan(
      reaches.map((reach, j) => (j === idle[0] ? sign * reach : reach)),
      RIDGE_MOVES,
    );
  }
  const random = new Random();
  for (let round = 0; round < 2 && !findings.lower; round++) {
    // In a·b from (0, 0), neither variable has an effect alone.
    const together = sizes.map((size, j) => (weak.includes(j) ? size * (round > 0 && j === weak[0] ? -1 : 1) : 0));
    if (weak.length > 1) yield* scan(together, DIRECTION_MOVES);
    if (region.subspace.rowSpace) yield* scan(nullDirection(region, sizes, random), DIRECTION_MOVES);
  }
  return findings;
}

/** Whether the cost is gentle on one side of variable `j`, so that its steep slope was a difference across a jump. */
export function* jumpsAlong(model: SquaresModel, { x, local }: Region, j: number): Task<boolean> {
  for (const factor of [1 + 1e-6, 1 - 1e-6]) {
    const trial = model.space.project(x.map((value, k) => (k === j ? factor * value : value)));
    if (trial[j] === factor * x[j] && (yield model.measure(trial)) < 10 * local.norm) return true;
  }
  return false;
}

/** A random direction that the Jacobian maps to zero, which changes no variable by more than its size. */
function nullDirection({ subspace, local }: Region, sizes: Float64Array, random: Random): Float64Array {
  const { rowSpace, variables } = subspace;
  const direction = new Float64Array(sizes.length);
  if (!rowSpace) return direction;
  const scaled = Float64Array.from(variables, () => random.normal());
  const seen = times(rowSpace, transposeTimes(rowSpace, scaled, new Float64Array(rowSpace.columns)), scaled.slice());
  subtract(scaled, seen, scaled);
  variables.forEach((j, k) => (direction[j] = scaled[k] / local.columnNorms[j]));
  const largest = maxNorm(direction.map((entry, j) => entry / sizes[j]));
  return direction.map((entry) => entry / largest);
}
