import { checkOptions, positiveCount } from '../../core/options.ts';
import { factorCholesky, solveCholesky } from '../../linalg/cholesky.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { SecularEquation } from './secular.ts';
import type { Subproblem } from './subproblem.ts';

/** The settings of `exactStep`. */
export interface ExactStepOptions {
  /** After this many factorizations for one step, the best step so far is taken. Default 25. */
  maxInnerIterations?: number;
}

export const exactStepRules = { maxInnerIterations: positiveCount };

/**
 * Moré and Sorensen's nearly exact step, by a few Cholesky factorizations. It follows negative curvature even where
 * the gradient has no part along it (the "hard case"), and so does not come to rest at a saddle.
 *
 * @example
 * trustRegion({ subproblem: exactStep() });
 */
export function exactStep(options: ExactStepOptions = {}): Subproblem {
  checkOptions(options, 'exactStep', exactStepRules);
  const { maxInnerIterations = 25 } = options;
  return {
    needsMatrix: true,
    create(size) {
      const lower = new Matrix(size, size);
      const equation = new SecularEquation({ tolerance: 1e-2, maxFactorizations: maxInnerIterations });
      return (model, radius, step) => {
        const hessian = model.hessian as Matrix;
        const system = {
          bound: largestRowSum(hessian),
          factor: (shift: number) => factorCholesky(hessian, lower, shift),
          solve: (b: Float64Array, out: Float64Array) => solveCholesky(lower, b, out),
        };
        return equation.solve(system, model.gradient, radius, step);
      };
    },
  };
}

function largestRowSum({ rows, data }: Matrix): number {
  let largest = 0;
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let j = 0; j < rows; j++) sum += Math.abs(data[i * rows + j]);
    largest = Math.max(largest, sum);
  }
  return largest;
}
