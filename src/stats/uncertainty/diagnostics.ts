import { checkOptions } from '../../core/options.ts';
import { toArray } from '../../core/point.ts';
import { poissonErrors, unitDeviance } from '../../least-squares/curve-fit/error-model.ts';
import type { FitContext } from '../../least-squares/curve-fit/result.ts';
import { criticalValue, levelRules, type LevelOptions } from '../level.ts';
import { fTest, type FTest } from './compare.ts';
import { readFit, standardizedResiduals, type Fit } from './context.ts';
import { gradients, propagator } from './propagation.ts';
import { runsTest, shapiroWilk, type NormalityTest, type RunsTest } from './residual-tests.ts';

/** The result of `diagnostics`. Lists have an entry for each row that the fit used, as `residuals` has. */
export interface FitDiagnostics {
  /** Whether the residuals keep their sign for too long. Replicates count as one point. */
  runs: RunsTest;
  /** Whether the residuals are normal. */
  normality: NormalityTest;
  /** Whether the curve misses the means of replicates by more than their scatter allows. Missing without replicates. */
  lackOfFit?: FTest;
  /** How much each row pulls the curve to itself, from 0 to 1. */
  leverage: number[];
  /** Each residual over its own standard deviation, estimated without that row. */
  studentized: number[];
  /** How far the parameters would move without each row. Above 1 is far. */
  cooksDistance: number[];
  /** The rows whose studentized residuals are too large: normal errors give any with a probability of 1 − `level`. */
  outliers: number[];
}

/**
 * Tests a fit's assumptions on its residuals.
 *
 * @example
 * const { runs, normality, lackOfFit, outliers } = diagnostics(curveFit(formula('a*exp(-k*x)'), x, y));
 */
export function diagnostics(fit: Fit, options: LevelOptions = {}): FitDiagnostics {
  checkOptions(options, 'diagnostics', levelRules);
  const context = readFit(fit, options, 'diagnostics');
  if (!fit.success) throw new RangeError(`diagnostics needs a fit that converged, but this one is ${fit.status}.`);
  const { problem, variance, absoluteSigma } = context;
  const residuals = standardizedResiduals(problem, context);
  const leverage = leverages(context);
  const internal = leverage.map((share, i) =>
    share < 1 - 1e-10 ? residuals[i] / Math.sqrt(variance * (1 - share)) : NaN,
  );
  // Only a variance that was estimated from these squares changes when a row is left out.
  const isPooled = !absoluteSigma && !problem.loss && problem.errors !== poissonErrors;
  const studentized = internal.map((value) =>
    isPooled ? value * Math.sqrt((fit.dof - 1) / Math.max(fit.dof - value ** 2, 0)) : value,
  );
  // Bonferroni's bound over all the rows.
  const level = 1 - (1 - (options.level ?? 0.95)) / residuals.length;
  const limit = criticalValue({ level }, absoluteSigma ? Infinity : fit.dof - 1);
  const sets = replicates(context);
  const lackOfFit = testLackOfFit(fit, context, sets);
  return {
    runs: runsTest(sets.map((rows) => rows.reduce((sum, row) => sum + residuals[row], 0))),
    normality: shapiroWilk(residuals),
    ...(lackOfFit && { lackOfFit }),
    leverage,
    studentized,
    cooksDistance: internal.map((value, i) => (value ** 2 * leverage[i]) / (1 - leverage[i]) / fit.rank),
    outliers: [...studentized.keys()].filter((row) => Math.abs(studentized[row]) > limit),
  };
}

/** The diagonal of the hat matrix of the linearized model. */
function leverages(context: FitContext): number[] {
  const { table, weights, y } = context.linear ?? context.problem.data;
  const columns = gradients(context, table, 'diagnostics').transpose();
  for (let j = 0; j < columns.rows; j++) weights.apply(columns.row(j));
  const rows = columns.transpose();
  const spread = propagator(context);
  return toArray(y).map((_, i) => Math.min(spread(rows.row(i)) ** 2, 1));
}

/** The rows that have the same predictors, curve after curve: in the order of x, or with several, of the fitted value. */
function replicates({ problem: { data }, residuals }: FitContext): number[][] {
  const { columns, groups, outputs } = data.table;
  const fitted = columns.length === 1 ? [] : [data.y.map((value, row) => value - residuals[row])];
  const curves = [groups, outputs].flatMap((column) => column ?? []);
  const keys = [...curves, ...columns];
  const sets = new Map<string, number[]>();
  data.y.forEach((_, row) => {
    const key = keys.map((column) => column[row]).join();
    if (!sets.get(key)?.push(row)) sets.set(key, [row]);
  });
  const order = [...curves, ...fitted, ...columns];
  return [...sets.values()].sort(([a], [b]) => order.reduce((sign, column) => sign || column[a] - column[b], 0));
}

/** Compares the fit with the model that has a mean of its own for each set of replicates. */
function testLackOfFit(fit: Fit, { problem, absoluteSigma }: FitContext, sets: number[][]): FTest | undefined {
  const { y, weights, sigmaX } = problem.data;
  const dof = y.length - sets.length;
  if (dof === 0 || sets.length <= fit.rank || weights.lower || sigmaX || problem.loss) return undefined;
  const isCounts = problem.errors === poissonErrors;
  const weight = (row: number): number => (isCounts ? 1 : (weights.factors?.[row] ?? 1) ** 2);
  let pure = 0;
  for (const rows of sets) {
    const sum = (of: (row: number) => number): number => rows.reduce((total, row) => total + weight(row) * of(row), 0);
    const mean = sum((row) => y[row]) / sum(() => 1);
    pure += sum((row) => (isCounts ? unitDeviance(y[row], mean) : (y[row] - mean) ** 2));
  }
  const gain = fit.chiSquare - pure;
  return absoluteSigma ? fTest(gain, fit.dof - dof, 1, Infinity) : fTest(gain, fit.dof - dof, pure / dof, dof);
}
