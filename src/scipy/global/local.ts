// `minimizer_kwargs`: the local searches of a global one.
import type { Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import { Counts, type Task } from '../../core/protocol.ts';
import { Constraints } from '../../minimize/constrained/constraints.ts';
import type { AnyMinimizer } from '../../minimize/job.ts';
import { toArray } from '../../core/point.ts';
import { readArray } from '../arrays.ts';
import type { Settings } from '../keywords.ts';
import { minimize } from '../minimize/minimize.ts';
import { readProblem, type Problem } from '../minimize/problem.ts';
import type { MinimizeKeywords } from '../minimize/types.ts';

/** Thrown through a call of `minimize` when the global search has reached a limit. */
class Interrupted extends Error {}

/**
 * Reads `minimizer_kwargs`, and gives the problem with the settings of a global search that stand for it. `box` holds
 * the bounds of that search, if it has its own.
 */
export function readLocal(
  func: unknown,
  x0: unknown,
  kwargs: object,
  box?: number[][],
): { problem: Problem; settings: Settings } {
  const given: MinimizeKeywords = { bounds: box, ...kwargs };
  const isOwn = typeof given.method === 'function';
  const problem = readProblem(func, x0, isOwn ? { ...given, method: 'trust-constr', options: null } : given);
  const { gradient, ctol, ...polish } = problem.settings;
  const { constraints, bounds, options } = problem;
  const hasOtherBounds = box && bounds && String(bounds) !== String(box);
  const isWhole = isOwn || given.callback || options.disp || hasOtherBounds;
  const settings = { gradient, polish: isWhole ? { method: throughMinimize(func, given) } : polish };
  return { problem, settings: constraints.length > 0 ? { ...settings, constraints, ctol } : settings };
}

/** The same inside a box. */
export function readLocalInBox(func: unknown, box: number[][], kwargs: object): ReturnType<typeof readLocal> {
  return readLocal(
    func,
    box.map(([low]) => low),
    kwargs,
    box,
  );
}

/** A local method that is a whole call of `minimize`, for the keywords that only such a call can honour. */
function throughMinimize(func: unknown, given: MinimizeKeywords): AnyMinimizer {
  return {
    name: 'minimize',
    rules: {},
    honoursBounds: true,
    honoursConstraints: true,
    limits: () => ({}),
    *solve(objective, start, options: { constraints?: unknown }): Task<Minimum> {
      const { run, space } = objective;
      const reply = callMinimize(func, toArray(space.expand(start.x)), given, objective);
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
function callMinimize(func: unknown, x0: number[], given: MinimizeKeywords, { run }: Objective): Settings | undefined {
  const counted = (...values: unknown[]): unknown => {
    if (!run.admit(Counts.value)) throw new Interrupted();
    return (func as (...values: unknown[]) => unknown)(...values);
  };
  try {
    const reply: Settings = { ...minimize(counted as never, x0, given as never) };
    run.gradientEvaluations += Number(reply.njev ?? 0);
    return reply;
  } catch (error) {
    if (error instanceof Interrupted) return undefined;
    throw error;
  }
}
