import { withKernels } from '../kernels/dense.ts';
import { blockAt, copyIn, Matrix } from './matrix.ts';

/** A·B */
export function product(a: Matrix, b: Matrix): Matrix {
  return withKernels(a.data.length + b.data.length + a.rows * b.columns, (kernels) => {
    const out = new Matrix(a.rows, b.columns, kernels.allocate(a.rows * b.columns));
    const [left, right] = [copyIn(kernels, a), copyIn(kernels, b)];
    kernels.multiplyAdd(1, blockAt(left), blockAt(right), blockAt(out), a.rows, b.columns, a.columns);
    return out.clone();
  });
}
