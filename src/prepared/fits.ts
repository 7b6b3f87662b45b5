import { solve } from '../core/drive-sync.ts';
import type { RunOptions } from '../core/options.ts';
import { Shape } from '../core/point.ts';
import { curveFitJob } from '../least-squares/curve-fit/job.ts';
import type { CurveFitResult } from '../least-squares/curve-fit/types.ts';
import { leastSquaresJob } from '../least-squares/least-squares.ts';
import { chooseMethod } from '../least-squares/methods/default.ts';
import type { LeastSquaresOptions } from '../least-squares/types.ts';
import { settling } from './constants.ts';
import { InitialGuess } from './guess.ts';
import type { Engine, Problem } from './solver.ts';

type Fit = CurveFitResult<unknown>;

/** A fit that leaves this many times the last one's share of the variance unexplained is tried from the first guess too. */
const WORSENING = 2;
/** Any smaller share is rounding. */
const EXACT_FIT = 1e-12;

export function leastSquaresEngine({ f, x0, options }: Problem): Engine {
  const settings = options as LeastSquaresOptions<unknown>;
  const jobFrom = (start: unknown) => leastSquaresJob(chooseMethod(settings?.method), f, start, settings);
  jobFrom(x0);
  const guess = new InitialGuess(x0);
  return { solve: (start) => guess.record(solve(jobFrom(guess.point(start)))) };
}

export function curveFitEngine({ f, x0, options, data }: Problem): Engine {
  // The curve of a result outlives its solve, so its formula must not follow later constants.
  const model = settling(f);
  const jobFrom = (start: unknown) =>
    curveFitJob<Fit>(model(), data?.x, data?.y, start === x0 ? options : { ...options, start });
  jobFrom(x0);
  /** The last fit that was sound, if the next may begin at it. */
  let last: { params: unknown; unexplained: number } | undefined;
  const { maxEvaluations, maxIterations, maxTimeMs } = options as RunOptions<never>;
  const mayRefit = (maxEvaluations ?? maxIterations ?? maxTimeMs) === undefined;
  return {
    solve(start) {
      let fit = solve(jobFrom(start ?? last?.params ?? x0));
      // After a jump in the data, the last parameters may lead to a poor local minimum.
      const isPoor = last && !(fit.success && 1 - fit.rSquared <= WORSENING * last.unexplained);
      if (isPoor && mayRefit && start === undefined && fit.status !== 'stopped') fit = better(fit, solve(jobFrom(x0)));
      // Parameters that the data did not determine may lie anywhere, and those of groups have names of their own.
      const isSound = fit.success && !fit.groups && fit.covariance.every((row, j) => Number.isFinite(row[j]));
      const shape = isSound ? new Shape(fit.params, 'params') : undefined;
      last = shape && { params: shape.make(shape.start), unexplained: Math.max(1 - fit.rSquared, EXACT_FIT) };
      return fit;
    },
  };
}

/** The better of two fits, with the counts of both. */
function better(first: Fit, second: Fit): Fit {
  const isFirst = first.success === second.success ? first.chiSquare < second.chiSquare : first.success;
  const [fit, other] = isFirst ? [first, second] : [second, first];
  fit.iterations += other.iterations;
  fit.evaluations += other.evaluations;
  fit.gradientEvaluations += other.gradientEvaluations;
  return fit;
}
