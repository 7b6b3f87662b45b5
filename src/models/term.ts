export type Values = Record<string, number>;

/** The data as a term sees them when it looks for an initial guess. */
export interface Sample {
  /** In ascending order. */
  x: Float64Array;
  /** What the other terms of the sum leave of y. */
  y: Float64Array;
  low: number;
  span: number;
  /** The usual distance between neighbouring values of x. */
  step: number;
}

/** One model of the catalogue, which may stand alone or in a sum. */
export interface Term {
  description: string;
  /** Its formula in `x`, without the offset. It is a linear combination of the parameters in `linear`. */
  text: string;
  parameters: readonly string[];
  linear: readonly string[];
  /** `offset`: the parameter `offset` is added, unless another term has a level. `own`: `text` holds a level. */
  level?: 'offset' | 'own';
  /** Parameters that cannot be negative. */
  positive?: readonly string[];
  /** Parameters between 0 and 1. */
  fractions?: readonly string[];
  /** Values to try for the parameters that are not linear. Neighbours in the list should be alike. */
  guesses?(sample: Sample): Values[];
  /** Two terms that together resemble this one, for where one has been fitted to a pair. */
  split?(values: Values): [Values, Values];
  /** The values that change when the same curve is written in conventional form. */
  conventional?(values: Values): Values | false;
  /** Repeats of the term are numbered in ascending order of this parameter. */
  order?: string;
  /** Formulas in the parameters. */
  derived?: Readonly<Record<string, string>>;
  /** Of a peak whose width at half height has no closed form: a length of about that size. */
  widthScale?(values: Values): number;
  /** It takes a power or the logarithm of x, which therefore cannot be negative. */
  needsPositiveX?: boolean;
  /** Averaging neighbouring rows could erase it. */
  oscillates?: boolean;
}
