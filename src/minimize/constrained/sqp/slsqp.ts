// Only the name is SciPy's. This is textbook SQP (Nocedal and Wright, chapter 18) on Goldfarb and Idnani's quadratic
// programs, and not Kraft's SLSQP with its least-squares subproblem.
import type { Minimizer } from '../../../core/minimizer.ts';
import type { ObjectiveDerivatives } from '../../../core/objective.ts';
import { nonNegative } from '../../../core/options.ts';
import type { Mode } from '../../../core/protocol.ts';
import type { DifferenceOptions } from '../../../derivatives/differences.ts';
import { gradientRules } from '../../../derivatives/gradient.ts';
import { constraintRules } from '../constraints.ts';
import type { AbsoluteTolerances } from '../problem.ts';
import { solveConstrained, type SolveOptions } from '../solve.ts';
import { Sqp } from './sqp.ts';
import type { ConstraintOptions } from '../types.ts';

/** The options of `slsqp`, besides those that every minimizer takes. */
export interface SlsqpOptions<P, M extends Mode = 'sync'>
  extends ConstraintOptions<P, M>, DifferenceOptions, Pick<ObjectiveDerivatives<P, M>, 'gradient'> {}

export const slsqpMethod: Minimizer<SolveOptions & AbsoluteTolerances> = {
  name: 'slsqp',
  rules: { ...gradientRules, ...constraintRules, absoluteFtol: nonNegative },
  honoursBounds: true,
  honoursConstraints: true,
  limits: (size) => ({ maxIterations: 500 + 20 * size }),
  solve: (objective, start, options) =>
    solveConstrained(objective, start, options, (problem, tolerances) => {
      problem.absolute = options;
      return new Sqp(problem, tolerances);
    }),
};
