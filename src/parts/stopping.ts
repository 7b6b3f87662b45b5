import { callable, nonNegative } from '../core/options.ts';
import { maxNorm } from '../linalg/vector.ts';

/** What a stopping rule sees of an iteration. Vectors are over the free variables. */
export interface Progress {
  /** Iterations completed, from 1. */
  iteration: number;
  x: Float64Array;
  value: number;
  gradient: Float64Array;
  /** The point before this iteration. */
  previousX: Float64Array;
  /** The value before this iteration. */
  previousValue: number;
}

/** Says after each iteration whether to stop. It keeps no state. Whether the run succeeded is checked separately. */
export type StoppingRule = (progress: Progress) => boolean;

/**
 * Stops when an iteration fails to lower the value.
 *
 * @example
 * descent({ direction: steepestDescent(), lineSearch: fixedStep(0.1), stop: monotony() });
 */
export function monotony(): StoppingRule {
  return ({ value, previousValue }) => value >= previousValue;
}

/**
 * Stops when the value changes by no more than `tolerance`.
 *
 * @example
 * descent({ direction: bfgsDirection(), stop: absoluteValueChange(1e-12) });
 */
export function absoluteValueChange(tolerance: number): StoppingRule {
  nonNegative(tolerance, 'tolerance');
  return ({ value, previousValue }) => Math.abs(value - previousValue) <= tolerance;
}

/**
 * Stops when the value changes by no more than `tolerance` times its size.
 *
 * @example
 * descent({ direction: bfgsDirection(), stop: relativeValueChange(1e-10) });
 */
export function relativeValueChange(tolerance: number): StoppingRule {
  nonNegative(tolerance, 'tolerance');
  return ({ value, previousValue }) => Math.abs(value - previousValue) <= tolerance * Math.abs(previousValue);
}

/**
 * Stops when no variable changes by more than `tolerance`.
 *
 * @example
 * descent({ direction: newtonDirection(), stop: absolutePointChange(1e-8) });
 */
export function absolutePointChange(tolerance: number): StoppingRule {
  nonNegative(tolerance, 'tolerance');
  return ({ x, previousX }) => x.every((position, i) => Math.abs(position - previousX[i]) <= tolerance);
}

/**
 * Stops when no variable changes by more than `tolerance` times its size.
 *
 * @example
 * descent({ direction: newtonDirection(), stop: relativePointChange(1e-8) });
 */
export function relativePointChange(tolerance: number): StoppingRule {
  nonNegative(tolerance, 'tolerance');
  return ({ x, previousX }) =>
    x.every((position, i) => Math.abs(position - previousX[i]) <= tolerance * Math.abs(previousX[i]));
}

/**
 * Stops when no component of the gradient exceeds `tolerance`.
 *
 * @example
 * descent({ direction: conjugateGradient(), stop: gradientNorm(1e-6) });
 */
export function gradientNorm(tolerance: number): StoppingRule {
  nonNegative(tolerance, 'tolerance');
  return ({ gradient }) => maxNorm(gradient) <= tolerance;
}

/**
 * Stops when one of the rules says so.
 *
 * @example
 * anyOf(monotony(), gradientNorm(1e-6));
 */
export function anyOf(...rules: StoppingRule[]): StoppingRule {
  for (const rule of rules) callable(rule, 'A rule of anyOf');
  return (progress) => rules.some((rule) => rule(progress));
}

/**
 * Stops when all the rules say so at once.
 *
 * @example
 * allOf(relativeValueChange(1e-10), relativePointChange(1e-6));
 */
export function allOf(...rules: StoppingRule[]): StoppingRule {
  for (const rule of rules) callable(rule, 'A rule of allOf');
  return (progress) => rules.every((rule) => rule(progress));
}
