import type { Minimizer } from '../../core/minimizer.ts';
import type { ObjectiveDerivatives } from '../../core/objective.ts';
import { checkedLater } from '../../core/options.ts';
import type { MatrixLike } from '../../core/point.ts';
import type { Mode } from '../../core/protocol.ts';
import type { Space } from '../../core/space.ts';
import { hessianRules } from '../../derivatives/hessian.ts';
import { convergenceRules, type ConvergenceOptions } from './convergence.ts';
import { descend } from './line-search-loop.ts';
import { descendWithHessian, descentLimits, type DescentRunOptions } from './descent.ts';
import {
  conjugateGradient,
  conjugateGradientRules,
  type ConjugateGradientOptions,
} from '../../parts/direction/conjugate-gradient.ts';
import { InverseUpdate } from '../../parts/quasi-newton/inverse-update.ts';
import { truncatedNewtonDirection } from '../../parts/direction/truncated-newton.ts';
import { wolfeRules, wolfeSearch, type WolfeOptions } from '../../parts/line-search/wolfe.ts';
import type { LineSearch } from '../../parts/line-search/line.ts';
import { factorCholesky } from '../../linalg/cholesky.ts';
import { Matrix } from '../../linalg/matrix.ts';

/** The options of a method that follows a gradient. */
export interface GradientMethodOptions<P, M extends Mode = 'sync'>
  extends Omit<ConvergenceOptions, 'gradient'>, Pick<ObjectiveDerivatives<P, M>, 'gradient'> {}

/** The options of `bfgs`, beside the common ones. */
export interface BfgsOptions<P, M extends Mode = 'sync'> extends GradientMethodOptions<P, M>, WolfeOptions {
  /** A positive definite first estimate of the inverse Hessian, such as that of an earlier result. */
  initialInverseHessian?: MatrixLike;
}

/** The options of `cg`, beside the common ones. */
export interface CgOptions<P, M extends Mode = 'sync'>
  extends GradientMethodOptions<P, M>, WolfeOptions, ConjugateGradientOptions {}

/** The options of `newton-cg`, beside the common ones. */
export interface NewtonCgOptions<P, M extends Mode = 'sync'>
  extends GradientMethodOptions<P, M>, ObjectiveDerivatives<P, M>, WolfeOptions {}

/** A method with no bounds and the usual limits. */
function recipe<Options extends ConvergenceOptions>(
  name: string,
  own: Minimizer['rules'][],
  solve: Minimizer<Options>['solve'],
): Minimizer<Options> {
  const rules = own.reduce((all, more) => ({ ...all, ...more }), { ...convergenceRules, ...wolfeRules });
  return { name, rules, honoursBounds: false, limits: descentLimits, solve };
}

export const bfgsMethod = recipe<ConvergenceOptions & WolfeOptions & { initialInverseHessian?: MatrixLike }>(
  'bfgs',
  [{ initialInverseHessian: checkedLater }],
  (objective, start, options) => {
    const { initialInverseHessian: given } = options;
    const initial = given === undefined ? undefined : readInverse(given, objective.space);
    return descend(objective, start, options, {
      direction: ({ size }) => new InverseUpdate(size, 'bfgs', initial, objective.run),
      lineSearch: wolfe(options, 0.5),
    });
  },
);

export const cgMethod = recipe<ConvergenceOptions & WolfeOptions & ConjugateGradientOptions>(
  'cg',
  [conjugateGradientRules],
  (objective, start, options) =>
    descend(objective, start, options, {
      direction: conjugateGradient({ formula: options.formula, rescale: options.rescale }),
      lineSearch: wolfe(options, 0.1),
    }),
);

export const newtonCgMethod = recipe<DescentRunOptions & WolfeOptions>(
  'newton-cg',
  [hessianRules],
  (objective, start, options) =>
    descendWithHessian(objective, start, options, {
      direction: truncatedNewtonDirection(),
      lineSearch: wolfe(options, 0.9),
    }),
);

/** The line search that the options ask for, if they set either of its constants. */
function wolfe({ sufficientDecrease, curvature }: WolfeOptions, usualCurvature: number): LineSearch | undefined {
  if (sufficientDecrease === undefined && curvature === undefined) return undefined;
  return wolfeSearch(sufficientDecrease ?? 1e-4, curvature ?? usualCurvature);
}

/** The symmetric part of the user's matrix, over the free variables. */
function readInverse(given: MatrixLike, { size, free, shape }: Space): Matrix {
  const what = 'initialInverseHessian';
  const whole = Matrix.from(given, what);
  if (whole.rows !== shape.size || whole.columns !== shape.size) {
    throw new RangeError(`${what} must be ${shape.size} × ${shape.size}, but is ${whole.rows} × ${whole.columns}.`);
  }
  const inverse = new Matrix(size, size);
  free.forEach((row, i) =>
    free.forEach((column, j) => inverse.set(i, j, (whole.get(row, column) + whole.get(column, row)) / 2)),
  );
  if (!factorCholesky(inverse, inverse.clone())) throw new RangeError(`${what} must be positive definite.`);
  return inverse;
}
