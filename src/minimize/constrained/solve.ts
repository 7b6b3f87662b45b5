import { ALL_FIXED, type Stop } from '../../core/status.ts';
import { checkDenseSize } from '../../core/dense-limit.ts';
import type { Candidate, Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import type { Tolerances } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import type { GradientOptions } from '../../derivatives/gradient.ts';
import { compareSlope } from '../../derivatives/gradient-check.ts';
import { allFinite, copy } from '../../linalg/vector.ts';
import { Constraints } from './constraints.ts';
import { resumableTolerances, tolerancesFor, type Stepper } from './stepper.ts';
import { Supervisor, type Ending } from './supervise.ts';
import { UserProblem } from './user-problem.ts';

export interface SolveOptions extends Tolerances, GradientOptions {
  constraints?: unknown;
  ctol?: number;
  /** Where the run leaves its state, for `resumeConstrained`, and whether a better method for rough functions follows. */
  kept?: { steps?: KeptSteps; hasFallback: boolean };
}

/** A method's whole state: its problem with the scales and difference steps, its Hessian and its active set. */
export type KeptSteps = Supervisor<UserProblem>;

/** How often a run may begin again in new units. */
const MOST_ROUNDS = 12;
/** What the constrained methods with derivatives share: all but the steps, which come from `makeStepper`. */
export function* solveConstrained(
  objective: Objective,
  start: Candidate,
  options: SolveOptions,
  makeStepper: (problem: UserProblem, tolerances: Required<Tolerances>) => Stepper,
): Task<Minimum> {
  const { run, space } = objective;
  const constraints = new Constraints(run, space, options);
  const values = yield* constraints.first(start.x);
  const violation = constraints.violation(values);
  if (constraints.count > 0) constraints.offer(objective, start.x, start.value, values);
  if (violation === Infinity) return { ...constraints.notFinite(values), ...start };
  if (space.size === 0) return { ...withAllFixed(constraints, values), ...start, violation };
  checkDenseSize(space.size + constraints.count, space.size, run.method, 'With bounds alone, use l-bfgs-b.');

  let from: Candidate & { values: Float64Array } = { x: start.x, value: start.value, values };
  for (let round = 1; ; round++) {
    const problem = new UserProblem(objective, constraints, options);
    const { current } = problem;
    copy(from.x, current.x);
    copy(from.values, current.values);
    current.value = problem.firstValue = from.value;
    yield problem.differentiate(current);
    if (!current.hasFiniteDerivatives()) {
      if (round > 1) return yield* failure(problem, 'stalled');
      return { ...derivativesNotFinite(current.gradient), ...start, violation };
    }
    yield problem.learnScales();
    const tolerances = (options.kept ? resumableTolerances : tolerancesFor)(problem, options);
    const supervisor = new Supervisor(problem, makeStepper(problem, tolerances), options);
    if (options.kept) options.kept.steps = supervisor.keep(options.kept.hasFallback);
    const ending = yield* supervisor.run();
    if (typeof ending === 'object' && ending.status === 'converged')
      return success(problem, ending, supervisor.multipliers);
    if (ending !== 'outgrown' || round === MOST_ROUNDS) return yield* failure(problem, ending);
    from = problem.current;
  }
}

/** Takes up an earlier run's state at a new start, where the functions may have changed. Gives nothing unless it succeeds. */
export function* resumeConstrained(supervisor: KeptSteps, start: Candidate): Task<Minimum | undefined> {
  const { problem } = supervisor;
  const { current, constraints, objective } = problem;
  copy(start.x, current.x);
  current.value = problem.firstValue = start.value;
  if ((yield problem.constrain(current)) === Infinity) return undefined;
  if (constraints.count > 0) constraints.offer(objective, start.x, start.value, current.values);
  problem.resume();
  yield problem.differentiate(current);
  if (!current.hasFiniteDerivatives()) return undefined;
  problem.scales.visit(current);
  const ending = yield* supervisor.run();
  const isSolved = typeof ending === 'object' && ending.status === 'converged';
  return isSolved ? success(problem, ending, supervisor.multipliers) : undefined;
}

/** The stop for a start at which `gradient`, or else a Jacobian, is not finite. */
export function derivativesNotFinite(gradient: Float64Array): Stop {
  const what = allFinite(gradient) ? "A constraint's Jacobian" : 'The gradient';
  const message = `${what} is not finite at the initial guess. Start where every function is smooth, or use cobyla.`;
  return { status: 'not-finite', message };
}

function withAllFixed(constraints: Constraints, values: Float64Array): Stop {
  if (constraints.isFeasible(values)) return ALL_FIXED;
  return { status: 'infeasible', message: `Every variable is fixed, and ${constraints.describeWorst(values)}.` };
}

function success({ current, constraints, objective }: UserProblem, stop: Stop, multipliers: number[]): Minimum {
  const { x, value, values, gradient } = current;
  const { status, message, evidence } = stop;
  const minimum: Minimum = { status, message, evidence, x, value, gradient };
  if (constraints.count === 0) return minimum;
  constraints.offer(objective, x, value, values);
  minimum.violation = constraints.violation(values);
  if (evidence?.kind !== 'nonsmooth') minimum.multipliers = multipliers.slice(0, constraints.count);
  return minimum;
}

function* failure(problem: UserProblem, ending: Ending): Task<Minimum> {
  const { current, constraints, objective } = problem;
  const { x, value, values } = current;
  const here = constraints.count > 0 ? { x, value, violation: constraints.violation(values) } : { x, value };
  if (typeof ending === 'object' && ending.status === 'unbounded') return { ...ending, ...here };
  const best = constraints.bestValues(objective);
  // A feasible point seen earlier disproves a conflict.
  if (ending === 'infeasible' && best && !constraints.isFeasible(best)) {
    return { ...constraints.infeasible(values), ...here };
  }
  const message = typeof ending === 'object' ? ending.message : yield* explainStall(problem, best);
  if (!best) return { status: 'stalled', message, ...here };
  return {
    status: 'stalled',
    message,
    x: objective.best.x.slice(),
    value: objective.best.value,
    violation: objective.best.violation,
  };
}

function* explainStall(problem: UserProblem, best: Float64Array | undefined): Task<string> {
  const { current, constraints, objective } = problem;
  if (problem.hasCheapGradient() && !objective.formula && current.hasFiniteDerivatives()) {
    const { ok, message } = yield* compareSlope(objective, current.x, current.value, current.gradient);
    if (!ok) return message;
  }
  return `No step makes progress, and ${constraints.describeBest(best)}. Check any Jacobians that were supplied, try another initial guess, or use cobyla for functions that are noisy or not smooth.`;
}
