import type { ObjectiveBundle } from '../../core/objective.ts';
import type { MatrixLike, SparseLike } from '../../core/point.ts';
import { readVector } from '../../core/replies.ts';
import { SparseLdl } from '../../linalg/sparse/ldl.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { addScaled, allFinite, dot, maxNorm } from '../../linalg/vector.ts';

/** The share of an entry, or of the largest, by which Q may miss being symmetric, or semidefinite. */
const ROUNDING = 1e-10;

/** ½·xᵀQx + cᵀx */
export class Quadratic {
  readonly size: number;
  readonly matrix: SparseMatrix;
  readonly linear: Float64Array;
  private convex: boolean | undefined = undefined;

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

  /** Whether Q is positive semidefinite: whether it has a Cholesky factor once its diagonal is raised by rounding. */
  get isConvex(): boolean {
    const { matrix, size } = this;
    if (this.convex !== undefined) return this.convex;
    const { starts, values } = matrix;
    const shift = this.linear.map((_, i) => ROUNDING * maxNorm(values.subarray(starts[i], starts[i + 1])) || 1);
    return (this.convex = new SparseLdl(matrix).factor(values, { shift })?.positive === size);
  }

  set isConvex(isConvex: boolean) {
    this.convex = isConvex;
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

function checkSymmetric(matrix: SparseMatrix): void {
  const transposed = matrix.transpose();
  const allowed = ROUNDING * maxNorm(matrix.values);
  const difference = new Float64Array(matrix.columns);
  for (let i = 0; i < matrix.rows; i++) {
    for (const [{ starts, indices, values }, sign] of [
      [matrix, 1],
      [transposed, -1],
    ] as const) {
      for (let k = starts[i]; k < starts[i + 1]; k++) difference[indices[k]] += sign * values[k];
    }
    for (const { starts, indices } of [matrix, transposed]) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const j = indices[k];
        if (Math.abs(difference[j]) > allowed) {
          throw new RangeError(
            `Q must be symmetric, with both triangles, but Q[${i}][${j}] differs from Q[${j}][${i}].`,
          );
        }
        difference[j] = 0;
      }
    }
  }
}
