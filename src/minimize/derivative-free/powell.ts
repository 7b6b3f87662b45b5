// Powell, An efficient method for finding the minimum of a function of several variables without calculating
// derivatives (1964). Each direction keeps the length of the last step along it, so a trial step of 1 is about right.
import { checkDenseSize } from '../../core/dense-limit.ts';
import type { Candidate, Minimizer, Minimum } from '../../core/minimizer.ts';
import { clamp } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import { checkedLater, type Tolerances } from '../../core/options.ts';
import type { AnyPoint, VectorLike } from '../../core/point.ts';
import type { Request, Subtask, Task } from '../../core/protocol.ts';
import { wrongType } from '../../core/replies.ts';
import type { Space } from '../../core/space.ts';
import { BrentSearch } from '../../parts/interval/brent-search.ts';
import { Downhill } from '../../parts/interval/downhill.ts';
import { addScaled, allFinite, copy, maxNorm, scale, subtract } from '../../linalg/vector.ts';
import { checkedSearch } from './checked-search.ts';
import { axesOf, Incumbent } from './incumbent.ts';

/** The options of the method `powell`. */
export interface PowellOptions<P> {
  /** The first directions to search along, each as long as its first trial step. Default: the axes. */
  directions?: readonly VectorLike<P>[];
}

type Options = PowellOptions<AnyPoint> & Tolerances;

/** The accuracy of a line search, relative to the step that it takes. */
const LINE_TOLERANCE = 0.01;

/** Powell's method of conjugate directions. */
export const powellMethod: Minimizer<Options> = {
  name: 'powell',
  rules: { directions: checkedLater },
  honoursBounds: true,
  limits: (size) => ({ maxEvaluations: 3000 * (size + 1) }),
  solve,
};

function* solve(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { space } = objective;
  checkDenseSize(space.size, space.size, 'powell', 'Use l-bfgs-b.');
  const given = options.directions === undefined ? undefined : readDirections(options.directions, space);
  const incumbent = new Incumbent(objective, start, options);
  yield incumbent.chooseInitialSteps(0.1);
  return yield* checkedSearch(incumbent, (isFirst) => sweep(incumbent, isFirst && given ? given : axesOf(incumbent)));
}

function readDirections(given: unknown, space: Space): Float64Array[] {
  if (!Array.isArray(given)) throw wrongType('directions', 'an array of vectors', given);
  const directions = given.map((direction, i) => space.read(direction, `directions[${i}]`));
  if (!directions.every(allFinite)) throw new RangeError('directions must hold finite numbers only.');
  return directions.filter((direction) => maxNorm(direction) > 0);
}

/**
 * Searches along each direction in turn, and then along the whole move. It ends when a round gets nowhere, or after so
 * many that the directions have probably become dependent.
 */
function* sweep(incumbent: Incumbent, directions: Float64Array[]): Subtask {
  const { x, objective } = incumbent;
  const line = new LineMinimizer(incumbent);
  const before = x.slice();
  const details = (): object => ({ directions: directions.map((direction) => objective.space.vector(direction)) });
  let move: Float64Array = x.slice();
  for (let round = 0; round < 50 + 5 * x.length || !objective.run.verifies; round++) {
    const startValue = incumbent.value;
    copy(x, before);
    let largestGain = 0;
    let richest = 0;
    for (let i = 0; i < directions.length; i++) {
      const gain = yield line.minimize(directions[i]);
      if (gain > largestGain) [largestGain, richest] = [gain, i];
    }
    subtract(x, before, move);
    yield objective.report(x, incumbent.value, details);
    const isSettled = move.every((step, j) => Math.abs(step) <= incumbent.resolution * incumbent.scale(j));
    if (isSettled || startValue - incumbent.value <= incumbent.negligible() || incumbent.isFinished()) break;

    const beyond = yield line.valueAlong(move);
    if (!keepsDirectionsApart(startValue - incumbent.value, startValue - beyond, largestGain)) continue;
    yield line.minimize(move, beyond);
    directions.push(move);
    [move] = directions.splice(richest, 1);
  }
  return 0;
}

/** Powell's test that the move may replace the direction of largest gain. `doubleGain` is for twice the move. */
function keepsDirectionsApart(gain: number, doubleGain: number, largestGain: number): boolean {
  const curvature = 2 * gain - doubleGain;
  return doubleGain > 0 && 2 * curvature * ((gain - largestGain) / doubleGain) ** 2 < largestGain;
}

/** Minimizes along lines through the incumbent's best point. A line that meets a bound slides along it. */
class LineMinimizer {
  private readonly incumbent: Incumbent;
  private readonly trial: Float64Array;

  constructor(incumbent: Incumbent) {
    this.incumbent = incumbent;
    this.trial = incumbent.x.slice();
  }

  /** Requests the value one whole `direction` away. */
  valueAlong(direction: Float64Array): Request {
    return this.incumbent.objective.value(this.pointAt(direction, 1));
  }

  /** Moves the incumbent to the line's minimum, and returns the gain. `known` is the value one step along. */
  *minimize(direction: Float64Array, known?: number): Subtask {
    const { incumbent } = this;
    const { objective, value } = incumbent;
    const lower = -this.reach(direction, -1);
    const upper = this.reach(direction, 1);
    const first = upper > 0 ? Math.min(1, upper) : Math.max(-1, lower);
    if (first === 0) return 0;
    const firstValue = known ?? (yield objective.value(this.pointAt(direction, first)));
    const walk = new Downhill(0, value, first, firstValue, { lower, upper });
    while (!walk.triple) {
      const length = walk.ask();
      walk.tell(length, yield objective.value(this.pointAt(direction, length)));
    }
    const search = new BrentSearch(walk.triple);
    const finest = this.shortestStep(direction);
    for (;;) {
      const tolerance = Math.max(LINE_TOLERANCE * Math.abs(search.x), finest);
      const isLevel = Math.max(search.lowValue, search.highValue) - search.value <= incumbent.negligible(0);
      if (isLevel || search.isWithin(tolerance)) break;
      const length = search.ask(tolerance);
      search.tell(length, yield objective.value(this.pointAt(direction, length)));
    }
    incumbent.offer(this.pointAt(direction, search.x), search.value);
    scale(clamp(Math.abs(search.x), 0.1, 1e3), direction, direction);
    return value - incumbent.value;
  }

  private pointAt(direction: Float64Array, length: number): Float64Array {
    return this.incumbent.objective.space.project(addScaled(this.incumbent.x, length, direction, this.trial));
  }

  /** How far the line goes, forwards or back, before every variable has met a bound or grown out of all measure. */
  private reach(direction: Float64Array, side: number): number {
    const { x, objective } = this.incumbent;
    const { lower, upper } = objective.space;
    let farthest = 0;
    for (let j = 0; j < x.length; j++) {
      const step = side * direction[j];
      if (step !== 0) farthest = Math.max(farthest, ((step > 0 ? upper[j] : lower[j]) - x[j]) / step);
    }
    return Math.min(farthest, 1e20);
  }

  /** The step below which the line's minimum need not be told from its start. */
  private shortestStep(direction: Float64Array): number {
    const { incumbent } = this;
    let length = Infinity;
    for (let j = 0; j < direction.length; j++) length = Math.min(length, incumbent.scale(j) / Math.abs(direction[j]));
    return Math.min(0.01 * incumbent.resolution * length, LINE_TOLERANCE);
  }
}
