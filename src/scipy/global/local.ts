// `minimizer_kwargs`: the local searches of a global one.
import type { Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import { Counts, type Task } from '../../core/protocol.ts';
import { isSymbolic } from '../../core/symbolic.ts';
import { Constraints } from '../../minimize/constrained/constraints.ts';
import type { AnyMinimizer } from '../../minimize/job.ts';
import { toArray } from '../../core/point.ts';
import { readArray } from '../arrays.ts';
import type { Settings } from '../keywords.ts';
import { minimize } from '../minimize/minimize.ts';
import { readProblem, type Problem } from '../minimize/problem.ts';
import type { MinimizeKeywords, MinimizeResult } from '../minimize/types.ts';

/** Thrown through a call of `minimize` when the global search has reached a limit. */
class Interrupted extends Error {}

/** What a call of `minimize` returned. A method of the caller's own need give no more than `x` and `fun`. */
export type LocalResult = Pick<MinimizeResult, 'x' | 'fun'> &
  Partial<Pick<MinimizeResult, 'success' | 'message' | 'nfev'> & { njev: number; nhev: number }>;

/**
 * Reads `minimizer_kwargs`, and gives the problem with the settings of a global search that stand for it. `box` holds
 * the bounds of that search, if it has its own. Given `see`, each local search is a call of `minimize`, and is shown.
 */
export function readLocal(
  func: unknown,
  x0: unknown,
  kwargs: object,
  box?: number[][],
  see?: (result: LocalResult) => void,
): { problem: Problem; settings: Settings } {
  const given: MinimizeKeywords = { bounds: box, ...kwargs };
  const isOwn = typeof given.method === 'function';
  const problem = readProblem(func, x0, isOwn ? { ...given, method: 'trust-constr', options: null } : given);
  const { gradient, ctol, ...polish } = problem.settings;
  const { constraints, bounds, options } = problem;
  const hasOtherBounds = box && bounds && String(bounds) !== String(box);
  const isWhole = see || isOwn || given.callback || options.disp || hasOtherBounds;
  const whole = throughMinimize(func, given, box !== undefined && given.bounds === box, see);
  const settings = { gradient, polish: isWhole ? { method: whole } : polish };
  return { problem, settings: constraints.length > 0 ? { ...settings, constraints, ctol } : settings };
}

/** The same inside a box. */
export function readLocalInBox(
  func: unknown,
  box: number[][],
  kwargs: object,
  see?: (result: LocalResult) => void,
): ReturnType<typeof readLocal> {
  return readLocal(
    func,
    box.map(([low]) => low),
    kwargs,
    box,
    see,
  );
}

/**
 * A local method that is a whole call of `minimize`, for the keywords that only such a call can honour. With `narrows`
 * its bounds are those that the global search sets for each local one.
 */
function throughMinimize(
  func: unknown,
  given: MinimizeKeywords,
  narrows: boolean,
  see?: (result: LocalResult) => void,
): AnyMinimizer {
  return {
    name: 'minimize',
    rules: {},
    honoursBounds: true,
    honoursConstraints: true,
    limits: () => ({}),
    *solve(objective, start, options: { constraints?: unknown }): Task<Minimum> {
      const { run, space } = objective;
      const [lower, upper] = [space.lower, space.upper].map((corner) => toArray(space.expand(corner)));
      const keywords = narrows ? { ...given, bounds: lower.map((low, i) => [low, upper[i]]) } : given;
      const reply = callMinimize(func, toArray(space.expand(start.x)), keywords, objective);
      if (reply) see?.(reply);
      const x = reply
        ? space.project(space.read(readArray(reply.x, "The local method's x"), "The local method's x"))
        : start.x;
      const value = yield objective.value(x);
      if (options.constraints) {
        const constraints = new Constraints(run, space, options);
        constraints.offer(objective, x, value, yield* constraints.first(x));
      }
      return { status: reply?.success === false ? 'stalled' : 'converged', message: String(reply?.message), x, value };
    },
  };
}

/** The result, or nothing if a limit has ended the run, whose next request will then be refused. */
function callMinimize(
  func: unknown,
  x0: number[],
  given: MinimizeKeywords,
  { run }: Objective,
): LocalResult | undefined {
  const counted = (...values: unknown[]): unknown => {
    if (!run.admit(Counts.value)) throw new Interrupted();
    return (func as (...values: unknown[]) => unknown)(...values);
  };
  try {
    // A formula's calls cannot be watched, and are counted afterwards.
    const reply = minimize((isSymbolic(func) ? func : counted) as never, x0, given as never) as LocalResult;
    if (isSymbolic(func)) run.evaluations += reply.nfev ?? 0;
    run.gradientEvaluations += reply.njev ?? 0;
    run.hessianEvaluations += reply.nhev ?? 0;
    return reply;
  } catch (error) {
    if (error instanceof Interrupted) return undefined;
    throw error;
  }
}
