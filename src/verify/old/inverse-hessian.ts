import { factorCholesky, solveCholesky } from '../../linalg/cholesky.ts';
import { Matrix } from '../../linalg/matrix.ts';
import type { LocalModel } from './local-model.ts';

/** The inverse of a model's Hessian, row-major, if it covers every variable and is positive definite. */
export function inverseHessianOf({ axes, held, curvatures }: LocalModel): Float64Array | undefined {
  const size = axes.length;
  const factor = new Matrix(size, size);
  for (let k = 0; k < curvatures.length; k++) factor.data[k] = curvatures[k];
  if (held.length > 0 || !factorCholesky(factor, factor)) return undefined;
  const inverse = new Float64Array(size * size);
  const column = new Float64Array(size);
  for (let j = 0; j < size; j++) {
    for (let i = 0; i < size; i++) column[i] = i === j ? axes[j].step : 0;
    solveCholesky(factor, column, column);
    for (let i = 0; i <= j; i++) inverse[i * size + j] = inverse[j * size + i] = column[i] * axes[i].step;
  }
  return inverse;
}
