import { solve } from '../../core/drive-sync.ts';
import { Objective, type ObjectiveFunction } from '../../core/objective.ts';
import type { AnyPoint, Point, Start } from '../../core/point.ts';
import type { Task } from '../../core/protocol.ts';
import { Run } from '../../core/run.ts';
import { Space } from '../../core/space.ts';
import type { Result, Stop } from '../../core/status.ts';
import { Gradient, type GradientOptions } from '../../derivatives/gradient.ts';
import { Hessian, type HessianOptions } from '../../derivatives/hessian.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { minimize, type MinimizeOptions } from '../../minimize/index.ts';
import { invertInformation } from './information.ts';

/** The options of `maximumLikelihood`: those of `minimize`, without constraints. */
export type MaximumLikelihoodOptions<P> = MinimizeOptions<P> & { constraints?: undefined };

/** The result of `maximumLikelihood`. Its counts are those of the minimizer, without the calls for the errors. */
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

type AnyOptions = GradientOptions & HessianOptions & { bounds?: unknown };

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
  if (inner.length > 0) {
    const inverse = invertInformation(information(negativeLogLikelihood, space, inner, options as AnyOptions));
    inner.forEach((i, row) => inner.forEach((j, column) => covariance.set(i, j, inverse.get(row, column))));
  }
  const stderr = x.map((_, j) => Math.sqrt(covariance.get(j, j)));
  const { success, status, message, method, iterations, evaluations, gradientEvaluations, hessianEvaluations } = found;
  return {
    ...{ success, status, message, method, iterations, evaluations, gradientEvaluations, hessianEvaluations },
    params: found.x,
    stderr: space.vector(stderr) as Point<S>,
    covariance: space.matrix(covariance.data),
    logLikelihood: -found.value,
    aic: 2 * found.value + 2 * size,
    warnings: success ? warnings(space, inner, stderr) : ['The run did not converge, so there are no standard errors.'],
  };
}

/** The Hessian over the free parameters `inner`, with the others held. It is exact where `f` brings one. */
function information(f: unknown, whole: Space, inner: number[], options: AnyOptions): Matrix {
  const moving = inner.map((j) => whole.free[j]);
  const fixed = [...whole.shape.start.keys()].filter((index) => !moving.includes(index));
  const space = new Space(whole.point(whole.start), { bounds: options.bounds, fixed });
  const objective = new Objective(new Run('maximumLikelihood', {}, {}), space, f as ObjectiveFunction<AnyPoint>);
  const hessian = new Matrix(space.size, space.size);
  const solver = measure(objective, { ...options, differences: 'central' }, hessian);
  return solve({ run: objective.run, solver, finish: () => hessian });
}

function* measure(objective: Objective, options: AnyOptions, out: Matrix): Task<Stop> {
  const { start } = objective.space;
  const gradient = new Gradient(objective, options);
  const slopes = new Float64Array(start.length);
  const value = yield objective.value(start);
  yield gradient.at(start, value, slopes);
  yield new Hessian(objective, gradient, options).at(start, value, slopes, out.data);
  return { status: 'converged', message: '' };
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
