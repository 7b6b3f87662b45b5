import { toArray } from '../core/point.ts';
import { covarianceOf, spreadOf } from '../linalg/covariance.ts';
import { Matrix } from '../linalg/matrix.ts';
import { continuous } from '../stats/distributions/distribution.ts';
import { normalLaw } from '../stats/distributions/elementary-laws.ts';
import { studentLaw } from '../stats/distributions/gamma-laws.ts';
import { criticalValue, type LevelOptions } from '../stats/level.ts';

/** A model's coefficients, and how sure they are. Each list has an entry for each term. */
export interface Coefficients {
  /** The names of the terms. */
  names: string[];
  /** The coefficients, with the intercept first. */
  params: number[];
  /** Their standard errors: Infinity where the data do not determine them. */
  stderr: number[];
  /** The two-sided p-value of each against 0. */
  p: number[];
  /** Their confidence intervals, at the option `level`. */
  intervals: [low: number, high: number][];
  /** Their covariance. */
  covariance: number[][];
}

export interface Estimates {
  names: string[];
  params: Float64Array;
  /** Its product with its transpose is the covariance. */
  root: Matrix;
  undetermined: Set<number>;
  /** Infinity where the errors' size is known. */
  dof: number;
}

/** The coefficients, and the ratio of each to its standard error. */
export function infer(
  { names, params, root, undetermined, dof }: Estimates,
  options: LevelOptions,
): [Coefficients, number[]] {
  const isKnown = (j: number): boolean => dof > 0 && !undetermined.has(j);
  const { deviations, correlation } = spreadOf(root, isKnown);
  const stderr = toArray(deviations);
  const ratios = stderr.map((error, j) => (isKnown(j) ? params[j] / error : NaN));
  const reach = criticalValue(options, dof);
  const { sf } = continuous(dof > 0 && dof < Infinity ? studentLaw(dof) : normalLaw);
  const coefficients: Coefficients = {
    names,
    params: toArray(params),
    stderr,
    p: ratios.map((ratio) => 2 * sf(Math.abs(ratio))),
    intervals: stderr.map((error, j) => [params[j] - reach * error, params[j] + reach * error]),
    covariance: new Matrix(names.length, names.length, covarianceOf(correlation, deviations)).toArray(),
  };
  return [coefficients, ratios];
}
