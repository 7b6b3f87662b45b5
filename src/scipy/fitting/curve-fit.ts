import { solve } from '../../core/drive-sync.ts';
import { callable, oneOf } from '../../core/options.ts';
import { toArray, type MatrixLike } from '../../core/point.ts';
import { isList, isRecord, readNumber } from '../../core/replies.ts';
import { readData } from '../../least-squares/curve-fit/data.ts';
import { curveFitJob } from '../../least-squares/curve-fit/job.ts';
import { contextOf, type FitContext } from '../../least-squares/curve-fit/result.ts';
import { rowReader } from '../../least-squares/curve-fit/table.ts';
import type { Column, CurveFitResult } from '../../least-squares/curve-fit/types.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { dot } from '../../linalg/vector.ts';
import { atLeast1d, item, ravel, readArray, type Numbers } from '../arrays.ts';
import { readBoundSides } from '../bounds.ts';
import type { Scheme } from '../derivatives.ts';
import { RuntimeError, warn } from '../errors.ts';
import { own, ownFlag, renamed, renamedFlag, shared, table, translate } from '../keywords.ts';
import type { Flag, Given, Keywords, Settings, When } from '../keywords.ts';
import { toDense } from '../operators.ts';
import { gramInverse, pivot, triangleOf } from './factors.ts';
import { checkEnoughRows, fitKeywords, minpackEnding, placeSettings } from './keywords.ts';
import type { FitInfo } from './leastsq.ts';
import { solveSquares, type SquaresCallback } from './solve.ts';

const curveKeywords = table(() => ({
  ...fitKeywords.minpack,
  ...fitKeywords.squares,
  col_deriv: ownFlag('either will do, since jac gives the slopes at one point'),
  p0: own<Numbers>('the initial guess'),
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
  keywords: Keywords<
    typeof curveKeywords,
    { jac?: Model<X, Numbers> | Scheme | null; callback?: SquaresCallback | null; full_output?: F }
  > = {},
): When<
  F,
  [popt: number[], pcov: number[][], infodict: FitInfo, mesg: string, ier: number],
  [popt: number[], pcov: number[][]]
> {
  if (isRecord(keywords) && 'args' in keywords) throw new RangeError("'args' is not a supported keyword argument.");
  const settings = translate('curve_fit', keywords, curveKeywords);
  callable(f, 'f');
  if (ydata?.length === 0) throw new RangeError('`ydata` must not be empty!');
  if (keywords.nan_policy !== 'omit') checkFinite({ xdata, ydata });
  const start = readStart(f, keywords);
  if (start.length < f.length - 1)
    throw new TypeError(`f takes ${f.length - 1} parameters, but p0 has ${start.length}.`);
  const placed = placeSettings(start, keywords);
  const isBounded = (placed.bounds as number[][] | undefined)?.flat().some(Number.isFinite);
  const isMinpack = (keywords.method ?? (isBounded ? 'trf' : 'lm')) === 'lm';
  if (isMinpack && ydata?.length > 0) checkEnoughRows(ydata.length, start.length);
  const { jac } = keywords;
  const problem: Problem = {
    model: (x, params) => item(f(x, ...params)),
    jacobian: typeof jac === 'function' ? (x, params) => atLeast1d(jac(x, ...params)) : undefined,
    x: byPoint(xdata, ydata),
    y: ydata,
    start,
  };
  const isOwn = (keywords.method ?? 'lm') === 'lm' && SQUARES_ONLY.every((name) => (keywords[name] ?? null) === null);
  const fit = isOwn
    ? byCurveFit(problem, keywords, { ...settings, ...placed })
    : bySquares(problem, keywords, settings);

  const { popt, fvec, triangle = new Float64Array((start.length + 1) ** 2).fill(NaN) } = fit;
  const variance = keywords.absolute_sigma ? 1 : fit.value / Math.max(fvec.length - popt.length, 0);
  let pcov = fit.covariance ?? [[NaN]];
  const isKnown = (): boolean => pcov.flat().every(Number.isFinite);
  if (!isKnown() && !(isMinpack && isOwn)) {
    const inverse = gramInverse(triangle, popt.length, !!problem.jacobian, !isMinpack);
    pcov = inverse?.map((row) => row.map((entry) => entry * variance)) ?? pcov;
  }
  if (!isKnown()) {
    warn(`The covariance of the parameters could not be estimated. ${fit.warnings?.join(' ') ?? ''}`);
    pcov = start.map(() => start.map(() => Infinity));
  }
  if (!keywords.full_output) return [popt, pcov] as never;
  const info = {
    fvec,
    nfev: fit.nfev,
    ...(problem.jacobian && { njev: fit.njev }),
    ...pivot(triangle, popt.length, fvec.length),
  };
  return [popt, pcov, info, fit.mesg, fit.ier] as never;
}

/** The keywords that make a fit a run of `least_squares`. */
const SQUARES_ONLY = [
  'loss',
  'diff_step',
  'jac_sparsity',
  'tr_solver',
  'tr_options',
  'max_nfev',
  'callback',
  'verbose',
  'workers',
] as const;

interface Problem {
  model: (x: never, params: number[]) => number;
  jacobian: ((x: never, params: number[]) => unknown) | undefined;
  x: unknown;
  y: Column;
  start: number[];
}

interface Fit extends Pick<FitInfo, 'fvec' | 'nfev' | 'njev'> {
  popt: number[];
  /** The sum of squares or of losses, and the triangle of [J r]. */
  value: number;
  triangle: Float64Array | undefined;
  mesg: string;
  ier: number;
  covariance?: number[][];
  warnings?: string[];
}

/** By nadir's `curveFit`, which looks for another initial guess if this one leads nowhere. */
function byCurveFit(
  { model, jacobian, x, y, start }: Problem,
  keywords: Given<typeof curveKeywords>,
  settings: Settings,
): Fit {
  const fit = solve(curveFitJob<CurveFitResult<number[]>>(model, x, y, { ...settings, jacobian, start }));
  const { problem, triangle } = contextOf(fit) as FitContext;
  const fvec = problem.data.weights.apply(fit.residuals.map((residual) => -residual));
  const value = dot(fvec, fvec);
  const [ier, mesg] = minpackEnding(fit, keywords, value);
  if (!fit.success) throw new RuntimeError(`Optimal parameters not found: ${mesg}`);
  const { params: popt, covariance, warnings, evaluations: nfev, gradientEvaluations: njev } = fit;
  return { popt, fvec: toArray(fvec), value, triangle, nfev, njev, mesg, ier, covariance, warnings };
}

function bySquares(
  { model, jacobian, x, y, start }: Problem,
  keywords: Given<typeof curveKeywords>,
  settings: Settings,
): Fit {
  const { sigma, nanPolicy } = settings;
  const data = readData(x, y, { sigma, nanPolicy } as Parameters<typeof readData>[2]);
  const rowAt = rowReader(data.table) as (row: number) => never;
  const residuals = (params: number[]): number[] =>
    toArray(
      data.weights.apply(data.y.map((observed, i) => readNumber(model(rowAt(i), params), 'The model') - observed)),
    );
  const slopes = (params: number[]): Matrix => {
    const rows = Array.from(data.y, (_, i) =>
      readArray(jacobian?.(rowAt(i), params), 'What jac returns', start.length),
    );
    const columns = Matrix.from(rows).transpose();
    for (let j = 0; j < start.length; j++) data.weights.apply(columns.row(j));
    return columns.transpose();
  };
  const given = { ...keywords, jac: jacobian && slopes, max_nfev: keywords.max_nfev ?? (keywords.maxfev || undefined) };
  const others = Object.entries(settings).filter(([name]) => !FIT_ONLY.includes(name));
  const found = solveSquares(residuals, start, [], given, Object.fromEntries(others));
  if (!found.success) throw new RuntimeError(`Optimal parameters not found: ${found.message}`);
  const { x: popt, fun: fvec, nfev, njev, message: mesg, status: ier } = found;
  const triangle = triangleOf(toDense(found.jac, 'jac', popt.length), fvec);
  return { popt, fvec, value: 2 * found.cost, triangle, nfev, njev, mesg, ier };
}

const FIT_ONLY = ['sigma', 'absoluteSigma', 'nanPolicy', 'maxEvaluations'];

function checkFinite(data: Record<string, unknown>): void {
  for (const [name, values] of Object.entries(data)) {
    if (!isList(values) || !Array.prototype.some.call(ravel(values), (entry) => Number.isNaN(entry ?? NaN))) continue;
    throw new RangeError(`${name} must not contain NaN. Set nan_policy: 'omit' to leave such points out.`);
  }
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
