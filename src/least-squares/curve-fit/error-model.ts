// Errors that are not normal in y alone. Each is a sum of squares of other residuals, so that every method serves.
import { whenReady, type Curve, type Eventual } from './curve.ts';
import type { CurveData } from './data.ts';
import type { CurveProblem } from './problem.ts';
import type { Table } from './table.ts';

/** The rows of a fit at one value of the parameters. */
export interface ErrorTerms {
  /** Signed as the model less y. Their squares add up to the cost. */
  residuals: Float64Array;
  /** Their derivatives by the model's value. */
  slopes: Float64Array;
  /** The predictors at which the model is differentiated. */
  table: Table;
  /** The weights with which the model's Jacobian gives the expected information. */
  factors: Float64Array;
}

export type ErrorModel = (curve: Curve, data: CurveData) => (parameters: Float64Array) => Eventual<ErrorTerms>;

/** A count's part of the Poisson deviance, 2·(μ − y + y·ln(y/μ)): NaN where the mean is negative. */
export function unitDeviance(count: number, mean: number): number {
  if (count === 0) return mean < 0 ? NaN : 2 * mean;
  const t = (mean - count) / count;
  if (Math.abs(t) < 1e-3) return count * t * t * (1 - t * (2 / 3 - t * (1 / 2 - t * (2 / 5 - t / 3))));
  return 2 * count * (t - (t > -0.5 ? Math.log1p(t) : Math.log(mean / count)));
}

/** Deviance residuals (McCullagh and Nelder, Generalized Linear Models). */
export const poissonErrors: ErrorModel = (curve, { table, y }) => {
  const evaluate = curve.over(table);
  return (parameters) =>
    whenReady(evaluate(parameters, new Float64Array(y.length)), (means) => {
      const residuals = means.map((mean, i) => Math.sign(mean - y[i]) * Math.sqrt(unitDeviance(y[i], mean)));
      const factors = means.map((mean) => 1 / Math.sqrt(Math.max(mean, 1e-300)));
      const slopes = means.map((mean, i) => (residuals[i] ? (1 - y[i] / mean) / residuals[i] : mean && factors[i]));
      return { residuals, slopes, table, factors };
    });
};

/** The ordinary fit whose weighted residuals are those of the problem's error model. It holds for all rows at once only. */
export function asSquares(problem: CurveProblem): CurveProblem {
  const { curve, data, errors } = problem;
  if (!errors) return problem;
  const termsAt = errors(curve, data);
  const { y, weights } = data;
  const jacobianOver = curve.jacobianOver?.bind(curve);
  const squares: Curve = {
    over: () => (parameters, out) =>
      whenReady(termsAt(parameters), ({ residuals }) => {
        const values = problem.run.overlapping ? residuals : out;
        weights.undo(residuals).forEach((residual, i) => (values[i] = y[i] + residual));
        return values;
      }),
    jacobianOver:
      jacobianOver &&
      (() => (parameters) =>
        whenReady(termsAt(parameters), ({ slopes, table }) => {
          weights.undo(slopes);
          return whenReady(jacobianOver(table)(parameters), (columns) =>
            columns.map((entry, k) => entry * slopes[k % y.length]),
          );
        }) as Eventual<Float64Array>),
  };
  return { ...problem, curve: squares, errors: undefined };
}
