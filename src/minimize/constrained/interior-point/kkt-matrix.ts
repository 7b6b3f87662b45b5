import { SparseMatrix } from '../../../linalg/sparse/matrix.ts';

/**
 * The lower triangle of the augmented system. Row j holds the Hessian's entries before its diagonal, and row size + i
 * holds row i of the Jacobian. Every row ends with its diagonal entry, so that filling it is one pass of copying.
 */
export class KktMatrix {
  readonly lower: SparseMatrix;
  private readonly hessianPattern: Int32Array;
  private readonly jacobianPattern: Int32Array;

  /** Takes the patterns of a whole Hessian, whose rows are sorted, and of a Jacobian. */
  constructor(hessian: SparseMatrix, jacobian: SparseMatrix) {
    const size = hessian.rows;
    const order = size + jacobian.rows;
    const starts = new Int32Array(order + 1);
    const indices = new Int32Array(hessian.indices.length + jacobian.indices.length + order);
    for (let i = 0, end = 0; i < order; i++) {
      const [part, row] = i < size ? [hessian, i] : [jacobian, i - size];
      for (let k = part.starts[row]; k < part.starts[row + 1] && part.indices[k] < i; k++)
        indices[end++] = part.indices[k];
      indices[end++] = i;
      starts[i + 1] = end;
    }
    this.lower = new SparseMatrix(order, order, starts, indices.slice(0, starts[order]));
    this.hessianPattern = hessian.indices;
    this.jacobianPattern = jacobian.indices;
  }

  /** Whether it was made for these patterns. */
  fits(hessian: SparseMatrix, jacobian: SparseMatrix): boolean {
    return hessian.indices === this.hessianPattern && jacobian.indices === this.jacobianPattern;
  }

  /** Becomes [weight·hessian, Jᵀ; J, 0] plus a diagonal. */
  fill(hessian: SparseMatrix, weight: number, jacobian: SparseMatrix, diagonal: Float64Array): void {
    const { starts, values, rows: order } = this.lower;
    const { rows: size, starts: hessianStarts, indices: columns, values: curvatures } = hessian;
    const slopes = jacobian.values;
    let to = 0;
    for (let j = 0; j < size; j++) {
      let from = hessianStarts[j];
      for (const end = starts[j + 1] - 1; to < end;) values[to++] = weight * curvatures[from++];
      const hasDiagonal = from < hessianStarts[j + 1] && columns[from] === j;
      values[to++] = diagonal[j] + (hasDiagonal ? weight * curvatures[from] : 0);
    }
    for (let i = size, from = 0; i < order; i++) {
      for (const end = starts[i + 1] - 1; to < end;) values[to++] = slopes[from++];
      values[to++] = diagonal[i];
    }
  }

  /** out = the whole matrix times x */
  times(x: Float64Array, out: Float64Array): Float64Array {
    const { starts, indices, values, rows } = this.lower;
    for (let i = 0, k = 0; i < rows; i++) {
      const own = x[i];
      let sum = 0;
      for (const end = starts[i + 1] - 1; k < end; k++) {
        const j = indices[k];
        sum += values[k] * x[j];
        out[j] += values[k] * own;
      }
      out[i] = sum + values[k++] * own;
    }
    return out;
  }
}
