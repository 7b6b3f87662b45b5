import { ALL_FIXED, type Stop } from '../core/status.ts';
import { outcomeOf, type Task } from '../core/protocol.ts';
import { solve } from '../core/drive-sync.ts';
import type { Candidate, Minimizer, Minimum } from '../core/minimizer.ts';
import { Objective } from '../core/objective.ts';
import { checkedLater, checkRunOptions, toleranceRules, verifyRules, type Rules } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import { Run, type Job } from '../core/run.ts';
import { boundRules, Space } from '../core/space.ts';
import type { CommonMinimizeOptions, MinimizeResult } from './types.ts';

/** A method with options of any type: its `rules` have checked them by the time it runs. */
export type AnyMinimizer = Minimizer<never>;

type JobOptions = CommonMinimizeOptions<AnyPoint> & { constraints?: unknown };

const commonRules: Rules = { constraints: checkedLater, ...verifyRules };

/** Runs one method to its end: the body of `nelderMead`, `lbfgsb` and their like. */
export function minimizeWith<P>(method: AnyMinimizer, f: unknown, x0: unknown, options: object): MinimizeResult<P> {
  return solve(methodJob<P>(method, f, x0, options));
}

/** Checks the input and builds the job for one method. `doorRules` are for options that the caller has read. */
export function methodJob<P>(
  method: AnyMinimizer,
  f: unknown,
  x0: unknown,
  options: JobOptions,
  doorRules: Rules = {},
): Job<MinimizeResult<P>, Minimum> {
  checkRunOptions(options, method.name, doorRules, method.rules, toleranceRules, boundRules, commonRules);
  const space = new Space(x0, options);
  const constrained = hasConstraints(options);
  if (constrained && !method.honoursConstraints) throw refusal(method, 'constraints', 'slsqp');
  if (space.bounded && !method.honoursBounds) throw refusal(method, 'bounds', 'l-bfgs-b');
  const run = new Run(method.name, options, method.limits(space.size));
  run.skipsReports = !options.callback;
  return objectiveJob(method, new Objective(run, space, f), options);
}

/** The job for input that has been checked, and an objective that has not yet been called in this run. */
export function objectiveJob<P>(
  method: AnyMinimizer,
  objective: Objective,
  options: JobOptions,
): Job<MinimizeResult<P>, Minimum> {
  const { run, space } = objective;
  const constrained = hasConstraints(options);
  objective.tracksBest = !constrained;
  const start = { x: space.start, value: NaN };
  const solver = solveFrom(start, method, objective, options);
  return {
    run,
    solver,
    finish(stop, minimum) {
      const result = resultOf<P>(objective, stop, minimum, start.value);
      if (options.constraints) result.violation ??= constrained && !result.success ? Infinity : 0;
      return result;
    },
  };
}

function* solveFrom(start: Candidate, method: AnyMinimizer, objective: Objective, options: JobOptions): Task<Minimum> {
  const value = yield objective.value(start.x);
  start.value = value === Infinity ? objective.lastNonFinite : value;
  if (value === Infinity) {
    const message = `The objective is ${start.value} at the initial guess. Start from a point where it is finite.`;
    return { status: 'not-finite', message, ...start };
  }
  if (start.x.length === 0 && objective.tracksBest) return { ...ALL_FIXED, ...start };
  // Yielded whole, the method's requests do not pass through here.
  const task = method.solve(objective, { x: start.x, value }, options as never);
  return outcomeOf(task, yield task);
}

/** Whether the option `constraints` holds any. */
export function hasConstraints({ constraints }: { constraints?: unknown }): boolean {
  return constraints !== undefined && !(Array.isArray(constraints) && constraints.length === 0);
}

function refusal({ name }: AnyMinimizer, what: string, other: string): TypeError {
  return new TypeError(`The method ${name} cannot honour ${what}. Use ${other}, or minimize with no method.`);
}

function resultOf<P>(objective: Objective, stop: Stop, found: Minimum | undefined, first: number): MinimizeResult<P> {
  const { run, space, best, tracksBest } = objective;
  const result = run.summary(stop) as MinimizeResult<AnyPoint>;
  const isBest = found && (result.success || !tracksBest || !(best.value < found.value));
  const { x, value, gradient, violation }: Partial<Minimum> = isBest ? found : best;
  result.x = space.point(x as Float64Array);
  result.value = value === Infinity ? first : (value as number);
  if (gradient) result.gradient = space.vector(gradient);
  if (found?.inverseHessian) result.inverseHessian = space.matrix(found.inverseHessian);
  if (violation !== undefined && violation < Infinity && (isBest || !tracksBest)) result.violation = violation;
  if (found?.multipliers) result.multipliers = found.multipliers;
  return result as MinimizeResult<P>;
}
