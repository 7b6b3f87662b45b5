// Decides what to believe of HiGHS's claims, about a program that has been scaled.
import { clamp } from '../core/numbers.ts';
import type { Status } from '../core/status.ts';
import { dot, maxNorm } from '../linalg/vector.ts';
import { isFeasible, isOptimal, worstMiss, type ProgramTolerances } from './checks.ts';
import { filterRows, findConflict, leastViolation } from './conflict.ts';
import { evaluateRows, isDiscrete, type Program } from './program.ts';
import { applyScales, power } from './scaling.ts';
import { CAREFUL, type Claim, type Session, type Settings } from './session.ts';

/** HiGHS takes a side or a bound of this size for infinite. */
const HUGE = 1e20;
/** A cost below this is too near HiGHS's tolerance to be weighed rightly. */
const FAINT = 2 ** -10;
/** A violation of this size is one that HiGHS cannot overlook. */
const VISIBLE = 1e-4;
/** Above this size, a row's rounding errors come near HiGHS's tolerance. */
const VAST = 2 ** 24;
/** Fixing one violation may bring a smaller one to light. */
const ZOOMS = 3;

/** A claim that has been checked. */
export interface Verdict extends Claim {
  readonly status: Status;
  readonly isFeasible: boolean;
  /** Rows that cannot all hold. */
  readonly conflict?: readonly number[];
}

/** Solves a program. What ends as `converged` has been checked, and infeasible is told from unbounded. */
export function decide(session: Session, program: Program, settings: Settings, limits: ProgramTolerances): Verdict {
  let claim = persist(session, program, settings, limits);
  const faintest = claim.status === 'converged' ? faintestCost(program, claim.x, limits) : Infinity;
  if (faintest < Infinity) {
    const largest = maxNorm(program.cost);
    const boost = power(Math.log2(Math.min(1 / faintest, 2 ** 80 / largest)));
    const second = magnified(session, program, 1, boost, (larger) => persist(session, larger, settings, limits));
    // A cost as small as the rounding error of another, such as cos(π/2), may improve an answer but not undo it.
    if (second.status === 'converged' || faintest > Number.EPSILON * largest) claim = second;
  }

  let conflict = ['infeasible', 'stalled'].includes(claim.status) ? findConflict(session, program) : undefined;
  if (conflict) claim = { ...claim, status: 'infeasible', bound: Infinity };
  if (claim.status === 'infeasible') claim = { ...claim, x: leastViolation(session, program) };
  const verdict = { ...claim, status: claim.status as Status, isFeasible: isFeasible(program, claim.x, limits) };
  if (claim.status !== 'infeasible') return verdict;
  const isWhole = claim.x.every((value, j) => !program.kinds[j] || Number.isInteger(value));
  if (verdict.isFeasible && isWhole && !conflict) {
    // The point refutes the claim, which as a rule comes from presolve or from rounding in the search.
    if (settings.presolve !== 'off') {
      return decide(session, program, { ...settings, presolve: 'off', mip_feasibility_tolerance: 1e-6 }, limits);
    }
    return { ...verdict, status: 'stalled', bound: -Infinity };
  }
  if (isDiscrete(program)) conflict ??= filterRows(session, program);
  return { ...verdict, conflict };
}

/** Tries ever stricter settings, until a claim holds. */
function persist(session: Session, program: Program, settings: Settings, limits: ProgramTolerances): Claim {
  const careful = { ...settings, ...CAREFUL };
  let claim = attempt(session, program, settings, limits);
  if (claim.status === 'stalled' || (claim.status === 'unbounded' && hasHugeLimits(program))) {
    claim = attempt(session, program, careful, limits);
  }
  // HiGHS's tolerances go no lower, but the program can grow.
  for (let round = 0; round < ZOOMS && claim.status === 'stalled'; round++) {
    const miss = worstMiss(program, claim.x, limits);
    if (miss === 0 || miss >= VISIBLE) break;
    const zoom = power(clamp(Math.log2(VISIBLE / miss), 0, 100));
    claim = magnified(session, program, zoom, zoom, (larger) => attempt(session, larger, careful, limits));
  }
  // In vast rows, rounding alone exceeds those tolerances, so there it must shrink.
  const largest = claim.status === 'stalled' ? maxNorm(evaluateRows(program, claim.x).sizes) : 0;
  if (largest > VAST) {
    const zoom = power(Math.log2(VAST / largest));
    const shrunk = magnified(session, program, zoom, 1, (smaller) => attempt(session, smaller, settings, limits));
    if (shrunk.status === 'converged' && isFeasible(program, shrunk.x, limits)) return shrunk;
  }
  if (claim.status !== 'stalled' || isDiscrete(program)) return claim;
  return attempt(session, program, { ...careful, solver: settings.solver === 'ipm' ? 'simplex' : 'ipm' }, limits);
}

/** One claim, which is `stalled` if it does not hold. */
function attempt(session: Session, program: Program, settings: Settings, limits: ProgramTolerances): Claim {
  const claim = session.run(program, settings);
  if (['infeasible', 'unbounded', 'infeasible-or-unbounded'].includes(claim.status)) {
    return explainNoOptimum(session, program, claim, settings, limits);
  }
  if (claim.status !== 'converged') return claim;
  if (isFeasible(program, claim.x, limits)) {
    if (isDiscrete(program) || isOptimal(program, claim, limits)) return claim;
  } else if (isDiscrete(program)) {
    const x = polish(session, program, claim.x);
    const loss = dot(program.cost, x) - dot(program.cost, claim.x);
    if (isFeasible(program, x, limits) && loss <= limits.gtol * costSize(program, x)) return { ...claim, x };
  }
  return { ...claim, status: 'stalled' };
}

/** The best point with the same integers, which is far cheaper than a second search. */
function polish(session: Session, program: Program, x: Float64Array): Float64Array {
  const fixed = (bounds: Float64Array): Float64Array => bounds.map((bound, j) => (program.kinds[j] ? x[j] : bound));
  const kinds = new Int32Array(x.length);
  return session.run({ ...program, lower: fixed(program.lower), upper: fixed(program.upper), kinds }, CAREFUL).x;
}

/** Solves with the rows and continuous variables `zoom` times as large, and the objective `boost` times. */
function magnified(
  session: Session,
  program: Program,
  zoom: number,
  boost: number,
  solve: (larger: Program) => Claim,
): Claim {
  const rows = program.rowLower.map(() => zoom);
  const columns = Float64Array.from(program.kinds, (kind) => (kind ? 1 : 1 / zoom));
  session.boost *= boost;
  const claim = solve(applyScales(program, { rows, columns, objective: boost }));
  session.boost /= boost;
  const x = claim.x.map((value, j) => value * columns[j]);
  return { ...claim, x, duals: claim.duals.map((dual) => (dual * zoom) / boost), bound: claim.bound / boost };
}

function costSize({ cost }: Program, x: Float64Array): number {
  return cost.reduce((sum, slope, j) => sum + Math.abs(slope * x[j]), 0);
}

/** The least cost that HiGHS may have overlooked although it could change the value, or Infinity. */
function faintestCost(program: Program, x: Float64Array, { gtol }: ProgramTolerances): number {
  const negligible = (gtol * costSize(program, x)) / x.length;
  return program.cost.reduce((least, slope, j) => {
    const size = Math.abs(slope);
    const matters = size > 0 && size < FAINT && size * (program.upper[j] - program.lower[j]) > negligible;
    return matters ? Math.min(least, size) : least;
  }, Infinity);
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
