import type { Candidate, Minimum } from '../../core/minimizer.ts';
import { Objective } from '../../core/objective.ts';
import { callable } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { readList } from '../../core/replies.ts';
import { Space } from '../../core/space.ts';
import { converged } from '../../core/status.ts';
import type { Symbolic } from '../../core/symbolic.ts';
import type { Direction, HessianOracle } from './direction.ts';

type Solve = (objective: Objective, start: Candidate) => Task<Minimum>;

/** A direction that `descent` must run in a smaller space, by way of `within`. */
export interface RestrictedDirection extends Direction {
  within?: (solve: Solve) => Solve;
}

/**
 * Another direction that sees and moves only some of the variables, given by name or index. Slopes are estimated, and
 * success is checked, over those alone. In a `chain`, each stage can work on its own variables.
 *
 * @example
 * descent({ direction: restrictedTo(['width', 'height'], bfgsDirection()) });
 */
export function restrictedTo(variables: readonly (string | number)[], direction: Direction): Direction {
  const keys = Array.from(readList(variables, 'The variables of restrictedTo'));
  if (keys.length === 0) throw new RangeError('restrictedTo needs at least one variable.');
  callable(direction, 'The direction of restrictedTo');
  const inner = (direction as RestrictedDirection).within ?? ((solve: Solve) => solve);
  const within =
    (solve: Solve): Solve =>
    (objective, start) =>
      solveOver(keys, objective, start, inner(solve));
  return Object.assign((oracle: HessianOracle) => direction(oracle), { within });
}

function* solveOver(keys: readonly unknown[], objective: Objective, start: Candidate, solve: Solve): Task<Minimum> {
  const { space, run, best } = objective;
  const moved = new Set(keys.map((key) => space.shape.indexOf(key, 'restrictedTo')));
  const free = new Set(space.free);
  const fixed = Array.from(space.shape.start.keys()).filter((index) => !moved.has(index) || !free.has(index));
  const part = new Space(space.point(start.x), { fixed });
  if (part.size === 0) return { ...converged('first-order', 'Every variable to be moved is fixed.'), ...start };

  const lift = (x: Float64Array): Float64Array => space.restrict(part.expand(x)).slice();
  const narrowed = new Objective(run, part, sourceOf(objective));
  const passOn = (x: Float64Array, value: number): boolean => value < best.value && best.offer(lift(x), value);
  narrowed.best.offer = passOn;
  const { status, message, evidence, cause, x, value } = yield* solve(narrowed, { x: part.start, value: start.value });
  return { status, message, evidence, cause, x: lift(x), value };
}

/** What another objective over the same variables is made from. */
function sourceOf({ bundle, formula, space }: Objective): unknown {
  if (!formula) return bundle;
  const variables = Array.from(space.shape.start, (_, index) => space.shape.label(index));
  return { kind: 'formula', outputs: 1, variables, bind: () => formula } satisfies Partial<Symbolic>;
}
