// Fits know a named model only through this interface, so that a bundle without `nadir/models` holds none of it.

/** A function of a fit's parameters, with its standard error by the delta method. */
export interface DerivedQuantity {
  value: number;
  stderr: number;
}

/** One curve's rows, and the box in which to look for its parameters. Equal bounds hold a parameter. */
export interface StartRequest {
  x: Float64Array;
  y: Float64Array;
  /** The reciprocal of each row's standard deviation. */
  weights?: Float64Array;
  /** The fit has a robust loss, so outliers are expected. */
  isRobust?: boolean;
  lower: Float64Array;
  upper: Float64Array;
}

/** What a named model knows beyond its formula, whose one predictor is `x`. Vectors follow `parameters`. */
export interface ModelTraits {
  readonly parameters: readonly string[];
  /** The natural bounds of those parameters that have any. */
  readonly bounds: Readonly<Record<string, readonly [low: number, high: number]>>;
  /** A start for one curve, unless the model is finite at none of those that it tries. Throws for x outside its domain. */
  start(request: StartRequest): Float64Array | undefined;
  /** The parameters of the same curve in conventional form, as a new vector. */
  conventional(values: Float64Array): Float64Array;
  /** Quantities such as a peak's area. Parameters named `sigma[label]` give one for each label: `area[label]`. */
  derived(params: Readonly<Record<string, number>>, covariance: readonly number[][]): Record<string, DerivedQuantity>;
}
