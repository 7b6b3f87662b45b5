// What a point and its duals must satisfy before a claim of HiGHS's is believed.
import { maxNorm } from '../linalg/vector.ts';
import { evaluateRows, type Program } from './program.ts';
import type { Claim } from './session.ts';

/** The check of optimality allows this many times HiGHS's own tolerance, since it measures before undoing its presolve. */
const MARGIN = 10;
/** The rounding error of a vertex, beside its largest row. */
const ROUNDING = 1e-12;

export interface ProgramTolerances {
  readonly ctol: number;
  readonly gtol: number;
}

/** The greatest violation that is not negligible beside its row's own terms, or 0 when the point is feasible. */
export function worstMiss(program: Program, x: Float64Array, { ctol }: ProgramTolerances): number {
  const { slacks, sizes } = evaluateRows(program, x);
  // A row whose terms should all be 0 holds nothing but the rounding errors of the others.
  const floor = Math.min(ROUNDING * maxNorm(sizes), Math.max(ctol / 100, 1e-9));
  return slacks.reduce((worst, slack, i) => (slack >= -ctol * sizes[i] - floor ? worst : Math.max(worst, -slack)), 0);
}

export function isFeasible(program: Program, x: Float64Array, limits: ProgramTolerances): boolean {
  return worstMiss(program, x, limits) === 0;
}

/** cost − matrixᵀ·duals, and the sum of the magnitudes that went into each entry. */
export function reduceCosts({ cost, matrix }: Program, duals: Float64Array): [Float64Array, Float64Array] {
  const { starts, indices, values } = matrix;
  const reduced = cost.slice();
  const sizes = cost.map(Math.abs);
  for (let i = 0; i < duals.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      reduced[indices[k]] -= values[k] * duals[i];
      sizes[indices[k]] += Math.abs(values[k] * duals[i]);
    }
  }
  return [reduced, sizes];
}

/** Complementary slackness: a positive multiplier belongs to a lower limit that binds, a negative one to an upper. */
export function isOptimal(program: Program, { x, duals }: Claim, { ctol, gtol }: ProgramTolerances): boolean {
  const { lower, upper, rowLower, rowUpper } = program;
  const { activities, sizes } = evaluateRows(program, x);
  const [reduced, costSizes] = reduceCosts(program, duals);
  const isSmall = (value: number, tolerance: number, size: number): boolean =>
    Math.abs(value) <= MARGIN * tolerance * (1 + size);
  const columnsHold = reduced.every(
    (slope, j) =>
      isSmall(slope, gtol, costSizes[j]) || isSmall(x[j] - (slope > 0 ? lower : upper)[j], ctol, Math.abs(x[j])),
  );
  const rowsHold = duals.every(
    (dual, i) => isSmall(dual, gtol, 0) || isSmall(activities[i] - (dual > 0 ? rowLower : rowUpper)[i], ctol, sizes[i]),
  );
  return columnsHold && rowsHold;
}

/** Farkas's lemma: the rows, weighted by `duals`, add up to one that no point within the bounds satisfies. */
export function provesInfeasible(program: Program, duals: Float64Array): boolean {
  const { lower, upper, rowLower, rowUpper } = program;
  const [slopes, sizes] = reduceCosts({ ...program, cost: new Float64Array(lower.length) }, duals);
  const noise = ROUNDING * maxNorm(sizes);
  const terms = [
    ...duals.map((dual, i) => dual && dual * (dual > 0 ? rowLower : rowUpper)[i]),
    ...slopes.map((slope, j) =>
      Math.abs(slope) <= 1e-7 * sizes[j] + noise ? 0 : slope * (slope > 0 ? lower : upper)[j],
    ),
  ];
  return terms.reduce((sum, term) => sum + term - 1e-9 * Math.abs(term), 0) > 0;
}
