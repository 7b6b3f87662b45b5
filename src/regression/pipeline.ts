import { EPSILON } from '../core/numbers.ts';
import { callable } from '../core/options.ts';
import { toArray, type MatrixLike } from '../core/point.ts';
import { meanOf, spreadAbout } from '../stats/moments.ts';
import { formOf, readLike, readOutcomes, readRows, type Predictor, type Rows } from './design.ts';

/** Fits a model to rows and outcomes, as `ols` and `ridge` do. */
export type Learner<Model> = (rows: number[][], y: number[]) => Model;

/** The least that `pipeline` and `crossValidate` need of a model. */
export interface Predicts {
  predict(rows: number[][]): ArrayLike<number>;
}

/** A step of a pipeline that has seen its training rows. */
export interface Transformer {
  transform(rows: number[][]): number[][];
}

/** The result of `standardScaler`. */
export interface Scaler {
  /** The mean of each column. */
  mean: number[];
  /** The standard deviation of each, with n in the divisor; 1 for a constant column. */
  scale: number[];
  /** Each column less its mean, over its scale. */
  transform(rows: Rows): number[][];
}

/** What a pipeline returns once it is fitted. */
export interface PipelineModel<Model, R extends Rows = MatrixLike> {
  /** The fitted steps before the last. */
  steps: Transformer[];
  /** The last step's model, which knows only the transformed rows. */
  model: Model;
  /** Transforms new rows as the training rows were, and predicts. */
  predict: Predictor<R>;
}

/**
 * Learns the mean and the standard deviation of each column, so as to scale these rows or others.
 *
 * @example
 * standardScaler([[1, 10], [3, 30]]).transform([[2, 40]]); // [[0, 2]]
 */
export function standardScaler(rows: Rows): Scaler {
  const predictors = readRows(rows);
  const form = formOf(predictors);
  const columns = predictors.matrix.transpose();
  const mean = Array.from({ length: form.columns }, (_, j) => meanOf(columns.row(j)));
  const scale = mean.map((centre, j) => {
    const spread = spreadAbout(columns.row(j), centre);
    // A column that varies only by rounding must not be magnified into a predictor.
    return spread > 2 * EPSILON * Math.abs(centre) ? spread : 1;
  });
  const transform = (given: Rows): number[][] =>
    readLike(form, given)
      .matrix.toArray()
      .map((row) => row.map((value, j) => (value - mean[j]) / scale[j]));
  return Object.defineProperty({ mean, scale }, 'transform', { value: transform }) as Scaler;
}

/**
 * Chains steps that transform the rows with a last one that fits a model. The chain is itself a function of rows and
 * outcomes, and each call fits every step afresh.
 *
 * @example
 * const fit = pipeline(standardScaler, (rows, y) => ridge(rows, y, { alpha: 1 }));
 * fit(rows, y).predict(newRows);
 */
export function pipeline<Model extends Predicts>(
  ...stages: [...Learner<Transformer>[], Learner<Model>]
): <R extends Rows>(rows: R, y: ArrayLike<number> | ArrayLike<boolean>) => PipelineModel<Model, R> {
  if (stages.length === 0) throw new RangeError('pipeline needs at least a step that fits a model.');
  stages.forEach((stage, index) => callable(stage, `Step ${index + 1} of pipeline`));
  return <R extends Rows>(rows: R, y: unknown) => {
    const predictors = readRows(rows);
    const form = formOf(predictors);
    const outcomes = readOutcomes(y, predictors);
    let current = predictors.matrix.toArray();
    const steps = stages.slice(0, -1).map((stage, index) => {
      const step = stage(current, toArray(outcomes)) as Transformer;
      callable(step?.transform, `The transform of step ${index + 1} of pipeline`);
      current = step.transform(current);
      return step;
    });
    const model = stages[steps.length](current, toArray(outcomes)) as Model;
    callable(model?.predict, 'The predict of the last step of pipeline');
    const predict = (given: unknown): number | number[] => {
      const { matrix, isSingle } = readLike(form, given);
      const values = model.predict(steps.reduce((passed, step) => step.transform(passed), matrix.toArray()));
      return isSingle ? values[0] : Array.from(values);
    };
    return Object.defineProperty({ steps, model }, 'predict', { value: predict }) as PipelineModel<Model, R>;
  };
}
