// Decides what to believe of HiGHS's claims, about a program that has been scaled.
import type { Status } from '../core/status.ts';
import { evaluateRows, isDiscrete, snap, type Program } from './program.ts';
import type { Claim, Session, Settings } from './session.ts';

/** HiGHS takes a side or a bound of this size for infinite. */
const HUGE = 1e20;
/** Our checks allow this many times HiGHS's own tolerance, since it measures before undoing its presolve. */
const MARGIN = 10;

/** For a second run, after a claim that did not hold. */
const CAREFUL: Settings = {
  presolve: 'off',
  infinite_bound: Number.MAX_VALUE,
  primal_feasibility_tolerance: 1e-9,
  dual_feasibility_tolerance: 1e-9,
  mip_feasibility_tolerance: 1e-10,
};

/** A claim that has been checked. */
export interface Verdict extends Claim {
  readonly status: Status;
  readonly isFeasible: boolean;
}

export interface ProgramTolerances {
  readonly ctol: number;
  readonly gtol: number;
}

/** Solves a program. What ends as `converged` has been checked, and infeasible is told from unbounded. */
export function decide(session: Session, program: Program, settings: Settings, limits: ProgramTolerances): Verdict {
  const attempt = (chosen: Settings): Claim => {
    const claim = session.run(program, chosen);
    if (claim.status === 'converged') {
      const holds = isFeasible(program, claim.x, limits) && (isDiscrete(program) || isOptimal(program, claim, limits));
      return holds ? claim : { ...claim, status: 'stalled' };
    }
    const hasNoOptimum = ['infeasible', 'unbounded', 'infeasible-or-unbounded'].includes(claim.status);
    return hasNoOptimum ? explainNoOptimum(session, program, claim, chosen, limits) : claim;
  };
  let claim = attempt(settings);
  if (claim.status === 'stalled' || (claim.status === 'unbounded' && hasHugeLimits(program))) {
    claim = attempt({ ...settings, ...CAREFUL });
  }
  const x = claim.status === 'infeasible' ? leastViolation(session, program) : claim.x;
  return { ...claim, x, status: claim.status as Status, isFeasible: isFeasible(program, x, limits) };
}

/** With no cost a program cannot be unbounded, so solving that one tells the two cases apart. */
function explainNoOptimum(
  session: Session,
  program: Program,
  claim: Claim,
  settings: Settings,
  limits: ProgramTolerances,
): Claim {
  const { cost, lower, upper } = program;
  const canFallForEver = cost.some((slope, j) => (slope > 0 && lower[j] <= -HUGE) || (slope < 0 && upper[j] >= HUGE));
  if (claim.status === 'infeasible' && !canFallForEver) return { ...claim, bound: Infinity };
  const { status, x } = session.run({ ...program, cost: new Float64Array(cost.length) }, settings);
  if (status === 'infeasible' || status === 'infeasible-or-unbounded') {
    return { ...claim, status: 'infeasible', bound: Infinity };
  }
  if (status !== 'converged') return { ...claim, status, x, bound: -Infinity };
  const isUnbounded = claim.status !== 'infeasible' && canFallForEver && isFeasible(program, x, limits);
  return { ...claim, status: isUnbounded ? 'unbounded' : 'stalled', x, bound: -Infinity };
}

function hasHugeLimits({ lower, upper, rowLower, rowUpper }: Program): boolean {
  const isHuge = (limit: number): boolean => Math.abs(limit) >= HUGE && Number.isFinite(limit);
  return [lower, upper, rowLower, rowUpper].some((limits) => limits.some(isHuge));
}

function isFeasible(program: Program, x: Float64Array, { ctol }: ProgramTolerances): boolean {
  const { slacks, sizes } = evaluateRows(program, x);
  return slacks.every((slack, i) => slack >= -ctol * (MARGIN + sizes[i] / MARGIN));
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
function isOptimal(program: Program, { x, duals }: Claim, { ctol, gtol }: ProgramTolerances): boolean {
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

/** The point within the bounds at which the rows' violations have the least sum, whole numbers aside. */
function leastViolation(session: Session, program: Program): Float64Array {
  const { starts, indices, values } = program.matrix;
  const [size, rows] = [program.cost.length, program.rowLower.length];
  const widened = (first: ArrayLike<number>, filler: number): Float64Array => {
    const whole = new Float64Array(size + 2 * rows).fill(filler, size);
    whole.set(first);
    return whole;
  };
  // Each row gains two variables, which make up for a shortfall and for an excess.
  const matrix = {
    starts: starts.map((start, i) => start + 2 * i),
    indices: new Int32Array(indices.length + 2 * rows),
    values: new Float64Array(values.length + 2 * rows),
  };
  for (let i = 0; i < rows; i++) {
    matrix.indices.set([...indices.subarray(starts[i], starts[i + 1]), size + i, size + rows + i], matrix.starts[i]);
    matrix.values.set([...values.subarray(starts[i], starts[i + 1]), 1, -1], matrix.starts[i]);
  }
  const elastic = {
    ...program,
    matrix,
    cost: widened([], 1),
    lower: widened(program.lower, 0),
    upper: widened(program.upper, Infinity),
    kinds: new Int32Array(size + 2 * rows),
  };
  return snap(program, session.run(elastic, CAREFUL).x.subarray(0, size));
}
