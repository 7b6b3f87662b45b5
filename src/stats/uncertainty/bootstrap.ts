// The bootstrap-t (Efron and Tibshirani, chapter 12): the quantiles of (θ* − θ)/stderr* take the place of Student's t.
import { clamp } from '../../core/numbers.ts';
import { checkOptions, finite, numberThat, oneOf } from '../../core/options.ts';
import { Random } from '../../core/random.ts';
import { Space } from '../../core/space.ts';
import { pickRows, type CurveData } from '../../least-squares/curve-fit/data.ts';
import { poissonErrors } from '../../least-squares/curve-fit/error-model.ts';
import { boxOf } from '../../least-squares/curve-fit/problem.ts';
import { errorsOf, type FitContext } from '../../least-squares/curve-fit/result.ts';
import { rowsByGroup } from '../../least-squares/curve-fit/table.ts';
import { poisson } from '../families.ts';
import { levelRules, type LevelOptions } from '../level.ts';
import { meanOf } from '../moments.ts';
import { modelOver, readFit, refit, standardizedResiduals, type Fit } from './context.ts';
import { inShape, type Intervals } from './intervals.ts';

/** The options of `bootstrapIntervals`. */
export interface BootstrapOptions extends LevelOptions {
  /** How many data sets to draw and fit. Default 999. */
  samples?: number;
  /** `residuals`, the default, keeps x and draws new errors. `rows` draws whole rows, and allows for uneven scatter. */
  resample?: 'residuals' | 'rows';
  /** Seeds the draws. The default is a fixed seed. */
  seed?: number;
}

/** Intervals from fewer of the samples than this would speak only of the lucky ones. */
const LEAST_SHARE = 0.8;

/**
 * An interval for each parameter, from fits to resampled data. It does not assume normal errors.
 *
 * @example
 * bootstrapIntervals(curveFit(formula('a*exp(-k*x)'), x, y), { samples: 1999, seed: 1 }).k; // [low, high]
 */
export function bootstrapIntervals<P>(fit: Fit<P>, options: BootstrapOptions = {}): Intervals<P> {
  const owner = 'bootstrapIntervals';
  const enough = numberThat((value) => Number.isInteger(value) && value >= 20, 'an integer, 20 or more');
  checkOptions(options, owner, levelRules, { samples: enough, resample: oneOf(['residuals', 'rows']), seed: finite });
  const { samples = 999, level = 0.95, resample, seed } = options;
  const context = readFit(fit, options, owner);
  if (!fit.success) throw new RangeError(`${owner} needs a fit that converged, but this one is ${fit.status}.`);
  const { problem, x, absoluteSigma } = context;
  const whole = problem.space;
  const stderr = whole.read(fit.stderr, 'stderr');
  const fitted = modelOver(context, (context.linear ?? problem.data).table, owner)(x);
  const random = new Random(seed);
  const draw = resample === 'rows' ? rowSampler(problem.data, random) : errorSampler(context, fitted, fit.dof, random);

  const pivots = Array.from(x, (): number[] => []);
  let converged = 0;
  for (let sample = 0; sample < samples && stderr.some(Number.isFinite); sample++) {
    const space = new Space(whole.point(x), { bounds: boxOf(whole) });
    const { status, ending, problem: solved } = refit({ ...problem, space, data: draw() });
    if (status === 'converged') converged++;
    else if (sample + 1 - converged <= (1 - LEAST_SHARE) * samples) continue;
    else
      throw new RangeError(`Over a fifth of the resampled fits did not converge. Use profileIntervals, or add bounds.`);
    errorsOf(solved, ending, absoluteSigma).stderr.forEach((error, j) => {
      if (error < Infinity) pivots[j].push((ending.x[j] - x[j]) / error || 0);
    });
  }
  return inShape(context, (j) => {
    const [low, high] = [whole.lower[j], whole.upper[j]];
    if (stderr[j] === Infinity || pivots[j].length < LEAST_SHARE * converged) return [low, high];
    const sorted = Float64Array.from(pivots[j]).sort();
    const end = (share: number): number => clamp(x[j] - (stderr[j] && stderr[j] * quantile(sorted, share)), low, high);
    return [end((1 + level) / 2), end((1 - level) / 2)];
  });
}

function quantile(sorted: Float64Array, share: number): number {
  const position = clamp(share * (sorted.length + 1) - 1, 0, sorted.length - 1);
  const below = sorted[Math.floor(position)];
  return below + (position % 1) * (sorted[Math.ceil(position)] - below);
}

/** Draws rows with replacement, within each group. */
function rowSampler(data: CurveData, random: Random): () => CurveData {
  if (data.weights.lower) throw new TypeError("Correlated rows cannot be drawn one by one: use resample: 'residuals'.");
  const groups = data.labels ? rowsByGroup(data.table) : [[...data.y.keys()]];
  const draw = (rows: number[]): number[] => rows.map(() => rows[random.integer(rows.length)]);
  return () =>
    pickRows(
      data,
      groups.flatMap(draw).sort((a, b) => a - b),
    );
}

/** Draws errors around the curve: from the residuals, or from the fit's own law where those do not stand for them. */
function errorSampler(context: FitContext, fitted: Float64Array, dof: number, random: Random): () => CurveData {
  const { problem, absoluteSigma, variance, linear } = context;
  const { data } = problem;
  const around = (errors: Float64Array): Float64Array => data.weights.undo(errors).map((error, i) => fitted[i] + error);
  const normal = (): number => Math.sqrt(variance) * random.normal();
  if (problem.errors === poissonErrors) {
    if (!absoluteSigma) throw new TypeError("Counts with a dispersion of their own need resample: 'rows'.");
    const laws = Array.from(fitted, (mean) => poisson(mean));
    return () => ({ ...data, y: fitted.map((_, i) => laws[i].ppf(random.uniform())) });
  }
  const { sigmaX } = data;
  if (sigmaX && linear) {
    return () => {
      const columns = linear.table.columns.map((column, j) =>
        column.map((x, i) => x + (sigmaX[j]?.[i] ?? 0) * normal()),
      );
      return { ...data, table: { ...data.table, columns }, y: around(fitted.map(normal)) };
    };
  }
  const residuals = standardizedResiduals(problem, context);
  const centre = problem.loss ? 0 : meanOf(residuals);
  // Residuals are smaller than the errors, by the freedom that the fit has used.
  const size = absoluteSigma && !problem.loss ? residuals.reduce((sum, value) => sum + (value - centre) ** 2, 0) : dof;
  const pool = residuals.map((value) => (value - centre) * Math.sqrt(residuals.length / size));
  return () => ({ ...data, y: around(pool.map(() => pool[random.integer(pool.length)])) });
}
