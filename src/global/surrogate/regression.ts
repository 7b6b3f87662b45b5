// Fits a Gaussian process: its parameters by maximum a posteriori, and a warping of the values by its likelihood
// (Snelson, Rasmussen and Ghahramani, 2004).
import { clamp } from '../../core/numbers.ts';
import { descend, type Smooth } from './descend.ts';
import { GaussianProcess } from './gaussian-process.ts';

/** The prior of the log length scales is normal: their mean about half the points' extent, and each about that mean. */
const MEAN_LENGTH_SPREAD = 1;
const LENGTH_SPREAD = 1;
/** The prior of the log nugget, which hardly tells noise from none. */
const USUAL_NUGGET = -10;
const NUGGET_SPREAD = 5;
const LEAST_NUGGET = -25;
/** The parameters change little from one fit to the next, so a few steps from the last keep up with them. */
const FIT_EVALUATIONS = 12;
/** Among more points than this, one more changes them still less, and each step costs far more. */
const MANY_POINTS = 60;
const FEW_EVALUATIONS = 4;

/** The strengths of the warping log(1 + strength·u)/strength, where u is 0 at the lowest value and 1 at the median. */
const STRENGTHS = [0, 0.1, 0.3, 1, 3, 10, 30];

/** A process that is fitted again and again, each time from its last parameters. */
export class Regression {
  readonly process: GaussianProcess;
  /** What a small change of the process's value near the lowest is in the units of the data. */
  unit = 1;
  private strength = 1;
  private isFitted = false;

  constructor(size: number) {
    this.process = new GaussianProcess(size);
  }

  /** Fits values that are of order 1. */
  fit(points: readonly Float64Array[], values: Float64Array): GaussianProcess {
    const { process } = this;
    const { parameters } = process;
    const size = parameters.length - 1;
    const usualLength = Math.log(0.5 * extentOf(points) * Math.sqrt(size / 3));
    const bounds = [...Array.from({ length: size }, () => [usualLength - 5, usualLength + 5]), [LEAST_NUGGET, 1]];
    let misfit = Infinity;
    const posterior: Smooth = (trial, gradient) => {
      // A descent usually begins and ends with the parameters that were factored last.
      if (misfit === Infinity || trial.some((parameter, i) => parameter !== parameters[i])) {
        parameters.set(trial);
        misfit = process.place(points) ? process.observe(values) : Infinity;
      }
      if (gradient && misfit < Infinity) process.likelihoodGradient(gradient);
      return misfit + penalty(trial, usualLength, gradient);
    };
    // The likelihood often has one mode that interpolates and one that smooths.
    const fresh = parameters.map((_, i) => (i < size ? usualLength : -4));
    const last = parameters.map((parameter, i) => clamp(parameter, bounds[i][0], bounds[i][1]));
    const smoothing = last.with(size, -5);
    const isMany = points.length > MANY_POINTS;
    const guesses = isMany ? [smoothing, last] : [fresh, smoothing, last];
    const starts = (this.isFitted ? guesses : [fresh]).map((x) => ({ x, value: posterior(x) }));
    const start = starts.reduce((best, other) => (other.value < best.value ? other : best));
    const evaluations = !this.isFitted ? 2 * FIT_EVALUATIONS : isMany ? FEW_EVALUATIONS : FIT_EVALUATIONS;
    posterior(descend(posterior, start.x, bounds, evaluations));
    this.isFitted = true;
    return process;
  }

  /** Fits values in any units. High ones are compressed, if that makes them more likely as a draw from a process. */
  fitWarped(points: readonly Float64Array[], values: Float64Array): GaussianProcess {
    const sorted = values.toSorted();
    const [lowest, median, highest] = [sorted[0], sorted[sorted.length >> 1], sorted[sorted.length - 1]];
    const unit = (this.unit = median - lowest || highest - lowest || 1);
    const rises = values.map((value) => Math.min((value / 2 - lowest / 2) / (unit / 2), 1e100));
    const process = this.fit(points, warp(rises, this.strength));
    const misfits = STRENGTHS.map((strength) => {
      // The warping's Jacobian makes the likelihoods comparable. That of the lowest value alone would favour the
      // strongest, which the last term offsets.
      const stretch = rises.reduce((sum, rise) => sum + Math.log1p(strength * rise), 0);
      return process.observe(warp(rises, strength)) + stretch + Math.log1p(strength);
    });
    this.strength = STRENGTHS[misfits.indexOf(Math.min(...misfits))] ?? 1;
    process.observe(warp(rises, this.strength));
    return process;
  }
}

function warp(rises: Float64Array, strength: number): Float64Array {
  return strength === 0 ? rises : rises.map((rise) => Math.log1p(strength * rise) / strength);
}

/** The longest side of the box around the points. */
function extentOf(points: readonly Float64Array[]): number {
  const sides = points[0].map((_, i) => Math.max(...points.map((x) => x[i])) - Math.min(...points.map((x) => x[i])));
  return Math.max(...sides) || 1;
}

/** The negative log prior. Its gradient is added to `gradient`. */
function penalty(parameters: Float64Array, usualLength: number, gradient?: Float64Array): number {
  const size = parameters.length - 1;
  const mean = parameters.subarray(0, size).reduce((sum, length) => sum + length) / size;
  const common = (mean - usualLength) / MEAN_LENGTH_SPREAD;
  const nugget = (parameters[size] - USUAL_NUGGET) / NUGGET_SPREAD;
  let sum = common ** 2 + nugget ** 2;
  for (let i = 0; i < size; i++) {
    const own = (parameters[i] - mean) / LENGTH_SPREAD;
    sum += own ** 2;
    if (gradient) gradient[i] += own / LENGTH_SPREAD + common / (MEAN_LENGTH_SPREAD * size);
  }
  if (gradient) gradient[size] += nugget / NUGGET_SPREAD;
  return sum / 2;
}
