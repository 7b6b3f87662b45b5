import type { MatrixLike } from '../../core/point.ts';
import { factorCholeskyByRows } from '../../linalg/cholesky.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { solveLower } from '../../linalg/triangular.ts';

/** Turns errors with a given `sigma` into independent ones of unit variance. */
export class Weights {
  /** 1 / sigma for each row, where errors are independent. */
  readonly factors: Float64Array | undefined;
  /** The Cholesky factor of their covariance, where they are not. */
  readonly lower: Matrix | undefined;

  constructor(factors?: Float64Array, lower?: Matrix) {
    this.factors = factors;
    this.lower = lower;
  }

  /** Weighs a vector over the rows, in place. */
  apply(values: Float64Array): Float64Array {
    const { factors, lower } = this;
    if (factors) for (let i = 0; i < values.length; i++) values[i] *= factors[i];
    else if (lower) solveLower(lower, values, values);
    return values;
  }

  /** Undoes `apply`, in place. */
  undo(values: Float64Array): Float64Array {
    const { factors, lower } = this;
    if (factors) for (let i = 0; i < values.length; i++) values[i] /= factors[i];
    for (let i = values.length - 1; lower && i >= 0; i--) {
      let sum = 0;
      for (let j = 0; j <= i; j++) sum += lower.get(i, j) * values[j];
      values[i] = sum;
    }
    return values;
  }

  /** The logarithm of the determinant of the errors' covariance. */
  logDeterminant(): number {
    const { factors, lower } = this;
    let sum = 0;
    if (factors) for (let i = 0; i < factors.length; i++) sum -= 2 * Math.log(factors[i]);
    else if (lower) for (let i = 0; i < lower.rows; i++) sum += 2 * Math.log(lower.get(i, i));
    return sum;
  }
}

/** The weights for a covariance matrix over `rows` rows, of which those at `kept` are used. */
export function covarianceWeights(sigma: MatrixLike, rows: number, kept: ArrayLike<number> | undefined): Weights {
  const whole = Matrix.from(sigma, 'sigma');
  if (whole.rows !== rows || whole.columns !== rows) {
    throw new RangeError(
      `sigma as a covariance matrix must be ${rows} × ${rows}, but is ${whole.rows} × ${whole.columns}.`,
    );
  }
  const size = kept?.length ?? rows;
  const covariance = new Matrix(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      const [row, column] = kept ? [kept[i], kept[j]] : [i, j];
      const tolerance =
        1e-8 * Math.sqrt(Math.abs(whole.get(row, row))) * Math.sqrt(Math.abs(whole.get(column, column)));
      if (!(Math.abs(whole.get(row, column) - whole.get(column, row)) <= tolerance)) {
        throw new RangeError(
          `sigma as a covariance matrix must be finite and symmetric, but is not at [${row}][${column}].`,
        );
      }
      covariance.set(i, j, whole.get(row, column));
    }
  }
  const lower = new Matrix(size, size);
  if (!factorCholeskyByRows(covariance, lower))
    throw new RangeError('sigma as a covariance matrix must be positive definite.');
  return new Weights(undefined, lower);
}
