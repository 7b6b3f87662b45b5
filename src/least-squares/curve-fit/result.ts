import type { ModelTraits } from '../../core/model-traits.ts';
import { serializable, toArray, type AnyPoint } from '../../core/point.ts';
import type { Mode } from '../../core/protocol.ts';
import { isList } from '../../core/replies.ts';
import type { Space } from '../../core/space.ts';
import type { Stop } from '../../core/status.ts';
import { suggest } from '../../core/suggest.ts';
import { allocate, dot } from '../../linalg/vector.ts';
import { sensitivity, type Sensitivity } from './covariance.ts';
import { whenReady } from './curve.ts';
import type { CurveData } from './data.ts';
import { poissonErrors } from './error-model.ts';
import type { CurveProblem } from './problem.ts';
import { normalMisfit, poissonBaselines, sumsOfSquares } from './quality.ts';
import { readTable, type Table } from './table.ts';
import type { CurveFitResult } from './types.ts';
import { warnings, type Findings } from './warnings.ts';

/** Where a fit ended. */
export interface Ending extends Findings {
  x: Float64Array;
  /** y minus the model. */
  residuals: Float64Array;
  /** The triangle of [J r] there, without any loss; missing where the run had no calls left for it. */
  triangle: Float64Array | undefined;
  rankTolerance: number;
  /** The residuals whose squares make the cost, with the sign of `residuals`, where a staged fit has found them. */
  standardized?: Float64Array;
  /** The data with the predictors and weights that the Jacobian was taken with. */
  linear?: CurveData;
  /** Of many groups, this takes the place of the triangle. */
  inverse?: Sensitivity;
  /** The constraints that hold the solution. */
  active?: readonly { label: string; lower: number; upper: number; gradient: Float64Array }[];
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
  const { run, space, data, loss, errors, grouping } = problem;
  const { x, residuals, triangle, standardized, linear = data, active } = ending;
  const rows = data.y.length;
  const normals = active?.map((row) => row.gradient);
  const inverse = ending.inverse ?? (triangle && sensitivity(triangle, space.size, ending.rankTolerance, normals));
  const rank = inverse?.rank ?? Math.min(space.size, rows);
  const dof = rows - rank;
  // For counts this is Pearson's χ², which measures their dispersion better than the deviance does.
  const squares = sumsOfSquares(linear, residuals);
  const counts = errors === poissonErrors ? poissonBaselines(data.y) : undefined;
  const chiSquare = errors ? (standardized ? dot(standardized, standardized) : NaN) : squares.chiSquare;
  const { total } = counts ?? squares;
  const scatter =
    dof <= 0
      ? Infinity
      : loss
        ? loss.variance(standardized ?? data.weights.apply(residuals.slice()), rank)
        : (counts ? squares.chiSquare : chiSquare) / dof;
  const variance = absoluteSigma ? 1 : scatter;

  const { size } = space;
  const stderr = new Float64Array(size);
  for (let j = 0; j < size; j++) {
    const deviation = inverse ? inverse.deviations[j] : NaN;
    stderr[j] = deviation === Infinity ? Infinity : deviation * Math.sqrt(variance);
  }

  const result = run.summary(stop) as AnyFit;
  result.params = space.point(x);
  result.stderr = space.vector(stderr);
  const traits = (grouping?.curve ?? problem.curve).traits;
  if (ending.inverse) deferMatrices(result, space, ending.inverse, stderr, traits);
  else setMatrices(result, space, inverse, stderr, traits);
  result.residuals = serializable(residuals);
  result.chiSquare = chiSquare;
  result.reducedChiSquare = dof > 0 ? chiSquare / dof : NaN;
  result.dof = dof;
  result.rank = rank;
  result.rSquared = total > 0 ? 1 - chiSquare / total : NaN;
  const misfit = counts ? chiSquare + counts.saturated : normalMisfit(linear, chiSquare, absoluteSigma);
  result.aic = misfit + 2 * rank;
  result.bic = misfit + rank * Math.log(rows);
  if (counts) result.deviance = chiSquare;
  if (grouping) result.groups = [...grouping.labels];
  if (problem.lossFor) result.lossScale = loss?.scale ?? 0;
  result.warnings = warnings(errors ? { ...problem, data: linear } : problem, x, inverse, variance, ending);
  if (result.success && inverse && inverse.idle.length + inverse.confounded.length > 0)
    result.message = `${result.warnings[0]} ${result.message}`;
  for (const { label, lower, upper } of active ?? [])
    if (lower !== upper) result.warnings.push(`${label} is active, and the standard errors take it as an equality.`);

  // Hidden, so that the result stays plain data to JSON and postMessage.
  const { rankTolerance } = ending;
  const context: FitContext = {
    x,
    residuals,
    triangle,
    rankTolerance,
    standardized,
    linear,
    active,
    inverse,
    problem,
    absoluteSigma,
    variance,
  };
  Object.defineProperty(result, 'predict', { value: (at: unknown, group?: unknown) => predict(context, at, group) });
  return Object.defineProperty(result, CONTEXT, { value: context });
}

function setMatrices(
  result: AnyFit,
  space: Space,
  inverse: Sensitivity | undefined,
  stderr: Float64Array,
  traits?: ModelTraits,
): void {
  const { size } = space;
  const correlation = inverse?.correlation ?? new Float64Array(size * size).fill(NaN);
  const covariance = allocate(size * size);
  for (let i = 0, k = 0; i < size; i++) {
    for (let j = 0; j < size; j++, k++) covariance[k] = correlation[k] * stderr[i] * stderr[j];
  }
  result.covariance = space.matrix(covariance);
  result.correlation = space.matrix(correlation);
  result.correlation.forEach((row, j) => (row[j] = 1));
  if (traits) result.derived = traits.derived(result.params as Record<string, number>, result.covariance);
}

/** The matrices of many groups grow with the square of their number, so they are made when they are first read. */
function deferMatrices(
  result: AnyFit,
  space: Space,
  inverse: Sensitivity,
  stderr: Float64Array,
  traits?: ModelTraits,
): void {
  const made = { params: { ...result.params } } as AnyFit;
  for (const key of ['covariance', 'correlation', ...(traits ? ['derived'] : [])] as (keyof AnyFit)[]) {
    const get = (): unknown => {
      if (!made.covariance) setMatrices(made, space, inverse, stderr, traits);
      return made[key];
    };
    Object.defineProperty(result, key, { get, enumerable: true, configurable: true });
  }
}

/** The table of new predictors, with every row in one of the fit's groups if it has any. */
export function inGroup({ grouping }: CurveProblem, table: Table, group: unknown): Table {
  if (!grouping) return table;
  const { labels } = grouping;
  const index = labels.indexOf(String(group));
  if (index >= 0) return { ...table, groups: new Float64Array(table.rows).fill(index) };
  const cause =
    group === undefined ? 'This fit has a curve for each group: name one.' : `The fit has no group "${String(group)}".`;
  throw new RangeError(`${cause} ${suggest(String(group), labels)}`);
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

function predict({ problem, x }: FitContext, at: unknown, group: unknown): unknown {
  const { table, isSingle } = readPredictors(problem.data.table, at);
  const values = problem.curve.over(inGroup(problem, table, group))(
    problem.space.expand(x).slice(),
    new Float64Array(table.rows),
  );
  return whenReady(values, (out) => (isSingle ? out[0] : at instanceof Float64Array ? out : toArray(out)));
}
