import type { Minimum } from '../../core/minimizer.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import { checkedSearch } from './checked-search.ts';
import type { Incumbent } from './incumbent.ts';

const BREAKDOWN = 'The interpolation points became degenerate, and new ones gained nothing. Try another method.';

/**
 * Runs a search on a model, which returns false if it broke off before its radius was small. The check starts such a
 * search again. Without the check it is started again here, for as long as that gains.
 */
export function* restartedSearch(incumbent: Incumbent, search: () => Task<boolean>): Task<Minimum> {
  if (incumbent.objective.run.verifies) return yield* checkedSearch(incumbent, search);
  let hasEnded = false;
  const minimum = yield* checkedSearch(incumbent, function* (): Subtask<void> {
    for (let before = incumbent.value; ; before = incumbent.value) {
      hasEnded = yield* search();
      if (hasEnded || incumbent.isFinished() || !(incumbent.value < before)) return;
      incumbent.steps.forEach((_, j, steps) => (steps[j] = 0.2 * incumbent.scale(j)));
      yield incumbent.measure(0, Number.MAX_VALUE);
    }
  });
  const { x, value, status } = minimum;
  return hasEnded || status !== 'converged' ? minimum : { status: 'stalled', message: BREAKDOWN, x, value };
}
