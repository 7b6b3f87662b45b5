import { solve } from '../../core/drive-sync.ts';
import { callable, oneOf } from '../../core/options.ts';
import { toArray, type MatrixLike } from '../../core/point.ts';
import { isList } from '../../core/replies.ts';
import { curveFitJob } from '../../least-squares/curve-fit/job.ts';
import { contextOf, type FitContext } from '../../least-squares/curve-fit/result.ts';
import type { Column, CurveFitResult } from '../../least-squares/curve-fit/types.ts';
import { atLeast1d, item, ravel, readArray, type Numbers } from '../arrays.ts';
import { readBoundSides } from '../bounds.ts';
import { throughMap } from '../calls.ts';
import type { Scheme } from '../derivatives.ts';
import { RuntimeError, warn } from '../errors.ts';
import { moot, own, ownFlag, renamed, renamedFlag, shared, table, translate } from '../keywords.ts';
import type { Flag, Given, Keywords, When } from '../keywords.ts';
import { messageOf } from '../results.ts';
import { pivot } from './factors.ts';
import { checkEnoughRows, fitKeywords, placeSettings } from './keywords.ts';
import type { FitInfo } from './leastsq.ts';

const curveKeywords = table(() => ({
  ...fitKeywords.minpack,
  ...fitKeywords.squares,
  col_deriv: ownFlag('either will do, since jac gives the slopes at one point'),
  jac_sparsity: moot<MatrixLike>('every parameter is differenced by itself'),
  p0: own<Numbers>('the start'),
  sigma: renamed<Numbers | MatrixLike>('sigma'),
  absolute_sigma: renamedFlag('absoluteSigma'),
  check_finite: ownFlag('NaN in the data always throws, unless nan_policy omits it'),
  nan_policy: renamed<'raise' | 'omit'>('nanPolicy', oneOf(['raise', 'omit'])),
  full_output: shared.full_output,
}));

/** What the model receives for one point of `xdata`. */
type PointOf<X> = X extends Column ? number : number[];
type Model<X, Reply> = (x: PointOf<X>, ...params: number[]) => Reply;

/**
 * Fits `f(x, ...params)` to data. `f` is called for one point at a time, and says by its own parameters how many there
 * are, unless `p0` does. For `xdata` of k rows, `x` is an array of k.
 *
 * @example
 * const [popt, pcov] = curve_fit((x, a, b) => a * x + b, [0, 1, 2, 3], [1, 3.1, 4.9, 7]);
 */
export function curve_fit<X extends Column | readonly Column[], F extends Flag = false>(
  f: Model<X, number>,
  xdata: X,
  ydata: Column,
  keywords: Keywords<typeof curveKeywords, { jac?: Model<X, Numbers> | Scheme | null; full_output?: F }> = {},
): When<
  F,
  [popt: number[], pcov: number[][], infodict: FitInfo, mesg: string, ier: number],
  [popt: number[], pcov: number[][]]
> {
  const settings = translate('curve_fit', keywords, curveKeywords);
  callable(f, 'f');
  if (keywords.nan_policy !== 'omit') checkFinite({ xdata, ydata });
  const start = readStart(f, keywords);
  if (start.length < f.length - 1)
    throw new TypeError(`f takes ${f.length - 1} parameters, but p0 has ${start.length}.`);
  const { bounds, scale = settings.scale } = placeSettings(start, keywords);
  const { jac, max_nfev, method, verbose, workers } = keywords;
  if ((method ?? (bounds ? 'trf' : 'lm')) === 'lm' && ydata?.length > 0) checkEnoughRows(ydata.length, start.length);
  // SciPy's max_nfev leaves out the calls for differences.
  if (max_nfev) settings.maxEvaluations = max_nfev * (typeof jac === 'function' ? 1 : start.length + 1);
  if (typeof jac === 'function') settings.jacobian = (x: never, params: number[]) => atLeast1d(jac(x, ...params));
  if (verbose === 2) settings.callback = printIteration;

  const call = (x: never, params: number[]): number => item(f(x, ...params));
  const model =
    typeof workers === 'function'
      ? (x: never, params: number[]) => throughMap((each: number[]) => call(x, each), workers)(params)
      : call;
  const options = { ...settings, start, bounds, scale };
  const fit = solve(curveFitJob<CurveFitResult<number[]>>(model, byPoint(xdata, ydata), ydata, options));
  if (verbose) console.log(fit.message);
  if (!fit.success)
    throw new RuntimeError(`Optimal parameters not found: ${messageOf(fit, max_nfev ? 'max_nfev' : 'maxfev')}`);
  const isKnown = fit.covariance.flat().every(Number.isFinite);
  if (!isKnown) warn(`The covariance of the parameters could not be estimated. ${fit.warnings.join(' ')}`);
  const pcov = isKnown ? fit.covariance : start.map(() => start.map(() => Infinity));
  return (keywords.full_output ? [fit.params, pcov, infoOf(fit), fit.message, 1] : [fit.params, pcov]) as never;
}

function checkFinite(data: Record<string, unknown>): void {
  for (const [name, values] of Object.entries(data)) {
    if (!isList(values) || !Array.prototype.some.call(ravel(values), (entry) => Number.isNaN(entry ?? NaN))) continue;
    throw new RangeError(`${name} must not contain NaN. Set nan_policy: 'omit' to leave such points out.`);
  }
}

function printIteration({ iteration, value }: { iteration: number; value: number }): void {
  console.log(`${iteration}: cost ${value / 2}`);
}

/** `p0`; or else ones, moved inside the bounds as SciPy moves them. */
function readStart(f: { length: number }, { p0, bounds }: Given<typeof curveKeywords>): number[] {
  if (p0 !== undefined && p0 !== null) return readArray(p0, 'p0');
  if (f.length < 2) throw new RangeError('The parameters of f do not show how many there are to fit. Give p0.');
  return readBoundSides(bounds ?? [null, null], f.length - 1).map(([low, high]) => {
    if (low > -Infinity) return high < Infinity ? (low + high) / 2 : low + 1;
    return high < Infinity ? high - 1 : 1;
  });
}

/** SciPy has a row of `xdata` for each predictor, and nadir a row for each point. */
function byPoint(xdata: unknown, ydata: Column): unknown {
  if (!Array.isArray(xdata) || !xdata.every((row) => isList(row) && row.length === ydata?.length)) return xdata;
  return Array.from(ydata, (_, i) => xdata.map((row) => row[i]));
}

function infoOf(fit: CurveFitResult<number[]>): FitInfo {
  const { problem, triangle } = contextOf(fit) as FitContext;
  const { size, free } = problem.space;
  const fvec = toArray(problem.data.weights.apply(fit.residuals.map((residual) => -residual)));
  const factors = pivot(triangle ?? new Float64Array((size + 1) ** 2).fill(NaN), size, fvec.length);
  const njev = fit.gradientEvaluations;
  return { fvec, nfev: fit.evaluations, ...(njev > 0 && { njev }), ...factors, ipvt: factors.ipvt.map((j) => free[j]) };
}
