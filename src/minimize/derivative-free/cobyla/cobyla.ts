import type { Minimizer } from '../../../core/minimizer.ts';
import type { Mode } from '../../../core/protocol.ts';
import { constraintRules } from '../../constrained/constraints.ts';
import type { ConstraintOptions } from '../../constrained/types.ts';
import { solveBySearch, type SearchMethod, type SearchOptions } from '../constrained-search.ts';
import { radiusRules, type RadiusOptions } from '../radii.ts';
import { SimplexSearch } from './search.ts';

/** The options of the method `cobyla`. */
export interface CobylaOptions<P, M extends Mode = 'sync'> extends ConstraintOptions<P, M>, RadiusOptions {}

const linearModels: SearchMethod = {
  search: (problem, { steps, lastRadius, isFinished }) =>
    new SimplexSearch(problem, Array.from(steps, Math.abs)).run(() => lastRadius(steps), isFinished),
  // Linear models crawl along a valley for ever.
  patience: 100,
};

/** Powell's constrained optimization by linear approximation. */
export const cobylaMethod: Minimizer<SearchOptions> = {
  name: 'cobyla',
  rules: { ...constraintRules, ...radiusRules },
  honoursBounds: true,
  honoursConstraints: true,
  limits: (size) => ({ maxEvaluations: 2000 * (size + 1) }),
  solve: (objective, start, options) => solveBySearch(objective, start, options, linearModels),
};
