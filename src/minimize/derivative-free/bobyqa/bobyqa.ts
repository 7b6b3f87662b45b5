import { checkDenseSize } from '../../../core/dense-limit.ts';
import type { Candidate, Minimizer, Minimum } from '../../../core/minimizer.ts';
import type { Objective } from '../../../core/objective.ts';
import { positiveCount, type Tolerances } from '../../../core/options.ts';
import type { Task } from '../../../core/protocol.ts';
import { addScaled } from '../../../linalg/vector.ts';
import { restartedSearch } from '../restarts.ts';
import { radiusRules, type RadiusOptions } from '../radii.ts';
import { Incumbent } from '../incumbent.ts';
import { Interpolation } from './interpolation.ts';
import { ModelSearch } from './search.ts';

/** The options of the method `bobyqa`. */
export interface BobyqaOptions extends RadiusOptions {
  /** How many points the model passes through, from n + 2 to (n + 1)(n + 2)/2. Default: the most up to n = 6, else 2n + 1. */
  interpolationPoints?: number;
}

type Options = BobyqaOptions & Tolerances;

/** Up to this many variables, a fully determined quadratic repays the calls that it costs. */
const MOST_FOR_FULL_MODEL = 6;

/** Powell's bound optimization by quadratic approximation. */
export const bobyqaMethod: Minimizer<Options> = {
  name: 'bobyqa',
  rules: { ...radiusRules, interpolationPoints: positiveCount },
  honoursBounds: true,
  limits: (size) => ({ maxEvaluations: 1000 * (size + 1) }),
  solve,
};

function* solve(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { size } = objective.space;
  const most = ((size + 1) * (size + 2)) / 2;
  const {
    interpolationPoints: count = size <= MOST_FOR_FULL_MODEL ? most : 2 * size + 1,
    initialRadius,
    target,
  } = options;
  if (count < size + 2 || count > most) {
    throw new RangeError(`interpolationPoints must be from ${size + 2} to ${most}, but is ${count}.`);
  }
  checkDenseSize(count + size + 1, count + size + 1, 'bobyqa', 'Use l-bfgs-b.');
  const incumbent = new Incumbent(objective, start, options, target);
  if (initialRadius === undefined) yield incumbent.chooseInitialSteps(0.2);
  else yield incumbent.impose(initialRadius);
  return yield* restartedSearch(incumbent, () => search(incumbent, count, options));
}

function* search(incumbent: Incumbent, count: number, options: Options): Task<boolean> {
  const set = incumbent.isFinished() ? undefined : yield* firstPoints(incumbent, count);
  return set ? yield* new ModelSearch(incumbent, set, options).run() : false;
}

/** The incumbent's origin and steps, then a second point on each axis, then points that move two variables. */
function* firstPoints(incumbent: Incumbent, count: number): Task<Interpolation | undefined> {
  const { objective, origin, steps, neighbours } = incumbent;
  const size = origin.length;
  const axes = incumbent.axes().map((axis) => axis.map(Math.sign));
  const points: Float64Array[] = [new Float64Array(size), ...axes];
  for (let j = 0; j < size && points.length < count; j++)
    points.push(axes[j].map((sign) => sign * secondStep(incumbent, j)));
  for (let gap = 1; points.length < count; gap++) {
    for (let j = gap; j < size && points.length < count; j++)
      points.push(addScaled(axes[j], 1, axes[j - gap], origin.slice()));
  }
  const place = (point: Float64Array): Float64Array =>
    objective.space.project(origin.map((position, j) => position + Math.abs(steps[j]) * point[j]));
  const further = new Float64Array(count - size - 1);
  yield objective.batch(further.length, (k) => place(points[size + 1 + k]), further);
  const values = [incumbent.originValue, ...neighbours, ...further];
  for (let k = 0; k < count; k++) {
    // A point where the objective is not finite is drawn in towards the origin, from either side.
    for (let tries = 0; values[k] === Infinity; tries++) {
      if (tries === 20) return undefined;
      points[k] = points[k].map((length) => length * (objective.space.bounded ? 0.3 : -0.3));
      values[k] = yield objective.value(place(points[k]));
    }
    incumbent.offer(place(points[k]), values[k]);
  }
  return new Interpolation(points, values);
}

/** Where the second point on axis `j` goes, in units of the first step: opposite, else beyond, else halfway. */
function secondStep({ objective, origin, steps }: Incumbent, j: number): number {
  const { lower, upper } = objective.space;
  return [-1, 2].find((k) => origin[j] + k * steps[j] >= lower[j] && origin[j] + k * steps[j] <= upper[j]) ?? 0.5;
}
