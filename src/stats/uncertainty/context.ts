import { solve } from '../../core/drive-sync.ts';
import { toArray } from '../../core/point.ts';
import { wrongType } from '../../core/replies.ts';
import { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import type { Status } from '../../core/status.ts';
import type { CurveProblem } from '../../least-squares/curve-fit/problem.ts';
import { contextOf, type Ending, type FitContext } from '../../least-squares/curve-fit/result.ts';
import { fittingOf } from '../../least-squares/curve-fit/staged-fitting.ts';
import type { Table } from '../../least-squares/curve-fit/table.ts';
import type { CurveFitResult } from '../../least-squares/curve-fit/types.ts';
import { chooseMethod } from '../../least-squares/methods/default.ts';
import { criticalValue, type LevelOptions } from '../level.ts';

/** A result of `curveFit`, whatever its predictors. */
export type Fit<P = unknown> = Omit<CurveFitResult<P>, 'predict'>;

/** A fit's context, with how many standard errors an interval reaches to each side. */
export function readFit(fit: Fit, options: LevelOptions, owner: string): FitContext & { reach: number } {
  if (typeof fit !== 'object' || fit === null) throw wrongType(`The fit of ${owner}`, 'a result of curveFit', fit);
  const context = contextOf(fit);
  if (!context) {
    throw new TypeError(
      `${owner} needs the very result that curveFit returned: a copy has lost the model and the data.`,
    );
  }
  return { ...context, reach: criticalValue(options, context.absoluteSigma ? Infinity : fit.dof) };
}

/** The model over a table, as a function of the free parameters. */
export function modelOver({ problem }: FitContext, table: Table, owner: string): (x: Float64Array) => Float64Array {
  const evaluate = problem.curve.over(table);
  return (x) => immediate(evaluate(problem.space.expand(x).slice(), new Float64Array(table.rows)), owner);
}

/** Refuses the promise of an asynchronous model. */
export function immediate<Value>(value: Value | Promise<Value>, owner: string): Value {
  if (!(value instanceof Promise)) return value;
  value.catch(() => undefined);
  throw new TypeError(`${owner} calls the model, and cannot wait for one that returns promises.`);
}

/** The bounds of the free parameters, as the option `bounds` takes them. */
export function freeBounds({ lower, upper }: Space): [low: number, high: number][] {
  return toArray(lower).map((low, j) => [low, upper[j]]);
}

/** The residuals whose squares, or losses, add up to the cost. */
export function standardizedResiduals({ data }: CurveProblem, { standardized, residuals }: Ending): Float64Array {
  return standardized ?? data.weights.apply(residuals.slice());
}

/** Fits a changed problem from the start of its space, with no search for another. */
export function refit(changed: CurveProblem): { status: Status; ending: Ending; problem: CurveProblem } {
  const method = chooseMethod(undefined);
  const run = new Run(method.name, {}, { maxIterations: method.iterationLimit(changed.space.size) });
  const strategy = { method, options: {}, unknown: [], mayRestart: false, maySample: false, seed: undefined };
  const problem = { ...changed, run };
  const fitting = fittingOf(problem, strategy);
  return solve({
    run,
    solver: fitting.solve(),
    finish: ({ status }, outcome) => ({ status, ending: fitting.ending(outcome), problem }),
  });
}

/** A table like `own`, which has one predictor, at other values of it. */
export function tableOver({ form, names, objects, isTyped }: Table, xs: ArrayLike<number>): Table {
  return { form, names, columns: [Float64Array.from(xs)], rows: xs.length, objects: objects && [], isTyped };
}
