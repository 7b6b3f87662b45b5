// Scaling by powers of two, which takes the units out of a matrix and rounds nothing.
import { Matrix } from './matrix.ts';
import { reciprocalPower, unitFactor } from './vector.ts';

/** The factors that bring each row's largest entry near 1. */
export function rowFactors(a: Matrix): Float64Array {
  const factors = new Float64Array(a.rows);
  for (let i = 0; i < a.rows; i++) factors[i] = unitFactor(a.row(i));
  return factors;
}

/** The factors that bring each column's largest entry near 1. */
export function columnFactors({ rows, columns, data }: Matrix): Float64Array {
  const largest = new Float64Array(columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) largest[j] = Math.max(largest[j], Math.abs(data[i * columns + j]));
  }
  return largest.map(reciprocalPower);
}

/** diag(factors)·A */
export function scaleRows({ rows, columns, data }: Matrix, factors: Float64Array): Matrix {
  const out = new Float64Array(data.length);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < columns; j++) out[i * columns + j] = factors[i] * data[i * columns + j];
  return new Matrix(rows, columns, out);
}

/** A·diag(factors) */
export function scaleColumns({ rows, columns, data }: Matrix, factors: Float64Array): Matrix {
  const out = new Float64Array(data.length);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < columns; j++) out[i * columns + j] = factors[j] * data[i * columns + j];
  return new Matrix(rows, columns, out);
}
