import type { ScalarFunction, ScalarResult } from '../../../parts/interval/curve.ts';
import { BrentHyperbolic, BrentQuadratic } from './brent.ts';
import { Chandrupatla } from './chandrupatla.ts';
import { rootRules, solveBetween, type RootFinderOptions } from './enclose.ts';
import { Enclosure } from './enclosure.ts';
import { Ridder } from './ridder.ts';
import { toms748Rules } from './table.ts';
import { Toms748, type Toms748Tuning } from './toms748.ts';

/**
 * Finds a root between `a` and `b`, where `f` has opposite signs, by
 * bisection: some fifty evaluations, whatever the function.
 * @example
 * bisect((x) => x * x - 2, 0, 2).x; // 1.41421356…
 */
export function bisect(f: ScalarFunction, a: number, b: number, options: RootFinderOptions = {}): ScalarResult {
  return solveBetween('bisect', Enclosure, f, a, b, options);
}

/**
 * Finds a root between `a` and `b`, where `f` has opposite signs, by
 * Ridders' method, which fits an exponential to the ends and the midpoint.
 * @example
 * ridder((x) => Math.exp(x) - 2, 0, 1).x; // 0.69314718…
 */
export function ridder(f: ScalarFunction, a: number, b: number, options: RootFinderOptions = {}): ScalarResult {
  return solveBetween('ridder', Ridder, f, a, b, options);
}

/**
 * Finds a root between `a` and `b`, where `f` has opposite signs, by
 * Brent's method, with inverse quadratic interpolation.
 * @example
 * brentq((x) => Math.cos(x) - x, 0, 1).x; // 0.73908513…
 */
export function brentq(f: ScalarFunction, a: number, b: number, options: RootFinderOptions = {}): ScalarResult {
  return solveBetween('brentq', BrentQuadratic, f, a, b, options);
}

/**
 * Finds a root between `a` and `b`, where `f` has opposite signs, by
 * Brent's method, with hyperbolic interpolation.
 * @example
 * brenth((x) => x * x - 1, -2, 0).x; // -1
 */
export function brenth(f: ScalarFunction, a: number, b: number, options: RootFinderOptions = {}): ScalarResult {
  return solveBetween('brenth', BrentHyperbolic, f, a, b, options);
}

/**
 * Finds a root between `a` and `b`, where `f` has opposite signs, by
 * the method of Alefeld, Potra and Shi, with inverse cubic interpolation.
 * @example
 * toms748((x) => x ** 3 - 2 * x - 5, 2, 3).x; // 2.09455148…
 */
export function toms748(
  f: ScalarFunction,
  a: number,
  b: number,
  options: RootFinderOptions & Toms748Tuning = {},
): ScalarResult {
  return solveBetween('toms748', Toms748, f, a, b, options, { ...rootRules, ...toms748Rules });
}

/**
 * Finds a root between `a` and `b`, where `f` has opposite signs, by
 * Chandrupatla's method, which wastes few evaluations on flat stretches and multiple roots.
 * @example
 * chandrupatla((x) => (x - 3) ** 3, 0, 5).x; // 3
 */
export function chandrupatla(f: ScalarFunction, a: number, b: number, options: RootFinderOptions = {}): ScalarResult {
  return solveBetween('chandrupatla', Chandrupatla, f, a, b, options);
}
