import { solve } from '../core/drive-sync.ts';
import { Shape } from '../core/point.ts';
import { curveFitJob } from '../least-squares/curve-fit/job.ts';
import type { CurveFitResult } from '../least-squares/curve-fit/types.ts';
import { leastSquaresJob } from '../least-squares/least-squares.ts';
import { chooseMethod } from '../least-squares/methods/default.ts';
import type { LeastSquaresOptions } from '../least-squares/types.ts';
import { settling } from './constants.ts';
import { InitialGuess } from './guess.ts';
import type { Engine, Problem } from './solver.ts';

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
    curveFitJob<CurveFitResult<unknown>>(model(), data?.x, data?.y, start === x0 ? options : { ...options, start });
  jobFrom(x0);
  let last = x0;
  return {
    solve(start) {
      const fit = solve(jobFrom(start ?? last));
      // Parameters that the data did not determine may lie anywhere, and those of groups have names of their own.
      const shape =
        fit.success && fit.warnings.length === 0 && !fit.groups ? new Shape(fit.params, 'params') : undefined;
      last = shape ? shape.make(shape.start) : x0;
      return fit;
    },
  };
}
