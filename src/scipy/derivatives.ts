import { SQRT_EPSILON } from '../core/numbers.ts';
import { oneOf, type Check } from '../core/options.ts';
import { Random } from '../core/random.ts';
import { readVector } from '../core/replies.ts';
import { isSymbolic } from '../core/symbolic.ts';
import { Jacobian } from '../derivatives/jacobian.ts';
import { rosenbrock } from '../derivatives/rosenbrock.ts';
import { complexStep } from '../formula/complex-step.ts';
import type { Formula } from '../formula/formula.ts';
import { addScaled, dot, norm, subtract } from '../linalg/vector.ts';
import { toArray } from '../core/point.ts';
import { readArray, transposed, type Argument, type Numbers } from './arrays.ts';
import { bindVector, type Extra, type Of, type WithArgs } from './calls.ts';
import { jacobianAt } from './jacobian-at.ts';
import { own, renamed, shared, table, translate, type Keywords, type Settings } from './keywords.ts';

/** A scheme of finite differences. The complex step, `cs`, needs a formula. */
export type Scheme = '2-point' | '3-point' | 'cs';

/** The check of a derivative that is a function or a `Scheme`, once `resolveComplexStep` has seen it. */
export const checkScheme: Check = (value, name) => {
  if (value === 'cs') {
    throw new TypeError(
      `${name}: "cs" needs a formula to differentiate, since JavaScript has no complex numbers. Use formula(text) from "nadir", or "3-point".`,
    );
  }
  if (typeof value !== 'function' && !isSymbolic(value)) oneOf(['2-point', '3-point', 'cs'])(value, name);
};

/** For `cs` and a formula `f`, the function that gives its `kind` of derivative. Any other `scheme` is returned. */
export function resolveComplexStep<S>(f: unknown, scheme: S, kind: 'gradient' | 'jacobian', step?: unknown): S {
  if (scheme !== 'cs' || !isSymbolic(f)) return scheme;
  const settings = translate('"cs"', { step }, { step: shared.relativeStep });
  return complexStep(f as Formula, settings)[kind] as S;
}

/** `2-point` is nadir's default: forward differences, which turn central only where they fall short. */
export function schemeSettings(scheme: unknown): Settings {
  return scheme === '3-point' ? { differences: 'central' } : {};
}

const tables = table(() => {
  const estimate = { epsilon: renamed<Numbers>('absoluteStep'), args: shared.args };
  const direction = own<'all' | 'random'>('compares every component, or one slope', oneOf(['all', 'random']));
  return { estimate, check: { ...estimate, direction, rng: shared.seed, seed: shared.seed } };
});

/**
 * The gradient, or for several outputs the Jacobian, by forward differences with the absolute step `epsilon`.
 *
 * @example
 * approx_fprime([1, 1], ([x, y]) => x * x + 200 * y * y); // about [2, 400]
 */
export function approx_fprime<X extends Numbers, Reply extends Numbers, A extends Extra = []>(
  xk: X,
  f: Of<Argument<X>, A, Reply>,
  keywords?: Numbers | Keywords<typeof tables.estimate, WithArgs<A>>,
): Reply extends number ? number[] : number[][];
export function approx_fprime(xk: unknown, f: unknown, keywords: number | object = {}): number[] | number[][] {
  // `epsilon` is nearly always given in order, since Python's further arguments follow it.
  const given: Settings =
    typeof keywords === 'number' || 'length' in keywords ? { epsilon: keywords } : { ...keywords };
  const settings = translate('approx_fprime', given, tables.estimate);
  const rows = forwardDifferences(bindVector(f, given.args, 'f'), readArray(xk, 'xk'), settings);
  return rows.length === 1 ? rows[0] : rows;
}

/**
 * The Euclidean distance between `grad(x0)` and forward differences of `func`.
 *
 * @example
 * check_grad(rosen, rosen_der, [1.5, -1.5]); // about 3e-5
 */
export function check_grad<X extends Numbers, A extends Extra = []>(
  func: Of<Argument<X>, A, Numbers>,
  grad: Of<Argument<X>, A, Numbers | readonly ArrayLike<number>[]>,
  x0: X,
  keywords: Keywords<typeof tables.check, WithArgs<A>> = {},
): number {
  const settings = translate('check_grad', keywords, tables.check);
  const x = readArray(x0, 'x0');
  const f = bindVector(func, keywords.args, 'func');
  const supplied = readVector(Array.from(bindVector(grad, keywords.args, 'grad')(x.slice())).flat(), 'grad');
  if (keywords.direction !== 'random') {
    const estimate = readVector(forwardDifferences(f, x, settings).flat(), 'The differences', supplied.length);
    return norm(subtract(estimate, supplied, estimate));
  }
  if (supplied.length !== x.length) throw new RangeError("'random' can only be used with scalar valued func.");
  const random = new Random(settings.seed as number | undefined);
  const direction = supplied.map(() => random.normal());
  const along = ([t]: number[]) => f(toArray(addScaled(Float64Array.from(x), t, direction, direction.slice())));
  return Math.abs(forwardDifferences(along, [0], settings)[0][0] - dot(supplied, direction));
}

function forwardDifferences(f: (x: number[]) => number[], x: number[], { absoluteStep = SQRT_EPSILON }: Settings) {
  const options = { differences: 'forward' as const, absoluteStep };
  return jacobianAt(f, x, (source) => new Jacobian(source, options)).toArray();
}

/**
 * Rosenbrock's function, in any number of variables. Of a matrix, it gives the value at each column.
 *
 * @example
 * rosen([1, 1, 1]); // 0
 */
export function rosen(x: readonly ArrayLike<number>[]): number[];
export function rosen(x: ArrayLike<number>): number;
export function rosen(x: ArrayLike<number> | readonly ArrayLike<number>[]): number | number[] {
  if (typeof x?.[0] !== 'object') return rosenbrock.value(x as ArrayLike<number>);
  return transposed(x, 'x')
    .toArray()
    .map((column) => rosenbrock.value(column));
}

/**
 * The gradient of `rosen`.
 *
 * @example
 * rosen_der([0, 0]); // [-2, 0]
 */
export function rosen_der(x: ArrayLike<number>): number[] {
  return rosenbrock.gradient(x);
}

/**
 * The Hessian of `rosen`.
 *
 * @example
 * rosen_hess([0, 0]); // [[2, 0], [0, 200]]
 */
export function rosen_hess(x: ArrayLike<number>): number[][] {
  return rosenbrock.hessian(x);
}

/**
 * The Hessian of `rosen`, times `p`.
 *
 * @example
 * rosen_hess_prod([0, 0], [1, 1]); // [2, 200]
 */
export function rosen_hess_prod(x: ArrayLike<number>, p: ArrayLike<number>): number[] {
  return rosenbrock.hessianProduct(x, p);
}
