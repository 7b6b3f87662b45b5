import { toArray } from '../../core/point.ts';
import { wrongType } from '../../core/replies.ts';
import type { Space } from '../../core/space.ts';
import { contextOf, type FitContext } from '../../least-squares/curve-fit/result.ts';
import type { Table } from '../../least-squares/curve-fit/table.ts';
import type { CurveFitResult } from '../../least-squares/curve-fit/types.ts';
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
