// Algorithm A of Wächter and Biegler (2006): follows the central path, and restores feasibility where that is blocked.
import type { Candidate, Minimum } from '../../../core/minimizer.ts';
import { nested } from '../../../core/nested.ts';
import type { Objective } from '../../../core/objective.ts';
import type { Task } from '../../../core/protocol.ts';
import { readVector, wrongType } from '../../../core/replies.ts';
import type { Stop } from '../../../core/status.ts';
import { compareSlope } from '../../../derivatives/gradient-check.ts';
import { stopFor } from '../../../verify/evidence.ts';
import { Constraints } from '../constraints.ts';
import { derivativesNotFinite, solveConstrained, type SolveOptions } from '../solve.ts';
import { Sqp } from '../sqp/sqp.ts';
import { CENTERED, CentralPath } from './central-path.ts';
import type { SparseHessianOptions } from './hessian.ts';
import { Optimum, type Ending } from './optimum.ts';
import { PrimalDual } from './primal-dual.ts';
import type { Point } from './program.ts';
import { Restoration } from './restoration.ts';
import { ScaledProgram } from './scaled-program.ts';
import { enter } from './start.ts';

export interface Options extends SolveOptions, SparseHessianOptions {
  initialBarrier?: number;
  warmStart?: { multipliers?: unknown };
  /** Set where another method does better than quasi-Newton steps here would. The run then stalls at once. */
  needsHessian?: boolean;
  /** Set by `trust-constr`, whose states tell where the run stands on its path. */
  describesPath?: boolean;
}

/** Up to this many variables, dense active-set steps and the dense check of success finish the run. */
export const FEW_VARIABLES = 100;
/** Up to this many, they also give a second opinion on a strict minimum. */
const VERY_FEW_VARIABLES = 20;
/** κresto: a restoration must leave at most this fraction of the infeasibility. */
const RESTORED = 0.9;
const MOST_RESTORATIONS = 100;
/** How often a path that is blocked at a feasible point is taken up again. */
const MOST_RETRIES = 4;
/** A least violation under this, in the program's units, is the limit of the arithmetic and no proof of a conflict. */
const LEAST_CONFLICT = 1e-9;

export function* solveInteriorPoint(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { run, space } = objective;
  const finishDensely = (from: Candidate): Task<Minimum> =>
    solveConstrained(objective, from, options, (problem, tolerances) => new Sqp(problem, tolerances));
  if (space.size === 0) return yield* finishDensely(start);
  const constraints = new Constraints(run, space, options);
  const values = yield* constraints.first(start.x);
  const warmMultipliers = readWarmStart(options, constraints.count);
  if (constraints.count > 0) constraints.offer(objective, start.x, start.value, values);
  if (constraints.violation(values) === Infinity) return { ...constraints.notFinite(values), ...start };

  const program = new ScaledProgram(objective, constraints, options);
  const state = new PrimalDual(program);
  state.barrier = options.initialBarrier ?? state.barrier;
  if (options.describesPath) program.details = () => ({ path: describePath(program, state) });
  if (!(yield* begin(program, state, start, values, warmMultipliers))) {
    return { ...derivativesNotFinite(state.point.gradient), ...start, violation: constraints.violation(values) };
  }
  const path = new CentralPath(state);
  const estimates = !warmMultipliers && program.rows > 0;
  // With the Hessian's pattern in it, the first system's ordering serves all the later ones.
  if (estimates || options.needsHessian) yield path.updateCurvature();
  if (options.needsHessian && !program.hessian.isMeasured) return { ...stopFor('stuck'), ...start };
  if (estimates) state.estimateMultipliers();
  const isSmall = run.verifies && space.size <= FEW_VARIABLES;
  const optimum = new Optimum(
    state,
    program,
    options,
    !isSmall || (program.hasExactSlopes && program.hessian.isMeasured),
  );
  const ending = yield* followToEnd(program, path, optimum);
  if (typeof ending === 'object' && ending.status === 'converged') {
    if (run.verifies) yield optimum.polish();
    const minimum = success(program, state, ending);
    if (!isSmall || (ending.cause === 'second-order' && space.size > VERY_FEW_VARIABLES)) return minimum;
    // The dense check also looks beyond the quadratic model, for an inflection or an asymptote.
    const other = yield* nested(run, finishDensely(minimum), { maxIterations: 100, maxEvaluations: 2000 });
    if (other && other.status !== 'stalled' && other.status !== 'infeasible') return other;
    const { best } = objective;
    const isLower =
      best.value < minimum.value - 1e-6 * (Math.abs(minimum.value) + Math.abs(start.value - minimum.value));
    if (!isLower || !(best.violation <= (minimum.violation ?? 0))) return minimum;
    return other ?? (yield* finishDensely({ x: best.x.slice(), value: best.value }));
  }
  const here = candidateAt(program, state.point);
  if (typeof ending === 'object') return { ...ending, ...here };
  // A barrier only ever nears the limits that bind, and knows nothing of kinks or noise.
  if (isSmall) return yield* finishDensely(ending === 'diverged' ? start : here);
  if (ending === 'diverged')
    return { ...stopFor(here.value < -10 * Math.abs(start.value) ? 'unbounded' : 'asymptote'), ...here };
  return yield* failure(program, state.point, ending === 'rough');
}

/** A filter line search has no trust radius and no penalty. */
function describePath({ objectiveFactor }: ScaledProgram, state: PrimalDual): object {
  const barrier = state.barrier / objectiveFactor;
  return { radius: Infinity, penalty: 0, barrier, barrierError: CENTERED * barrier };
}

function readWarmStart({ warmStart }: Options, rows: number): Float64Array | undefined {
  if (warmStart === undefined) return undefined;
  if (typeof warmStart !== 'object' || warmStart === null) throw wrongType('warmStart', 'an earlier result', warmStart);
  // A run that failed has none.
  if (warmStart.multipliers === undefined) return rows === 0 ? new Float64Array(0) : undefined;
  const multipliers = Float64Array.from(readVector(warmStart.multipliers, 'warmStart.multipliers'));
  if (multipliers.length === rows) return multipliers;
  throw new RangeError(`warmStart has ${multipliers.length} multipliers, but the constraints have ${rows} rows.`);
}

function* begin(
  program: ScaledProgram,
  state: PrimalDual,
  start: Candidate,
  values: Float64Array,
  warm?: Float64Array,
): Task<boolean> {
  const { point } = state;
  point.x.set(start.x);
  point.values.set(values);
  point.value = start.value;
  // A slope that is infinite on a bound, as that of √x is, says nothing of units.
  const isSmooth = yield program.differentiate(point);
  for (const slopes of isSmooth ? [] : [point.gradient, point.jacobian.values]) {
    slopes.forEach((slope, k) => (slopes[k] = Number.isFinite(slope) ? slope : 0));
  }
  program.scale(point);
  const multipliers = warm?.map((multiplier, i) => (multiplier * program.objectiveFactor) / program.rowFactors[i]);
  if (!(yield enter(program, state, multipliers))) return false;
  return Boolean(isSmooth || (yield program.differentiate(point)));
}

function* followToEnd(program: ScaledProgram, path: CentralPath, optimum: Optimum): Task<Ending | 'blocked'> {
  const { state, filter } = path;
  const first = state.point.x.slice();
  let restoration: Restoration | undefined;
  for (let restorations = 0, retries = 0; ;) {
    const ending = yield* path.follow(optimum);
    const isDoubtful = ending === 'diverged' && !optimum.hasBeenFeasible;
    if (ending !== 'blocked' && !isDoubtful) return ending;
    if (isDoubtful) {
      // Far out, any violation is lost in rounding. So the run goes back, to see whether there is a feasible point.
      state.point.x.set(first);
      if (!(yield program.evaluate(state.point)) || !(yield program.differentiate(state.point))) return 'blocked';
      if (!(yield enter(program, state))) return 'blocked';
    } else if (program.refine()) {
      if (!(yield program.differentiate(state.point))) return 'blocked';
      continue;
    } else if (program.isFeasible(state.point) || state.errors(0).primal === 0) {
      if (++retries > MOST_RETRIES) return 'blocked';
      program.hessian.reset();
      path.lowerBarrier(optimum.gapWanted());
      continue;
    }
    if (++restorations > MOST_RESTORATIONS) return 'blocked';
    filter.barCurrent();
    const infeasibility = RESTORED * state.point.infeasibility();
    const isEnough = (point: Point): boolean => {
      if (isDoubtful) return program.isFeasible(point);
      const pair = { infeasibility: point.infeasibility(), merit: state.merit(point) };
      return pair.infeasibility <= infeasibility && (filter.admits(pair) || program.isFeasible(point));
    };
    const restored = yield* (restoration ??= new Restoration(program)).restore(state, isEnough);
    const isFeasible = program.isFeasible(state.point);
    if (restored !== 'restored' && !isFeasible) {
      const isConflict = restored === 'least' && state.errors(0).primal > LEAST_CONFLICT && !optimum.hasBeenFeasible;
      return isConflict ? program.constraints.infeasible(program.constraintValues(state.point)) : 'blocked';
    }
    optimum.hasBeenFeasible ||= isDoubtful;
    if (isFeasible) filter.reset();
    state.setDuals((distance) => Math.min(state.barrier / distance, 1e3));
    if (!state.estimateMultipliers()) state.multipliers.fill(0);
  }
}

function candidateAt(program: ScaledProgram, point: Point): Candidate & { violation?: number } {
  const candidate = { x: program.variables(point).slice(), value: point.value / program.objectiveFactor };
  if (program.rows === 0) return candidate;
  return { ...candidate, violation: program.constraints.violation(program.constraintValues(point)) };
}

function gradientAt({ objectiveFactor, units }: ScaledProgram, point: Point): Float64Array {
  return point.gradient.map((slope, j) => slope / objectiveFactor / units[j]);
}

function success(program: ScaledProgram, { point, multipliers }: PrimalDual, stop: Stop): Minimum {
  const { objectiveFactor, rowFactors } = program;
  const minimum: Minimum = { ...stop, ...candidateAt(program, point), gradient: gradientAt(program, point) };
  if (program.rows === 0) return minimum;
  program.visit(point);
  minimum.multipliers = Array.from(multipliers, (multiplier, i) => (multiplier * rowFactors[i]) / objectiveFactor);
  return minimum;
}

function* failure(program: ScaledProgram, point: Point, isRough: boolean): Task<Minimum> {
  const { objective, constraints } = program;
  const values = constraints.bestValues(objective);
  const cause = isRough ? 'The derivatives do not predict the functions' : 'No step makes progress';
  let message = `${cause}, and ${constraints.describeBest(values)}. Check any derivatives that were supplied, and that every function is smooth, or try another initial guess.`;
  if (!program.gradient.differences && !objective.formula) {
    const { x, value } = candidateAt(program, point);
    const slope = yield* compareSlope(objective, x, value, gradientAt(program, point));
    if (!slope.ok) message = slope.message;
  }
  const { x, value, violation } = objective.best;
  return { status: 'stalled', message, x: x.slice(), value, violation: values && violation };
}
