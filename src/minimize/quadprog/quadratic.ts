import type { ObjectiveBundle } from '../../core/objective.ts';
import type { MatrixLike, SparseLike } from '../../core/point.ts';
import { readVector } from '../../core/replies.ts';
import { SparseLdl } from '../../linalg/sparse/ldl.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { addScaled, allFinite, dot, maxNorm } from '../../linalg/vector.ts';

/** The fraction of an entry, or of the largest, by which Q may miss being symmetric, or semidefinite. */
const ROUNDING = 1e-10;

/** ½·xᵀQx + cᵀx */
export class Quadratic {
  readonly size: number;
  readonly matrix: SparseMatrix;
  readonly linear: Float64Array;
  /** Set by a method that has factored Q. */
  isKnownConvex = false;

  constructor(Q: MatrixLike | SparseLike, c: ArrayLike<number>) {
    this.linear = Float64Array.from(readVector(c, 'c'));
    this.size = this.linear.length;
    this.matrix = SparseMatrix.from(Q, 'Q', this.size);
    if (this.matrix.rows !== this.size) {
      throw new RangeError(`Q must have a row for each of the ${this.size} entries of c, but has ${this.matrix.rows}.`);
    }
    if (!allFinite(this.matrix.values)) throw new RangeError('Q must hold finite numbers only.');
    if (!allFinite(this.linear)) throw new RangeError('c must hold finite numbers only.');
    checkSymmetric(this.matrix);
  }

  /**
   * Whether Q is positive semidefinite: whether its diagonal dominates, or else it has a Cholesky factor once that is
   * raised by rounding. Gives nothing if it had to stop first.
   */
  isConvex(shouldStop: () => boolean): boolean | undefined {
    const { matrix, size } = this;
    if (this.isKnownConvex || isDiagonallyDominant(matrix)) return true;
    if (shouldStop()) return undefined;
    const { starts, values } = matrix;
    const shift = this.linear.map((_, i) => ROUNDING * maxNorm(values.subarray(starts[i], starts[i + 1])) || 1);
    const inertia = new SparseLdl(matrix, { shouldStop }).factor(values, { shift, shouldStop });
    return inertia && inertia.positive === size;
  }

  gradient(x: ArrayLike<number>): Float64Array {
    const image = this.matrix.times(x);
    return addScaled(image, 1, this.linear, image);
  }

  functions(): ObjectiveBundle<number[]> {
    const { matrix, linear } = this;
    const value = (point: number[]): number => {
      const x = Float64Array.from(point);
      return dot(x, matrix.times(x)) / 2 + dot(x, linear);
    };
    return { value, gradient: (x) => this.gradient(x), hessian: () => matrix };
  }

  /** Qx + c − Aᵀy: what the bounds must bear. */
  reducedGradient(x: ArrayLike<number>, matrices: readonly SparseMatrix[], multipliers: readonly number[]): number[] {
    const gradient = this.gradient(x);
    let offset = 0;
    for (const matrix of matrices) {
      addScaled(gradient, -1, matrix.transposeTimes(multipliers.slice(offset, (offset += matrix.rows))), gradient);
    }
    return Array.from(gradient);
  }
}

function isDiagonallyDominant({ rows, starts, indices, values }: SparseMatrix): boolean {
  for (let i = 0; i < rows; i++) {
    let margin = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++)
      margin += indices[k] === i ? (1 + ROUNDING) * values[k] : -Math.abs(values[k]);
    if (margin < 0) return false;
  }
  return true;
}

function checkSymmetric(matrix: SparseMatrix): void {
  const transposed = matrix.transpose();
  const allowed = ROUNDING * maxNorm(matrix.values);
  const difference = new Float64Array(matrix.columns);
  for (let i = 0; i < matrix.rows; i++) {
    addRow(matrix, i, 1, difference);
    addRow(transposed, i, -1, difference);
    // An entry with no mirror image shows in its own row.
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) {
      const j = matrix.indices[k];
      if (Math.abs(difference[j]) > allowed) {
        const [row, column] = [Math.min(i, j), Math.max(i, j)];
        throw new RangeError(
          `Q must be symmetric, with both triangles, but Q[${row}][${column}] differs from Q[${column}][${row}].`,
        );
      }
      difference[j] = 0;
    }
    for (let k = transposed.starts[i]; k < transposed.starts[i + 1]; k++) difference[transposed.indices[k]] = 0;
  }
}

function addRow({ starts, indices, values }: SparseMatrix, row: number, sign: number, out: Float64Array): void {
  for (let k = starts[row]; k < starts[row + 1]; k++) out[indices[k]] += sign * values[k];
}
