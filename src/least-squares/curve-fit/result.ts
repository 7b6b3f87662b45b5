import type { ModelTraits } from '../../core/model-traits.ts';
import { serializable, type AnyPoint } from '../../core/point.ts';
import type { Mode } from '../../core/protocol.ts';
import type { Space } from '../../core/space.ts';
import type { Stop } from '../../core/status.ts';
import { covarianceOf } from '../../linalg/covariance.ts';
import { dot } from '../../linalg/vector.ts';
import { sensitivity, type Sensitivity } from './covariance.ts';
import type { CurveData } from './data.ts';
import { poissonErrors } from './error-model.ts';
import { predict } from './prediction.ts';
import type { CurveProblem } from './problem.ts';
import { normalMisfit, poissonBaselines, sumsOfSquares, totalByOutput } from './quality.ts';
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

/** The standard errors at a fit's ending, with the sums that they rest on. */
export function errorsOf({ space, data, loss, errors }: CurveProblem, ending: Ending, absoluteSigma: boolean) {
  const { residuals, triangle, standardized, linear = data, active } = ending;
  const rows = data.y.length;
  const normals = active?.map((row) => row.gradient);
  const inverse = ending.inverse ?? (triangle && sensitivity(triangle, space.size, ending.rankTolerance, normals));
  const rank = inverse?.rank ?? Math.min(space.size, rows);
  const dof = rows - rank;
  const { chiSquare: pearson, total } = sumsOfSquares(linear, residuals);
  const chiSquare = errors ? (standardized ? dot(standardized, standardized) : NaN) : pearson;
  // Pearson's χ² measures the dispersion of counts better than their deviance does.
  const squares = errors === poissonErrors ? pearson : chiSquare;
  const scatter =
    dof <= 0
      ? Infinity
      : loss
        ? loss.variance(standardized ?? data.weights.apply(residuals.slice()), rank)
        : squares / dof;
  const variance = absoluteSigma ? 1 : scatter;
  const stderr = new Float64Array(space.size);
  for (let j = 0; j < space.size; j++) {
    const deviation = inverse ? inverse.deviations[j] : NaN;
    stderr[j] = deviation === Infinity ? Infinity : deviation * Math.sqrt(variance);
  }
  return { inverse, rank, dof, chiSquare, total, variance, stderr };
}

export function buildResult(problem: CurveProblem, stop: Stop, ending: Ending, absoluteSigma: boolean): AnyFit {
  const { run, space, data, loss, errors, grouping } = problem;
  const { x, residuals, triangle, standardized, linear = data, active } = ending;
  const rows = data.y.length;
  const { inverse, rank, dof, chiSquare, total: spread, variance, stderr } = errorsOf(problem, ending, absoluteSigma);
  const counts = errors === poissonErrors ? poissonBaselines(data.y) : undefined;
  const total = counts?.total ?? (data.outputs ? totalByOutput(data) : spread);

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
  Object.defineProperty(result, 'predict', { value: (at: unknown, group?: unknown) => predict(problem, x, at, group) });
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
  result.covariance = space.matrix(covarianceOf(correlation, stderr));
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
