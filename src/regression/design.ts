import { checkDenseSize } from '../core/dense-limit.ts';
import { checkedLater, flag, type Rules } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import { isList, readNumber, wrongType } from '../core/replies.ts';
import { Matrix, transposeInto } from '../linalg/matrix.ts';
import { isVector, readColumns, readFiniteVector } from '../linalg/operands.ts';
import { dot } from '../linalg/vector.ts';
import type { WideArray } from './wide.ts';

/** Predictors: a row for each observation, or a plain list where there is only one predictor. */
export type Rows = MatrixLike | ArrayLike<number>;

/** A model fitted to `R`, at new predictors: a number for one observation, and an array for many. */
export interface Predictor<R extends Rows = MatrixLike> {
  (rows: MatrixLike | R): number[];
  (row: R extends ArrayLike<number> ? number : ArrayLike<number>): number;
}

/** The options of every regression. */
export interface RegressionOptions {
  /** Whether the model has a constant term, which comes first in `params`. Default true. */
  intercept?: boolean;
  /** How much each observation counts, such as 1 / sigma². A weight of 0 leaves it out. */
  weights?: ArrayLike<number>;
  /** A name for each predictor, for summaries and warnings. Default `x1`, `x2`, … */
  names?: readonly string[];
}

export const regressionRules: Rules = { intercept: flag, weights: checkedLater, names: checkedLater };

/** A linear model's problem: the matrix of its terms, column after column, and the response. */
export interface Design {
  /** One for each term. */
  names: string[];
  terms: WideArray;
  /** The observations, and then a 0 for each row that holds a penalty. */
  y: Float64Array;
  weights: Float64Array;
  observations: number;
  intercept: boolean;
}

/** Checked predictors, and whether they were a plain list. */
export interface Predictors {
  matrix: Matrix;
  isList: boolean;
}

export function readRows(rows: Rows): Predictors {
  return { matrix: readColumns(rows, 'rows'), isList: isVector(rows) };
}

/** The design of `ols`. A `penalty` adds a row for each predictor, which pulls its coefficient to 0 with that weight. */
export function linearDesign({ matrix }: Predictors, y: unknown, options: RegressionOptions, penalty = 0): Design {
  const { intercept = true } = options;
  const { rows: observations, columns } = matrix;
  const first = Number(intercept);
  const rows = observations + (penalty > 0 ? columns : 0);
  checkDenseSize(Math.max(rows, columns), columns, 'A regression', 'Use fewer predictors.');
  const high = new Float64Array((first + columns) * rows).fill(1, 0, first * observations);
  const transposed = new Matrix(columns, observations, transposeInto(matrix.data, observations, columns));
  for (let j = 0; j < columns; j++) {
    high.set(transposed.row(j), (first + j) * rows);
    if (penalty > 0) high[(first + j) * rows + observations + j] = 1;
  }
  const [response, weights] = [new Float64Array(rows), new Float64Array(rows).fill(penalty)];
  response.set(readFiniteVector(y, 'y', observations));
  weights.set(readWeights(options.weights, observations));
  const names = [...(intercept ? ['intercept'] : []), ...readNames(options.names, columns)];
  return { names, terms: { high }, y: response, weights, observations, intercept };
}

/** One outcome for each row, with false and true as 0 and 1. */
export function readOutcomes(y: unknown, { matrix }: Predictors): Float64Array {
  const asNumber = (entry: unknown): unknown => (typeof entry === 'boolean' ? Number(entry) : entry);
  return readFiniteVector(Array.isArray(y) ? y.map(asNumber) : y, 'y', matrix.rows);
}

export function readWeights(given: unknown, rows: number): Float64Array {
  if (given === undefined) return new Float64Array(rows).fill(1);
  const weights = readFiniteVector(given, 'weights', rows);
  const index = weights.findIndex((weight) => weight < 0);
  if (index >= 0) throw new RangeError(`weights[${index}] must be zero or more, but is ${weights[index]}.`);
  if (weights.every((weight) => weight === 0)) throw new RangeError('Every weight is 0, so there is nothing to fit.');
  return weights;
}

function readNames(names: unknown, columns: number): string[] {
  if (names === undefined) return Array.from({ length: columns }, (_, j) => `x${j + 1}`);
  if (!Array.isArray(names) || !names.every((name) => typeof name === 'string')) {
    throw wrongType('names', 'an array of strings', names);
  }
  if (names.length === columns) return names;
  throw new RangeError(`names must have one entry for each of the ${columns} predictors, but has ${names.length}.`);
}

/** The form of the predictors that a model was fitted to. */
export interface Form {
  columns: number;
  isList: boolean;
}

export function formOf({ matrix, isList }: Predictors): Form {
  return { columns: matrix.columns, isList };
}

/** Reads new predictors, and says whether they were one observation. A missing value is let through as NaN. */
export function readLike(form: Form, given: unknown): { matrix: Matrix; isSingle: boolean } {
  if (isList(given) && given.length === 0) return { matrix: new Matrix(0, form.columns), isSingle: false };
  if (typeof given === 'number' && form.columns === 1) return { matrix: Matrix.from([[given]]), isSingle: true };
  const isSingle = isVector(given) && !form.isList;
  const matrix = !isVector(given)
    ? Matrix.from(given as MatrixLike, 'rows')
    : new Matrix(isSingle ? 1 : given.length, isSingle ? given.length : 1, Float64Array.from(given, readEntry));
  if (matrix.columns === form.columns) return { matrix, isSingle };
  throw new RangeError(`Each row must have ${form.columns} predictors, as in the fit, but has ${matrix.columns}.`);
}

function readEntry(entry: unknown): number {
  return readNumber(entry, 'A predictor');
}

/** Gives a model its `predict`, hidden so that the model stays plain data to JSON and `postMessage`. */
export function withPredict<Model extends object, R extends Rows>(
  model: Model,
  form: Form,
  at: (row: Float64Array) => number,
): Model & { predict: Predictor<R> } {
  const predict = (given: unknown): number | number[] => {
    const { matrix, isSingle } = readLike(form, given);
    return isSingle ? at(matrix.data) : Array.from({ length: matrix.rows }, (_, i) => at(matrix.row(i)));
  };
  return Object.defineProperty(model, 'predict', { value: predict }) as Model & { predict: Predictor<R> };
}

/** The linear combination of one row's predictors. */
export function combination(params: Float64Array, intercept: boolean): (row: Float64Array) => number {
  const [constant, slopes] = intercept ? [params[0], params.subarray(1)] : [0, params];
  return (row) => constant + dot(row, slopes);
}
