import type { Candidate, Minimum } from '../core/minimizer.ts';
import type { Objective } from '../core/objective.ts';
import { toArray } from '../core/point.ts';
import type { Task } from '../core/protocol.ts';
import { wrongType } from '../core/replies.ts';
import type { Space } from '../core/space.ts';
import { Gradient } from '../derivatives/gradient.ts';
import type { Hessian } from '../derivatives/hessian.ts';
import { addScaled, dot, norm } from '../linalg/vector.ts';
import { Convergence, type ConvergenceOptions } from './convergence.ts';
import type { Direction, Guide, Terrain } from './direction/direction.ts';
import type { DescentRecord } from './history.ts';
import { copyIterate, iterateAt, type Iterate } from './iterate.ts';
import { LineSearcher, type LineSearch } from './line-search/line.ts';
import { searchByValues } from './line-search/value-search.ts';
import { wolfeSearch } from './line-search/wolfe.ts';
import type { StoppingRule } from './stopping.ts';

/** The parts of a method that searches along one direction after another. */
export interface DescentParts {
  /** Which way to go. */
  direction: Direction;
  /** How far to go. By default `strongWolfe`, or parabolas through values where the gradient is estimated. */
  lineSearch?: LineSearch;
  /** When to stop. By default, when the check of success passes. */
  stop?: StoppingRule;
  /** Sees all that each iteration computed. */
  record?: (entry: DescentRecord) => void;
}

/** The loop of direction and line search. Without `makeHessian`, a bundle holds no code for second derivatives. */
export function* descend(
  objective: Objective,
  start: Candidate,
  options: ConvergenceOptions,
  { direction, lineSearch, stop: rule, record }: DescentParts,
  makeHessian?: (gradient: Gradient) => Hessian,
): Task<Minimum> {
  const { space } = objective;
  const current = iterateAt(start);
  const gradient = new Gradient(objective, options);
  const guide = direction(terrainOf(space, current, gradient, makeHessian));
  if (typeof guide?.next !== 'function') throw wrongType('What a direction makes', 'an object with next', guide);
  const search = lineSearch ?? (gradient.differences ? searchByValues : wolfeSearch(1e-4, guide.curvature ?? 0.9));
  const searcher = new LineSearcher(objective, gradient);
  const convergence = new Convergence(objective, gradient, options, rule !== undefined);
  const way = new Float64Array(space.size);
  const details = (): object => ({ gradient: space.vector(current.gradient) });
  let iteration = 0;
  let lastFall = NaN;
  let lastStall = -Infinity;

  let stop = yield* convergence.begin(current);
  while (!stop) {
    const task = guide.next(current, way);
    if (task) yield* task;
    if (record) searcher.trials = [];
    const step = yield searcher.search(search, current, way, firstStep(guide, current, way, lastFall));
    if (step === 0) {
      lastFall = NaN;
      stop = yield* convergence.check(current, true);
      // The first stall may be the gradient's fault, which the check mends. A second is the direction's.
      if (iteration < lastStall + 3) guide.restart?.();
      lastStall = iteration;
      continue;
    }
    iteration++;
    record?.(entryOf(space, iteration, current, way, step, searcher));
    const { reached } = searcher;
    const isRuleMet = rule?.({ iteration, ...reached, previousX: current.x, previousValue: current.value });
    lastFall = current.value - reached.value;
    copyIterate(reached, current);
    yield objective.report(current.x, current.value, details);
    const isDue = convergence.isDue(current);
    if (isRuleMet) stop = yield* convergence.judge(current);
    else if (isDue) stop = yield* convergence.check(current, false);
  }
  const { x, value } = current;
  const inverseHessian = guide.inverseHessian?.();
  return { status: stop.status, message: stop.message, x, value, gradient: current.gradient, inverseHessian };
}

/** The first trial of a line search: one that repeats the last fall, or at first moves the point by its own size. */
function firstStep(guide: Guide, { x, value, gradient }: Iterate, way: Float64Array, lastFall: number): number {
  if (guide.isStep) return 1;
  const slope = -dot(gradient, way);
  const bySize = (norm(x) / 2 || 1) / norm(way);
  const byFall = (2 * (lastFall > 0 ? lastFall : Math.abs(value))) / slope;
  if (!(byFall > 0 && byFall < Infinity)) return bySize;
  if (lastFall > 0) return Math.min(byFall, 100 * bySize);
  return bySize < byFall ? Math.max(bySize, 1e-8 * byFall) : Math.max(byFall, 1e-6 * bySize);
}

function terrainOf(
  space: Space,
  current: Iterate,
  gradient: Gradient,
  make?: (gradient: Gradient) => Hessian,
): Terrain {
  let hessian: Hessian | undefined;
  const source = (): Hessian => (hessian ??= make?.(gradient) as Hessian);
  return {
    size: space.size,
    hessian: (out) => source().at(current.x, current.value, current.gradient, out),
    hessianProduct: (vector, out) => source().product(current.x, current.value, current.gradient, vector, out),
  };
}

function entryOf(
  space: Space,
  iteration: number,
  from: Iterate,
  way: Float64Array,
  step: number,
  { reached, trials = [] }: LineSearcher,
): DescentRecord {
  const pointAt = (length: number): number[] => toArray(space.expand(addScaled(from.x, length, way, way.slice())));
  return {
    iteration,
    x: pointAt(step),
    value: reached.value,
    gradient: toArray(space.pad(reached.gradient)),
    direction: toArray(space.pad(way)),
    step,
    trials: trials.map((trial) => ({ ...trial, x: pointAt(trial.step) })),
  };
}
