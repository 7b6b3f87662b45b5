import type { Candidate, Minimizer, Minimum } from '../../../core/minimizer.ts';
import type { Objective } from '../../../core/objective.ts';
import { flag, positiveCount } from '../../../core/options.ts';
import type { AnyPoint } from '../../../core/point.ts';
import type { Mode, Task } from '../../../core/protocol.ts';
import { allFinite } from '../../../linalg/vector.ts';
import { constraintRules } from '../../constrained/constraints.ts';
import type { ConstraintOptions } from '../../constrained/types.ts';
import { solveBySearch, type SearchOptions } from '../constrained-search.ts';
import { countPoints, type InterpolationOptions } from '../interpolation/geometry.ts';
import { radiusRules, type RadiusOptions } from '../radii.ts';
import { Samples } from './samples.ts';
import { SqpSearch } from './search.ts';

/** The options of the method `cobyqa`. */
export interface CobyqaOptions<P, M extends Mode = 'sync'>
  extends ConstraintOptions<P, M>, RadiusOptions, InterpolationOptions {
  /**
   * If every bound is finite, measures the radii as if each variable ranged over [−1, 1]; `initialRadius` is then 1 by
   * default. Default false.
   */
  scaleToBounds?: boolean;
}

type Options = SearchOptions & CobyqaOptions<AnyPoint, Mode>;

/** Ragonneau and Zhang's constrained optimization by quadratic approximations. */
export const cobyqaMethod: Minimizer<Options> = {
  name: 'cobyqa',
  rules: { ...constraintRules, ...radiusRules, interpolationPoints: positiveCount, scaleToBounds: flag },
  honoursBounds: true,
  honoursConstraints: true,
  limits: (size) => ({ maxEvaluations: 1000 * (size + 1) }),
  solve,
};

function solve(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { size, lower, upper } = objective.space;
  const count = size > 0 ? countPoints(size, options, 'cobyqa') : 0;
  const halfWidths = start.x.map((_, j) => (upper[j] - lower[j]) / 2);
  const lengths = options.scaleToBounds && allFinite(halfWidths) ? halfWidths : undefined;
  const initialRadius = options.initialRadius ?? (lengths && 1);
  return solveBySearch(
    objective,
    start,
    { ...options, initialRadius },
    {
      *search(problem, course) {
        const samples = yield* Samples.first(problem, course, count);
        return samples && (yield* new SqpSearch(problem, samples).run(course));
      },
      patience: Infinity,
      lengths,
    },
  );
}
