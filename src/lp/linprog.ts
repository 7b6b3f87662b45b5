import {
  callable,
  checkedLater,
  checkRunOptions,
  count,
  flag,
  nonNegative,
  numberThat,
  oneOf,
  type Check,
  type Rules,
} from '../core/options.ts';
import { Shape, type Point, type Start } from '../core/point.ts';
import { readStatement } from './read-program.ts';
import { PRICING, solveStatement } from './solve.ts';
import type { LinprogOptions, LinprogResult, MilpOptions, MilpResult } from './types.ts';

function atLeast(least: number): Check {
  return numberThat((value) => value >= least && value < Infinity, `finite and at least ${least}`);
}

/** The check of a common option that has no meaning here. */
function refused(reason: string): Check {
  return (_, name) => {
    throw new TypeError(`${name} does not apply: ${reason}.`);
  };
}

function programRules(): Rules {
  return {
    constraints: checkedLater,
    bounds: checkedLater,
    maximize: flag,
    presolve: flag,
    ctol: atLeast(1e-10),
    log: callable,
    maxEvaluations: refused('a linear program has no function to call'),
  };
}

export function checkLinprogOptions(options: unknown): void {
  checkRunOptions(options, 'linprog', programRules(), {
    method: oneOf(['simplex', 'interior-point']),
    gtol: atLeast(1e-10),
    ftol: atLeast(1e-12),
    pricing: oneOf(PRICING),
    integer: refused('for integer variables, call milp'),
  });
}

export function checkMilpOptions(options: unknown): void {
  checkRunOptions(options, 'milp', programRules(), {
    integer: checkedLater,
    semicontinuous: checkedLater,
    gap: nonNegative,
    maxNodes: count,
    method: refused('integer programs are always solved by branch and cut'),
    maxIterations: refused('limit an integer program by its nodes or its time'),
  });
}

/**
 * Minimizes cost·x under linear constraints, with HiGHS. Variables are ≥ 0 unless `bounds` says otherwise.
 *
 * @example
 * const { x, duals } = await linprog([30, 50], {
 *   constraints: [{ matrix: [[1, 2], [2, 1]], upper: [40, 50] }],
 *   maximize: true,
 * }); // x is [20, 10]
 */
export async function linprog<const S extends Start<S>>(
  cost: S,
  options: LinprogOptions<Point<NoInfer<S>>> = {},
): Promise<LinprogResult<Point<S>>> {
  checkLinprogOptions(options);
  const { result, sensitivity } = await solveStatement(readStatement(new Shape(cost, 'cost'), options), { ...options });
  return Object.assign(result, sensitivity) as LinprogResult<Point<S>>;
}

/**
 * Minimizes cost·x under linear constraints, where the variables in `integer` must be integers.
 *
 * @example
 * const { x } = await milp({ chairs: 30, tables: 50 }, {
 *   constraints: [{ matrix: [[1, 2], [2, 1]], upper: [41, 50] }],
 *   integer: true,
 *   maximize: true,
 * }); // x is { chairs: 19, tables: 11 }
 */
export async function milp<const S extends Start<S>>(
  cost: S,
  options: MilpOptions<Point<NoInfer<S>>> = {},
): Promise<MilpResult<Point<S>>> {
  checkMilpOptions(options);
  const statement = readStatement(new Shape(cost, 'cost'), options);
  const { result, progress } = await solveStatement(statement, { ...options } as object);
  return Object.assign(result, progress) as MilpResult<Point<S>>;
}
