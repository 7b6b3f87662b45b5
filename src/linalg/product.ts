import { Matrix } from './matrix.ts';

/** A·B, for small matrices. */
export function product(a: Matrix, b: Matrix): Matrix {
  const { columns, data } = b;
  const out = new Float64Array(a.rows * columns);
  for (let i = 0; i < a.rows; i++) {
    for (let k = 0; k < a.columns; k++) {
      const factor = a.data[i * a.columns + k];
      for (let j = 0; j < columns; j++) out[i * columns + j] += factor * data[k * columns + j];
    }
  }
  return new Matrix(a.rows, columns, out);
}
