import type { Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Gradient } from '../../derivatives/gradient.ts';
import { Convergence, type ConvergenceOptions } from '../gradient/convergence.ts';
import type { WithQuadraticSteps } from '../gradient/quadratic-steps.ts';
import { swapIterates, type Iterate } from '../../parts/iterate.ts';
import { LineSearcher, type LineSearch } from '../../parts/line-search/line.ts';
import { copy, norm } from '../../linalg/vector.ts';
import { multipleWithin } from './box.ts';
import type { CorrectionPairs } from '../../parts/quasi-newton/correction-pairs.ts';

/** What sets L-BFGS-B and the truncated Newton method apart. */
export interface BoxStrategy extends WithQuadraticSteps {
  /** The curvature learnt so far, which the loop feeds, and clears when it has misled. */
  pairs: CorrectionPairs;
  lineSearch: LineSearch;
  /** The greatest length of a move. */
  maxStep?: number;
  /** Writes a step that stays within the box. If that takes calls, it returns the task that does so. */
  propose(from: Iterate, step: Float64Array): Subtask | undefined;
}

/** Line searches from `current` along steps that respect the bounds. The strategy is made once the gradient is known. */
export function* searchInBox(
  objective: Objective,
  gradient: Gradient,
  current: Iterate,
  options: ConvergenceOptions,
  makeStrategy: () => BoxStrategy,
): Task<Minimum> {
  const { space } = objective;
  const convergence = new Convergence(objective, gradient, current, options);
  let stop = yield* convergence.begin(current);
  if (stop) return Object.assign(current, stop);

  const { pairs, lineSearch, maxStep, propose, quadraticSteps } = makeStrategy();
  const { store, sides } = pairs;
  convergence.usePreconditioner((vector, out) => pairs.precondition(current, vector, out), pairs.reset.bind(pairs));
  const searcher = new LineSearcher(objective, gradient, store);
  const step = store.create();
  current.x = copy(current.x, store.create());
  current.gradient = copy(current.gradient, store.create());
  const details = () => ({ gradient: space.vector(current.gradient) });
  const method = { propose, learn: pairs.add.bind(pairs), restart: pairs.forgetPairs.bind(pairs), store, sides };
  const series = quadraticSteps && new quadraticSteps(objective, gradient, convergence, method);
  while (!stop) {
    if (series?.isReady && (yield series.advance(current))) {
      yield objective.report(current.x, current.value, details);
      if (series.isDue) stop = yield* convergence.check(current, false);
      continue;
    }
    const proposal = propose(current, step);
    if (proposal) yield proposal;
    const room = Math.max(1, multipleWithin(store, sides, current.x, step));
    const longest = maxStep === undefined ? room : Math.min(room, maxStep / norm(step));
    const multiple = yield searcher.search(lineSearch, current, step, 1, longest);
    if (multiple > 0) {
      series?.observe(searcher, multiple);
      pairs.add(current, searcher.reached, multiple);
      swapIterates(searcher.reached, current);
      yield objective.report(current.x, current.value, details);
      if (convergence.isDue(current)) stop = yield* convergence.check(current, false);
    } else if (!pairs.clear()) stop = yield* convergence.check(current, true);
  }
  return Object.assign(current, stop);
}
