import type { Candidate, Minimizer, Minimum } from '../../../core/minimizer.ts';
import type { Objective } from '../../../core/objective.ts';
import { positiveCount, type Tolerances } from '../../../core/options.ts';
import type { Task } from '../../../core/protocol.ts';
import { restartedSearch } from '../restarts.ts';
import { radiusRules, type RadiusOptions } from '../radii.ts';
import { imposeSteps, Incumbent } from '../incumbent.ts';
import { countPoints, firstOffsets, type InterpolationOptions } from '../interpolation/geometry.ts';
import { Interpolation } from '../interpolation/interpolation.ts';
import { Models } from '../interpolation/models.ts';
import { ModelSearch } from './search.ts';

/** The options of the method `bobyqa`. */
export interface BobyqaOptions extends RadiusOptions, InterpolationOptions {}

type Options = BobyqaOptions & Tolerances;

/** Powell's bound optimization by quadratic approximation. */
export const bobyqaMethod: Minimizer<Options> = {
  name: 'bobyqa',
  rules: { ...radiusRules, interpolationPoints: positiveCount },
  honoursBounds: true,
  limits: (size) => ({ maxEvaluations: 1000 * (size + 1) }),
  solve,
};

function* solve(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { initialRadius, target } = options;
  const count = countPoints(objective.space.size, options, 'bobyqa');
  const incumbent = new Incumbent(objective, start, options, target);
  if (initialRadius === undefined) yield incumbent.chooseInitialSteps(0.2);
  else yield imposeSteps(incumbent, initialRadius);
  return yield* restartedSearch(incumbent, () => search(incumbent, count, options));
}

function* search(incumbent: Incumbent, count: number, options: Options): Task<boolean> {
  const models = incumbent.isFinished() ? undefined : yield* firstModel(incumbent, count);
  return models ? yield* new ModelSearch(incumbent, models, options).run() : false;
}

/** Evaluates those of the first points that the incumbent has not. */
function* firstModel(incumbent: Incumbent, count: number): Task<Models | undefined> {
  const { objective, origin, steps, neighbours } = incumbent;
  const size = origin.length;
  const points = firstOffsets(objective.space, origin, steps, count);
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
  const best = values.reduce((least, value, k) => (value < values[least] ? k : least), 0);
  return new Models(new Interpolation(points, best), [values]);
}
