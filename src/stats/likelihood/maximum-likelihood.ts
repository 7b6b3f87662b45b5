import { brief } from '../../core/numbers.ts';
import { Objective, type ObjectiveFunction } from '../../core/objective.ts';
import type { AnyPoint, Point, Start } from '../../core/point.ts';
import { Run } from '../../core/run.ts';
import { Space } from '../../core/space.ts';
import type { Result } from '../../core/status.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { minimize, type MinimizeOptions } from '../../minimize/index.ts';
import { invertInformation, observedInformation, type DerivativeOptions } from './information.ts';

/** Steps that stand clear of more noise than this reach beyond a standard error. */
const LOUD_NOISE = 0.03;

/** The options of `maximumLikelihood`: those of `minimize`, without constraints. */
export type MaximumLikelihoodOptions<P> = MinimizeOptions<P> & { constraints?: undefined };

/** The result of `maximumLikelihood`. Its counts are those of the minimizer, without those for the Hessian. */
export interface MaximumLikelihoodResult<P> extends Result {
  /** The estimates, or the best found. */
  params: P;
  /** Their standard errors: 0 where fixed, Infinity where undetermined, NaN on a bound and after a failure. */
  stderr: P;
  /** The inverse of the observed information, with a row and a column for each parameter. */
  covariance: number[][];
  /** The logarithm of the likelihood at `params`. */
  logLikelihood: number;
  /** Akaike's information criterion: −2·ln L + 2·(free parameters). */
  aic: number;
  /** What to know before trusting the numbers, a sentence each. */
  warnings: string[];
}

/**
 * Minimizes a negative log-likelihood, and gives standard errors from its curvature there.
 *
 * @example
 * const waits = [1.2, 0.3, 2.5, 0.8];
 * const cost = ({ rate }: { rate: number }) => waits.reduce((sum, t) => sum + rate * t - Math.log(rate), 0);
 * maximumLikelihood(cost, { rate: 1 }).stderr.rate; // 0.41666…
 */
export function maximumLikelihood<const S extends Start<S>>(
  negativeLogLikelihood: ObjectiveFunction<Point<NoInfer<S>>>,
  start: S,
  options: MaximumLikelihoodOptions<Point<NoInfer<S>>> = {},
): MaximumLikelihoodResult<Point<S>> {
  if (options?.constraints !== undefined) {
    throw new TypeError('maximumLikelihood takes bounds but no constraints: write them into the parameters.');
  }
  const found = minimize(negativeLogLikelihood, start, options);
  const space = new Space(found.x, options, 'start');
  const { size, lower, upper, start: x } = space;
  const inner = [...x.keys()].filter((j) => found.success && x[j] > lower[j] && x[j] < upper[j]);
  const covariance = new Matrix(size, size, new Float64Array(size * size).fill(NaN));
  const notes: string[] = [];
  if (inner.length > 0) {
    const objective = restricted(negativeLogLikelihood, space, inner, options.bounds);
    const { hessian, noise } = observedInformation(objective, options as DerivativeOptions);
    const inverse = invertInformation(hessian);
    if (noise > LOUD_NOISE)
      notes.push(`The log-likelihood has noise of about ${brief(noise, 1)}, so the standard errors are rough.`);
    inner.forEach((i, row) => inner.forEach((j, column) => covariance.set(i, j, inverse.get(row, column))));
  }
  const stderr = x.map((_, j) => Math.sqrt(covariance.get(j, j)));
  const { success, status, message, method, iterations, evaluations, gradientEvaluations, hessianEvaluations } = found;
  return {
    ...{ success, status, message, method, iterations, evaluations, gradientEvaluations, hessianEvaluations },
    ...(found.evidence && { evidence: found.evidence }),
    params: found.x,
    stderr: space.vector(stderr) as Point<S>,
    covariance: space.matrix(covariance.data),
    logLikelihood: -found.value,
    aic: 2 * found.value + 2 * size,
    warnings: success
      ? [...warnings(space, inner, stderr), ...notes]
      : ['The run did not converge, so there are no standard errors.'],
  };
}

/** The objective over the free parameters `inner`, with the others held. */
function restricted(f: unknown, whole: Space, inner: number[], bounds: unknown): Objective {
  const moving = inner.map((j) => whole.free[j]);
  const fixed = [...whole.shape.start.keys()].filter((index) => !moving.includes(index));
  const space = new Space(whole.point(whole.start), { bounds, fixed });
  return new Objective(new Run('maximumLikelihood', {}, {}), space, f as ObjectiveFunction<AnyPoint>);
}

function warnings(space: Space, inner: number[], stderr: Float64Array): string[] {
  return [...stderr.keys()].flatMap((j) => {
    const name = space.shape.names ? space.label(j) : `params[${space.free[j]}]`;
    if (!inner.includes(j))
      return `${name} is on a bound, so it has no standard error, and the others take it as fixed.`;
    if (stderr[j] === Infinity) return `The likelihood is flat along ${name}, so the data do not determine it.`;
    return Number.isNaN(stderr[j]) ? `The likelihood is not finite nearby, so ${name} has no standard error.` : [];
  });
}
