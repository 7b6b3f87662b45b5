import { callable, checkOptions, finite, flag, numberThat, type Rules } from '../core/options.ts';
import { toArray } from '../core/point.ts';
import { Random } from '../core/random.ts';
import { readNumber, readVector } from '../core/replies.ts';
import { readOutcomes, readRows, type Rows } from './design.ts';
import type { Learner, Predicts } from './pipeline.ts';

/** The options of `crossValidate`. */
export interface CrossValidateOptions {
  /** How many parts the rows are cut into. Default 5. */
  folds?: number;
  /** Deals the rows out at random. By default each fold is a run of consecutive rows, unless a `seed` is given. */
  shuffle?: boolean;
  /** Seeds the shuffle. */
  seed?: number;
  /** Scores one fold. Default: the mean squared error. */
  score?: (actual: number[], predicted: number[]) => number;
}

/** The result of `crossValidate`. */
export interface CrossValidation {
  /** The score of each fold. */
  scores: number[];
  /** Their mean. */
  mean: number;
  /** For each row, the prediction of the model that did not see it. */
  predictions: number[];
}

const rules: Rules = {
  folds: numberThat((value) => Number.isInteger(value) && value >= 2, 'an integer, 2 or more'),
  shuffle: flag,
  seed: finite,
  score: callable,
};

/**
 * Scores a way of fitting on rows that it has not seen: each fold is predicted by a fit to all the others.
 *
 * @example
 * crossValidate(pipeline(standardScaler, ridge), rows, y, { folds: 5 }).mean;
 */
export function crossValidate(
  fit: Learner<Predicts>,
  rows: Rows,
  y: ArrayLike<number> | ArrayLike<boolean>,
  options: CrossValidateOptions = {},
): CrossValidation {
  callable(fit, 'The first argument of crossValidate');
  checkOptions(options, 'crossValidate', rules);
  const { folds = 5, seed, shuffle = seed !== undefined, score = meanSquaredError } = options;
  const predictors = readRows(rows);
  const { matrix } = predictors;
  const outcomes = readOutcomes(y, predictors);
  if (folds > matrix.rows) throw new RangeError(`folds must be at most the ${matrix.rows} rows, but is ${folds}.`);
  const order = [...outcomes.keys()];
  if (shuffle) new Random(seed).shuffle(order);
  const rowsAt = (indices: number[]): number[][] => indices.map((i) => toArray(matrix.row(i)));
  const outcomesAt = (indices: number[]): number[] => indices.map((i) => outcomes[i]);
  // The first folds take the rows that are left over.
  const startOf = (fold: number): number =>
    fold * Math.floor(order.length / folds) + Math.min(fold, order.length % folds);

  const predictions = order.map(() => NaN);
  const scores = Array.from({ length: folds }, (_, fold) => {
    const training = order.slice();
    const test = training.splice(startOf(fold), startOf(fold + 1) - startOf(fold));
    const model = fit(rowsAt(training), outcomesAt(training));
    callable(model?.predict, "The fitted model's predict");
    const predicted = toArray(readVector(model.predict(rowsAt(test)), 'The predictions', test.length));
    test.forEach((row, k) => (predictions[row] = predicted[k]));
    return readNumber(score(outcomesAt(test), predicted), 'The score');
  });
  return { scores, mean: scores.reduce((sum, value) => sum + value) / folds, predictions };
}

function meanSquaredError(actual: number[], predicted: number[]): number {
  return actual.reduce((sum, value, i) => sum + (value - predicted[i]) ** 2, 0) / actual.length;
}
