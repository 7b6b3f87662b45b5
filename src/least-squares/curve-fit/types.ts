import type { Bound, Bounds } from '../../core/bounds.ts';
import type { DerivedQuantity } from '../../core/model-traits.ts';
import type { ArrayIn, MatrixLike, Point, VectorLike } from '../../core/point.ts';
import type { Mode, Reply } from '../../core/protocol.ts';
import type { Result } from '../../core/status.ts';
import type { ConstraintOptions } from '../../minimize/constrained/types.ts';
import type { FitOptions } from '../types.ts';

/** A column of data. `null` marks a missing value, as NaN does. */
export type Column = ArrayLike<number | null>;

/**
 * The predictors of a fit: one column, a record of columns, or a list of rows, as arrays or objects. Use as `X extends
 * Predictors<X>`.
 */
export type Predictors<X> = Column | readonly object[] | (object & { readonly [Key in keyof X]: Column });

/** What a model function receives for one row of the predictors `X`. */
export type Row<X> = X extends Column
  ? number
  : X extends readonly ArrayLike<number>[]
    ? number[]
    : X extends readonly (infer Entry)[]
      ? Entry
      : { -readonly [Key in keyof X]: number };

/**
 * A fit's start: as any other, but `null` asks the fit to search for that parameter. Use as `S extends FitStart<S>`.
 */
export type FitStart<S> =
  | Float64Array
  | readonly (number | null)[]
  | (object & { readonly [Key in keyof S]: number | null | ArrayIn<S> });

/** With no start, the parameters are a list or a record, whichever the model function reads. */
type Discovered = number[] & Record<string, number>;

/** The parameters that a model function receives for the start `S`, which may be missing. */
export type FitParameters<S> = [S] extends [undefined] ? Discovered : Point<S>;

/** The response of a fit: one column, or a record with a column for each output. Use as `Y extends Responses<Y>`. */
export type Responses<Y> = Column | (object & { readonly [Key in keyof Y]: Column });

/** A `Value` for each output of the response `Y`. */
export type Outputs<Y, Value> = Y extends Column ? Value : { [Key in keyof Y]: Value };

/** A model that is called for one row at a time. */
export type ModelFunction<X, P, M extends Mode = 'sync'> = (x: Row<X>, params: P) => Reply<number, M>;

/** The options of `curveFit`, for predictors `X`, parameters `P` and the start `S` that shapes them. */
export interface CurveFitOptions<X, P, S = P, M extends Mode = 'sync'> extends Omit<
  FitOptions<P>,
  'lossScale' | 'bounds'
> {
  /** Limits that no evaluation of the model ever crosses. An initial guess outside them is moved onto them. */
  bounds?: Bounds<P> | (P extends Discovered ? Bounds<Record<string, number>> : never);
  /** Where the parameters start, which also sets their shape. Without it, the fit searches for an initial guess. */
  start?: S;
  /** The uncertainty of y: one standard deviation for all rows, one for each, or a covariance matrix. */
  sigma?: number | Column | MatrixLike;
  /** The standard deviations of x, for orthogonal distance regression. With several predictors, a record of them. */
  sigmaX?: number | Column | { readonly [Key in keyof X]?: number | Column };
  /** With `poisson`, y holds counts and the model is their mean. The default is `normal`: least squares. */
  likelihood?: 'normal' | 'poisson';
  /** What the parameters must satisfy, as in `minimize`. */
  constraints?: ConstraintOptions<P, M>['constraints'];
  /** The size of residual beyond which the loss treats it as an outlier. `auto` estimates it from the residuals. */
  lossScale?: number | 'auto';
  /**
   * Takes `sigma` at face value. By default only its ratios count, and the scatter of the data sets the errors; but for
   * counts the default is true.
   */
  absoluteSigma?: boolean;
  /** What to do with a row that holds NaN or `null`: `raise` (the default) names it, `omit` leaves it out. */
  nanPolicy?: 'raise' | 'omit';
  /** The derivatives of a model function by its parameters, at one row. */
  jacobian?: (x: Row<X>, params: P) => Reply<VectorLike<P>, M>;
}

/** The label of a group. Labels that are written the same, such as 7 and '7', are one. */
export type GroupLabel = string | number | boolean;

/** The options of `curveFitEach`. */
export interface CurveFitEachOptions<X, P, S = P, M extends Mode = 'sync'> extends CurveFitOptions<X, P, S, M> {
  /** A label for each row, which says to which curve it belongs. */
  groups: ArrayLike<GroupLabel | null>;
}

/**
 * The options of `curveFit` with groups. A name such as `ec50` means that of every group, and `ec50[A]` that of one.
 */
export interface GroupedFitOptions<X, P, S = P, M extends Mode = 'sync'>
  extends
    Omit<CurveFitOptions<X, Record<string, number>, S, M>, 'jacobian' | 'bounds' | 'fixed'>,
    Pick<CurveFitEachOptions<X, P, S, M>, 'groups' | 'jacobian'> {
  /** The parameters, by name or index, that have one value for all groups. */
  shared?: readonly (string | number)[];
  /** Limits that no evaluation of the model ever crosses. */
  bounds?: Readonly<Record<string, Bound | null>> | readonly (Bound | null)[];
  /** Parameters that keep their starting values. */
  fixed?: readonly (string | number)[];
}

/** The fitted curve: a number for one row, an array for many. A fit with groups needs the label of one. */
export interface Predict<X, M extends Mode = 'sync'> {
  (x: Row<X>, group?: GroupLabel): Predicted<number, M>;
  (x: Float64Array, group?: GroupLabel): Predicted<Float64Array, M>;
  (
    x: X extends Column
      ? ArrayLike<number>
      : X extends readonly ArrayLike<number>[]
        ? readonly ArrayLike<number>[]
        : X extends readonly (infer Entry)[]
          ? readonly Entry[]
          : { readonly [Key in keyof X]: ArrayLike<number> },
    group?: GroupLabel,
  ): Predicted<number[], M>;
}

type Predicted<Value, M extends Mode> = M extends 'async' ? Value | Promise<Value> : Value;

/** The result of `curveFit`. Matrices have a row and a column for each parameter, in the order of `params`. */
export interface CurveFitResult<P, X = Column, M extends Mode = 'sync'> extends Result {
  /** The fitted parameters, or the best found. */
  params: P;
  /** Their standard errors: 0 where fixed, Infinity where the data do not determine them. */
  stderr: P;
  /** The covariance of the parameters. */
  covariance: number[][];
  /** The correlation of the parameters. */
  correlation: number[][];
  /** y minus the model, for each row that was used. They are not divided by `sigma`. */
  residuals: Float64Array;
  /** The sum of squared residuals, weighted by `sigma`. With `sigmaX`, of the distances; of counts, the deviance. */
  chiSquare: number;
  /** With a Poisson likelihood: twice the log-likelihood that the model falls short of a perfect one. */
  deviance?: number;
  /** With `groups`, their labels in order of first appearance. */
  groups?: string[];
  /** With `lossScale: 'auto'`, the scale that was found. */
  lossScale?: number;
  /** `chiSquare` over `dof`. */
  reducedChiSquare: number;
  /** Degrees of freedom: the number of rows less `rank`. */
  dof: number;
  /** How many independent combinations of the free parameters the data determine. */
  rank: number;
  /** The fraction of y's weighted variance that the model explains. */
  rSquared: number;
  /** Akaike's information criterion, −2·ln L + 2·rank. The size of normal errors does not count as a parameter. */
  aic: number;
  /** The Bayesian information criterion, −2·ln L + rank·ln(rows). */
  bic: number;
  /** Of a named model, quantities that follow from its parameters, such as a peak's `fwhm` and `area`. */
  derived?: Record<string, DerivedQuantity>;
  /** What to know before trusting the numbers, a sentence each. */
  warnings: string[];
  /** The fitted curve at new predictors. JSON and `postMessage` leave it out. */
  predict: Predict<X, M>;
}

/** The options of a fit that is vectorized or has several outputs. `G` is the type of its `groups`, if it has any. */
export type OutputsFitOptions<X, Y, S, G, M extends Mode = 'sync'> = Omit<
  [G] extends [undefined] ? CurveFitOptions<X, FitParameters<S>, S, M> : GroupedFitOptions<X, FitParameters<S>, S, M>,
  'start' | 'groups' | 'sigma' | 'jacobian'
> & {
  /** The uncertainty of y. With several outputs: the same for all, or a record with that of each. */
  sigma?: Y extends Column ? number | Column | MatrixLike : number | Column | Outputs<Y, number | Column>;
};

/** The result of such a fit. The residuals of several outputs follow one another. */
export interface OutputsFitResult<X, Y, S, G, M extends Mode = 'sync'> extends Omit<
  CurveFitResult<[G] extends [undefined] ? FitParameters<S> : Record<string, number>>,
  'predict'
> {
  /** The fitted curves at new predictors, in the shape of y. */
  predict: {
    (x: Row<X>, group?: GroupLabel): Predicted<Outputs<Y, number>, M>;
    (x: Float64Array, group?: GroupLabel): Predicted<Outputs<Y, Float64Array>, M>;
    (x: X extends Column ? ArrayLike<number> : X, group?: GroupLabel): Predicted<Outputs<Y, number[]>, M>;
  };
}
