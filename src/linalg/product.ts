import { plainKernels } from '../kernels/dense-plain.ts';
import { blockAt, Matrix } from './matrix.ts';

/** A·B, for small matrices. */
export function product(a: Matrix, b: Matrix): Matrix {
  const out = new Matrix(a.rows, b.columns);
  plainKernels.multiplyAdd(1, blockAt(a), blockAt(b), blockAt(out), a.rows, b.columns, a.columns);
  return out;
}
