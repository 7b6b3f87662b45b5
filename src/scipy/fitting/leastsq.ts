import { solve } from '../../core/drive-sync.ts';
import { toArray } from '../../core/point.ts';
import { leastSquaresJob } from '../../least-squares/least-squares.ts';
import { chooseMethod } from '../../least-squares/methods/default.ts';
import { ravel, readArray, type Argument, type Nested } from '../arrays.ts';
import { bind, bindJacobian, type Extra, type Of, type WithArgs } from '../calls.ts';
import type { Rows } from '../constraints.ts';
import { warn } from '../errors.ts';
import { own, shared, table, translate, type Flag, type Keywords, type When } from '../keywords.ts';
import { factorsAt, type PivotedFactors } from './factors.ts';
import { checkEnoughRows, fitKeywords, minpackEnding } from './keywords.ts';

const leastsqKeywords = table(() => ({
  ...fitKeywords.minpack,
  args: shared.args,
  Dfun: own('the Jacobian'),
  full_output: shared.full_output,
}));

/** The `infodict` of `leastsq` and `curve_fit`. */
export interface FitInfo extends PivotedFactors {
  /** The residuals at the answer. */
  fvec: number[];
  nfev: number;
  /** Calls of a supplied Jacobian. */
  njev?: number;
}

/**
 * Minimizes a sum of squares by the Levenberg-Marquardt method. `ier` is 1 on success, or 2 or 4 where the caller's `xtol` or `gtol` ended the run.
 *
 * @example
 * const [x, ier] = leastsq(([a, b]) => [a + b - 3, a - b + 1, a * b - 2], [0, 0]); // [1, 2]
 */
export function leastsq<X extends Nested, A extends Extra = [], F extends Flag = false>(
  func: Of<Argument<X>, A, Nested>,
  x0: X,
  keywords: Keywords<
    typeof leastsqKeywords,
    WithArgs<A> & { Dfun?: Of<Argument<X>, A, Rows> | null; full_output?: F }
  > = {},
): When<
  F,
  [x: number[], cov_x: number[][] | null, infodict: FitInfo, mesg: string, ier: number],
  [x: number[], ier: number]
> {
  const settings = translate('leastsq', keywords, leastsqKeywords);
  const { args, Dfun, col_deriv } = keywords;
  if (Dfun) settings.jacobian = bindJacobian(Dfun, args, 'Dfun', col_deriv);
  const start = readArray(ravel(x0), 'x0');
  let nfev = 0;
  const f = bind(func, args, 'func', (reply) => {
    const residuals = ravel(reply) as number[] | undefined;
    if (nfev++ === 0) checkEnoughRows(residuals?.length ?? Infinity, start.length);
    return residuals;
  });
  const found = solve(leastSquaresJob<number[]>(chooseMethod(undefined), f, start, settings));
  const [ier, mesg] = minpackEnding(found, keywords, found.value);
  if (!keywords.full_output) {
    if (!found.success) warn(mesg, 'RuntimeWarning');
    return [found.x, ier] as never;
  }
  const { cov_x, ...factors } = factorsAt(f, found.x, found.residuals, settings);
  const info = {
    fvec: toArray(found.residuals),
    nfev,
    ...(Dfun && { njev: found.gradientEvaluations + 1 }),
    ...factors,
  };
  return [found.x, found.success ? cov_x : null, info, mesg, ier] as never;
}
