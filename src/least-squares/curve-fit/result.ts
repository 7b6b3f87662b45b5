import { serializable, toArray, type AnyPoint } from '../../core/point.ts';
import type { Mode } from '../../core/protocol.ts';
import { isList } from '../../core/replies.ts';
import type { Stop } from '../../core/status.ts';
import { allocate } from '../../linalg/vector.ts';
import { sensitivity } from './covariance.ts';
import { whenReady } from './curve.ts';
import type { CurveProblem } from './problem.ts';
import { deviance, sumsOfSquares } from './quality.ts';
import { readTable, type Table } from './table.ts';
import type { CurveFitResult } from './types.ts';
import { warnings } from './warnings.ts';

/** Where a fit ended. */
export interface Ending {
  x: Float64Array;
  /** y minus the model. */
  residuals: Float64Array;
  /** The triangle of [J r] there, without any loss; missing where the run had no calls left for it. */
  triangle: Float64Array | undefined;
  rankTolerance: number;
}

/** What statistics and pictures need of a fit beyond its fields. */
export interface FitContext extends Ending {
  problem: CurveProblem;
  absoluteSigma: boolean;
  /** What multiplies (JᵀJ)⁻¹ in the covariance. */
  variance: number;
}

type AnyFit = CurveFitResult<AnyPoint, unknown, Mode>;

const CONTEXT = Symbol('nadir.fit');

/** The context of a result that `curveFit` returned. A copy made by JSON or `postMessage` has none. */
export function contextOf(result: object): FitContext | undefined {
  return (result as { [CONTEXT]?: FitContext })[CONTEXT];
}

export function buildResult(problem: CurveProblem, stop: Stop, ending: Ending, absoluteSigma: boolean): AnyFit {
  const { run, space, data, loss } = problem;
  const { x, residuals, triangle } = ending;
  const rows = data.y.length;
  const inverse = triangle && sensitivity(triangle, space.size, ending.rankTolerance);
  const rank = inverse?.rank ?? Math.min(space.size, rows);
  const dof = rows - rank;
  const { chiSquare, total } = sumsOfSquares(data, residuals);
  const scatter =
    dof <= 0 ? Infinity : loss ? loss.variance(data.weights.apply(residuals.slice()), rank) : chiSquare / dof;
  const variance = absoluteSigma ? 1 : scatter;

  const { size } = space;
  const stderr = new Float64Array(size);
  const correlation = inverse?.correlation ?? new Float64Array(size * size).fill(NaN);
  const covariance = allocate(size * size);
  for (let j = 0; j < size; j++) {
    const deviation = inverse ? inverse.deviations[j] : NaN;
    stderr[j] = deviation === Infinity ? Infinity : deviation * Math.sqrt(variance);
  }
  for (let i = 0, k = 0; i < size; i++) {
    for (let j = 0; j < size; j++, k++) covariance[k] = correlation[k] * stderr[i] * stderr[j];
  }

  const result = run.summary(stop) as AnyFit;
  result.params = space.point(x);
  result.stderr = space.vector(stderr);
  result.covariance = space.matrix(covariance);
  result.correlation = space.matrix(correlation);
  result.correlation.forEach((row, j) => (row[j] = 1));
  result.residuals = serializable(residuals);
  result.chiSquare = chiSquare;
  result.reducedChiSquare = dof > 0 ? chiSquare / dof : NaN;
  result.dof = dof;
  result.rank = rank;
  result.rSquared = total > 0 ? 1 - chiSquare / total : NaN;
  const misfit = deviance(data, chiSquare, absoluteSigma);
  result.aic = misfit + 2 * rank;
  result.bic = misfit + rank * Math.log(rows);
  if (problem.curve.traits)
    result.derived = problem.curve.traits.derived(result.params as Record<string, number>, result.covariance);
  result.warnings = warnings(problem, x, inverse, variance);

  // Hidden, so that the result stays plain data to JSON and postMessage.
  const context: FitContext = {
    x,
    residuals,
    triangle,
    rankTolerance: ending.rankTolerance,
    problem,
    absoluteSigma,
    variance,
  };
  Object.defineProperty(result, 'predict', { value: (at: unknown) => predict(context, at) });
  return Object.defineProperty(result, CONTEXT, { value: context });
}

/** Reads new predictors in the form of a fit's own, and says whether they were a single row. */
export function readPredictors({ form, names, columns }: Table, at: unknown): { table: Table; isSingle: boolean } {
  const record = at as Record<string, unknown>;
  const isSingle =
    form === 'record' && typeof at === 'object' && at !== null && !isList(at)
      ? typeof (names.length > 0 ? record[names[0]] : Object.values(record)[0]) === 'number'
      : form === 'rows'
        ? isList(at) && typeof at[0] === 'number'
        : typeof at === 'number';
  const isRecord = typeof at === 'object' && at !== null && !isList(at);
  const rows = !isSingle
    ? at
    : isRecord
      ? Object.fromEntries(Object.entries(record).map(([name, value]) => [name, [value]]))
      : [at];
  // A fit with one named column also predicts from bare numbers.
  const table = readTable(form === 'record' && !isRecord && names.length === 1 ? { [names[0]]: rows } : rows, names);
  if (table.rows > 0 && (table.form !== form || table.columns.length !== columns.length)) {
    throw new TypeError(`The predictors must have the form of the fit's own: ${names.join(', ')}.`);
  }
  return { table, isSingle };
}

function predict({ problem, x }: FitContext, at: unknown): unknown {
  const { table, isSingle } = readPredictors(problem.data.table, at);
  const values = problem.curve.over(table)(problem.space.expand(x).slice(), new Float64Array(table.rows));
  return whenReady(values, (out) => (isSingle ? out[0] : at instanceof Float64Array ? out : toArray(out)));
}
