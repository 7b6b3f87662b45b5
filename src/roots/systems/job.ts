import { solve } from '../../core/drive-sync.ts';
import { brief } from '../../core/numbers.ts';
import { checkedLater, checkRunOptions, type RunOptions } from '../../core/options.ts';
import { outcomeOf, type Task } from '../../core/protocol.ts';
import { Run, type Job } from '../../core/run.ts';
import { boundRules, Space } from '../../core/space.ts';
import type { Stop } from '../../core/status.ts';
import { allFinite, maxNorm } from '../../linalg/vector.ts';
import { EXACT, FULL_ACCURACY, RootTest, rootToleranceRules, type RootTolerances } from '../../verify/root.ts';
import { solution, System, type Solution, type SystemMethod } from './system.ts';
import type { RootResult } from './types.ts';

type CommonSettings = RunOptions<never> & RootTolerances & { bounds?: unknown; fixed?: unknown; iterations?: number };

const choiceRules = { method: checkedLater };

/** Checks the input of `root` for one method, and builds its job. `owner` is the function that the caller used. */
export function systemJob<P>(
  method: SystemMethod,
  f: unknown,
  x0: unknown,
  options: object,
  owner = method.name,
): Job<RootResult<P>, Solution> {
  const choice = owner === method.name ? {} : choiceRules;
  checkRunOptions(options, owner, choice, method.rules, rootToleranceRules, boundRules);
  const settings: CommonSettings = options;
  const space = new Space(x0, settings);
  const run = new Run(method.name, settings, method.limits(space.size, options as never));
  const system = new System(run, space, f);
  return {
    run,
    solver: solveFromStart(method, system, settings),
    finish(stop, outcome) {
      // A fixed number of iterations asks for the last iterate, good or bad.
      const isKept = outcome && (stop.status === 'converged' || settings.iterations !== undefined);
      const { x, residuals, value } = system.publish(isKept ? outcome : system.best);
      const result = run.summary(stop) as RootResult<P>;
      result.x = x as P;
      result.residuals = residuals as RootResult<P>['residuals'];
      result.value = residuals.length > 0 ? value : NaN;
      if (stop.status === 'stalled' && !outcome?.isAtFloor) result.message += advice(system, method);
      system.workspace.release();
      return result;
    },
  };
}

/** Runs one method by itself. */
export function solveWith<P>(method: SystemMethod, f: unknown, x0: unknown, options: object): RootResult<P> {
  return solve(systemJob<P>(method, f, x0, options));
}

function* solveFromStart(method: SystemMethod, system: System, options: CommonSettings): Task<Solution> {
  const { space, equations, origin: start } = system;
  start.values = yield* equations.first(start.x);
  checkShape(method, system);
  if (!allFinite(start.values)) return solution(notFinite(start.values), start);
  const hasBound = options.ftol !== undefined || options.relativeFtol !== undefined;
  if (maxNorm(start.values) === 0) return solution(EXACT, start);
  if (space.size === 0 || (hasBound && options.iterations === undefined)) {
    const test = new RootTest(system, start, options, FULL_ACCURACY);
    if (space.size === 0 || test.meetsBound(start.values)) {
      return solution(yield* test.conclude(start, 'Every variable is fixed, and the point is not a root.'), start);
    }
  }
  const task = method.solve(system, start, options as never);
  return outcomeOf(task, yield task);
}

function checkShape({ name, takesAnyShape }: SystemMethod, { space, equations: { outputs } }: System): void {
  if (outputs === 0) throw new RangeError('The function must return at least one residual.');
  if (takesAnyShape || outputs === space.size || space.size === 0) return;
  throw new RangeError(
    `${name} needs as many equations as free unknowns, but has ${outputs} and ${space.size}. Use root with no method, or "lm".`,
  );
}

function notFinite(values: Float64Array): Stop {
  const index = values.findIndex((value) => !Number.isFinite(value));
  const message = `Residual ${index} is ${values[index]} at the initial guess. Start where the equations are defined.`;
  return { status: 'not-finite', message };
}

function advice({ best: { values }, space }: System, method: SystemMethod): string {
  const largest = maxNorm(values);
  const index = values.findIndex((value) => Math.abs(value) === largest);
  const remedy =
    method.name === 'auto'
      ? 'Check the equations, or try another initial guess'
      : 'Try root with no method, or another initial guess';
  const where = ` At the best point, the largest residual is ${brief(values[index])}, in equation ${index}.`;
  return space.size === 0 ? where : `${where} ${remedy}${space.bounded ? ', or wider bounds' : ''}.`;
}
