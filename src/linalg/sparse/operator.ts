import type { MatrixOperator } from '../../core/point.ts';
import { Random } from '../../core/random.ts';
import { copyNumbers } from '../../core/replies.ts';
import { norm } from '../vector.ts';

/** A matrix that is known by its products. Each writes to `out`, which is not its argument, and returns it. */
export interface Operator {
  readonly rows: number;
  readonly columns: number;
  times(v: Float64Array, out: Float64Array): Float64Array;
  transposeTimes(u: Float64Array, out: Float64Array): Float64Array;
}

/** So many random products give each column's norm to about a seventh, which is enough for a scale. */
const PROBES = 24;

/** Whether users' code gave a matrix by its products alone. */
export function isOperator(input: unknown): input is MatrixOperator {
  return (
    typeof (input as Partial<MatrixOperator> | null)?.transposeTimes === 'function' && !('starts' in Object(input))
  );
}

/** Users' operator over the columns that are `free`, or all. Its replies are checked, and it cannot spoil a vector. */
export function readOperator(given: MatrixOperator, what: string, free?: readonly number[]): Operator {
  const { rows, columns } = given;
  if (!(Number.isInteger(rows) && Number.isInteger(columns) && rows > 0 && columns > 0) || !given.times) {
    throw new TypeError(`${what} must have rows, columns, times and transposeTimes, as it is an operator.`);
  }
  const [wide, tall] = [new Float64Array(columns), new Float64Array(rows)];
  const places = free ?? Array.from(wide.keys());
  return {
    rows,
    columns: places.length,
    times(v, out) {
      wide.fill(0);
      for (let j = 0; j < places.length; j++) wide[places[j]] = v[j];
      copyNumbers(given.times(wide), `${what} times a vector`, rows, out);
      return out;
    },
    transposeTimes(u, out) {
      tall.set(u);
      copyNumbers(given.transposeTimes(tall), `${what}'s transpose times a vector`, columns, wide);
      for (let j = 0; j < places.length; j++) out[j] = wide[places[j]];
      return out;
    },
  };
}

/**
 * The operator with its rows weighted and its columns of about unit length. `norms` receives what they were divided
 * by: exact for a few columns, and otherwise from E[(Aᵀz)²] for a standard normal z.
 */
export function withUnitColumns(a: Operator, weights: Float64Array, norms: Float64Array): Operator {
  const { rows, columns } = a;
  const [wide, tall] = [new Float64Array(columns), new Float64Array(rows)];
  const weigh = (u: Float64Array, out: Float64Array): Float64Array => {
    for (let i = 0; i < rows; i++) out[i] = weights[i] * u[i];
    return out;
  };
  const divide = (v: Float64Array, out: Float64Array): Float64Array => {
    for (let j = 0; j < columns; j++) out[j] = norms[j] > 0 ? v[j] / norms[j] : 0;
    return out;
  };
  const random = new Random();
  norms.fill(0);
  for (let probe = 0; probe < Math.min(PROBES, columns); probe++) {
    if (columns <= PROBES) {
      wide.fill(0)[probe] = 1;
      norms[probe] = norm(weigh(a.times(wide, tall), tall));
      continue;
    }
    for (let i = 0; i < rows; i++) tall[i] = (weights[i] * random.normal()) / Math.sqrt(PROBES);
    a.transposeTimes(tall, wide);
    for (let j = 0; j < columns; j++) norms[j] = Math.hypot(norms[j], wide[j]);
  }
  return {
    rows,
    columns,
    times: (v, out) => weigh(a.times(divide(v, wide), out), out),
    transposeTimes: (u, out) => divide(a.transposeTimes(weigh(u, tall), out), out),
  };
}

/** The entries of an operator, row after row, from a product for each column. */
export function writeOut(a: Operator, out: Float64Array): Float64Array {
  const [axis, column] = [new Float64Array(a.columns), new Float64Array(a.rows)];
  for (let j = 0; j < a.columns; j++) {
    axis.fill(0)[j] = 1;
    a.times(axis, column).forEach((entry, i) => (out[i * a.columns + j] = entry));
  }
  return out;
}
