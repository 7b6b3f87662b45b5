import { brief } from '../core/numbers.ts';
import { checkOptions } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import type { Result, Stop } from '../core/status.ts';
import { sigmoid } from '../kernels/special.ts';
import { Matrix, times } from '../linalg/matrix.ts';
import { solveLower } from '../linalg/triangular.ts';
import { addScaled, maxNorm } from '../linalg/vector.ts';
import { trustExact } from '../minimize/trust-region/index.ts';
import { finiteNonNegative } from '../stats/checks.ts';
import { levelRules } from '../stats/level.ts';
import { collinearityWarnings, findBasis, undetermined } from './basis.ts';
import { combination, formOf, linearDesign, readOutcomes, readRows, regressionRules, withPredict } from './design.ts';
import type { Design, Predictor, Rows } from './design.ts';
import { infer, type Coefficients } from './inference.ts';
import { Logit } from './logit.ts';
import type { OlsOptions } from './ols.ts';
import { summarize } from './summary.ts';

/** The options of `logisticRegression`. A weight counts its row that many times. */
export interface LogisticOptions extends OlsOptions {
  /** Adds l2/2·Σ coefficient² to the negative log-likelihood, leaving out the intercept. Default 0. */
  l2?: number;
}

/** The result of `logisticRegression`. Its coefficients are in log-odds. */
export interface LogisticModel<R extends Rows = MatrixLike>
  extends Coefficients, Pick<Result, 'success' | 'status' | 'message'> {
  /** Each coefficient over its standard error. */
  z: number[];
  /** The logarithm of the likelihood, without the penalty. */
  logLikelihood: number;
  /** Akaike's information criterion, −2·ln L + 2·(independent terms). */
  aic: number;
  /** The Bayesian information criterion, −2·ln L + (independent terms)·ln(sum of the weights). */
  bic: number;
  /** What to know before trusting the numbers, a sentence each. */
  warnings: string[];
  /** All this as a table, to print. */
  summary: string;
  /** The probability of outcome 1 at new predictors. JSON and `postMessage` leave it out. */
  predict: Predictor<R>;
}

/** Where the search ended. At a maximum it has the Cholesky factor of the Hessian. */
interface Ending extends Stop {
  x: Float64Array;
  lower?: Matrix;
}

/** Along a separating direction each step adds about 1 to the log-odds, and by 40 the likelihood is 1 to rounding. */
const MOST_NEWTON_STEPS = 60;

const SEPARATED: Stop = {
  status: 'unbounded',
  message:
    'Perfect separation: the predictors tell some or all outcomes without error, so the coefficients grow without limit. Set l2, or drop the predictor that gives the outcome away.',
};

/**
 * Logistic regression of outcomes 0 and 1, or false and true, by maximum likelihood.
 *
 * @example
 * const model = logisticRegression([1, 2, 3, 4, 5, 6], [0, 0, 1, 0, 1, 1]);
 * model.predict(3.5); // 0.5
 */
export function logisticRegression<R extends Rows>(
  rows: R,
  y: ArrayLike<number> | ArrayLike<boolean>,
  options: LogisticOptions = {},
): LogisticModel<R> {
  checkOptions(options, 'logisticRegression', regressionRules, levelRules, { l2: finiteNonNegative });
  const predictors = readRows(rows);
  const design = linearDesign(predictors, readOutcomes(y, predictors), options, options.l2);
  checkOutcomes(design);
  const basis = findBasis(design);
  const rank = basis.kept.length;
  if (rank === 0) throw new RangeError('Every predictor is 0 and there is no intercept, so there is nothing to fit.');
  const logit = new Logit(design, basis.whitener);
  const { x, lower, status, message } = settle(logit, approach(logit, rank));

  const { names, observations } = design;
  const params = times(logit.toParams, x, new Float64Array(names.length));
  const root = new Matrix(
    names.length,
    rank,
    logit.toParams.data.map((entry) => entry / Math.sqrt(logit.meanWeight)),
  );
  if (lower) names.forEach((_, j) => solveLower(lower, root.row(j), root.row(j)));
  const unknown = lower ? undetermined(basis) : new Set(names.keys());
  const [coefficients, z] = infer({ names, params, root, undetermined: unknown, dof: Infinity }, options);
  const logLikelihood = -logit.meanWeight * logit.value(x, observations);
  const model = {
    ...{ success: status === 'converged', status, message },
    ...coefficients,
    z,
    logLikelihood,
    aic: 2 * rank - 2 * logLikelihood,
    bic: rank * Math.log(logit.meanWeight * observations) - 2 * logLikelihood,
    warnings: [...collinearityWarnings(basis, names), ...(lower ? [] : [message])],
  };
  const logOdds = combination(params, design.intercept);
  const summary = describe(model, observations, options);
  return withPredict({ ...model, summary }, formOf(predictors), (row) => sigmoid(logOdds(row)));
}

function checkOutcomes({ y }: Design): void {
  const index = y.findIndex((outcome) => outcome !== 0 && outcome !== 1);
  if (index >= 0) throw new RangeError(`y[${index}] must be 0 or 1, but is ${y[index]}.`);
}

/** Minimizes in a trust region until full Newton steps are safe, or the outcomes have been separated. */
function approach(logit: Logit, size: number): Float64Array {
  let last = Infinity;
  const cost = {
    value: (x: Float64Array) => logit.value(x),
    gradient: logit.gradient.bind(logit),
    hessian: logit.hessian.bind(logit),
  };
  const isNear = ({ x, value }: { x: Float64Array; value: number }): boolean => {
    const gain = last - value;
    last = value;
    return (gain > 0 && gain < 1e-6 * value) || logit.separates(x);
  };
  return trustExact(cost, new Float64Array(size), { callback: isNear }).x;
}

/**
 * Takes Newton steps until the log-odds stand still. A small gradient would prove nothing: it vanishes under separation
 * too, where the steps instead turn into a separating direction.
 */
function settle(logit: Logit, x: Float64Array): Ending {
  for (let count = 0; count < MOST_NEWTON_STEPS; count++) {
    const newton = logit.newton(x);
    if (logit.separates(x)) return { ...SEPARATED, x };
    if (!newton) break;
    const { step, lower } = newton;
    const margins = logit.margins(x);
    const change = maxNorm(logit.margins(step).map((entry, i) => entry / Math.max(1, Math.abs(margins[i]))));
    const next = addScaled(x, 1, step, new Float64Array(x.length));
    if (change < 1e-8) return { status: 'converged', message: 'Found the maximum of the likelihood.', x: next, lower };
    if (logit.separates(step)) return { ...SEPARATED, x };
    if (!(logit.value(next) <= logit.value(x) * (1 + 1e-9))) break;
    x = next;
  }
  const message =
    'The likelihood is too flat to find its maximum: the outcomes are all but separated. Set or raise l2.';
  return { status: 'stalled', message, x };
}

function describe(
  model: Omit<LogisticModel, 'predict' | 'summary'>,
  rows: number,
  { level, l2 }: LogisticOptions,
): string {
  return summarize(model, {
    title: `Logistic regression on ${rows} rows${l2 ? `, with l2 = ${brief(l2)}` : ''}.`,
    statistic: ['z', model.z],
    level,
    quality: [
      ['Log-likelihood', brief(model.logLikelihood, 6)],
      ['AIC, BIC', `${model.aic.toFixed(2)}, ${model.bic.toFixed(2)}`],
    ],
    warnings: model.warnings,
  });
}
