import { nonNegative } from '../../core/options.ts';
import { fixedPoint } from '../../roots/scalar/index.ts';
import { ravel, readArray, reshape, type Nested, type Shaped } from '../arrays.ts';
import { bindShaped, type Extra, type Of, type WithArgs } from '../calls.ts';
import { RuntimeError } from '../errors.ts';
import { renamed, renamedWord, shared, table, translate, type Keywords } from '../keywords.ts';
import { messageOf } from '../results.ts';

const fixedKeywords = table(() => ({
  args: shared.args,
  xtol: renamed('rtol', nonNegative),
  maxiter: shared.maxiter,
  method: renamedWord('method', { del2: 'aitken', iteration: 'plain' }),
}));

/**
 * Finds a point where `func(x) = x`, in the shape of `x0`.
 *
 * @example
 * fixed_point(Math.cos, 1); // 0.739085…
 */
export function fixed_point<X extends Nested, A extends Extra = []>(
  func: Of<Shaped<X>, A, Nested>,
  x0: X,
  keywords: Keywords<typeof fixedKeywords, WithArgs<A>> = {},
): Shaped<X> {
  const settings = { rtol: 1e-8, maxIterations: 500, ...translate('fixed_point', keywords, fixedKeywords) };
  const found = fixedPoint(bindShaped(func, keywords.args, 'func', x0), readArray(ravel(x0), 'x0'), settings);
  if (found.success) return reshape(found.x, x0);
  throw new RuntimeError(
    `Failed to converge after ${found.iterations} iterations, value is ${found.x}. ${messageOf(found)}`,
  );
}
