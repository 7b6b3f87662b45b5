import { checkDenseSize } from '../../../core/dense-limit.ts';
import { checkedLater, checkOptions, choose, count, runRules } from '../../../core/options.ts';
import { isList, readNumber, readVector, wrongType } from '../../../core/replies.ts';
import { Run } from '../../../core/run.ts';
import { bindSingle, isSymbolic, type Symbolic } from '../../../core/symbolic.ts';
import { rootToleranceRules } from '../bracketing/enclose.ts';
import type { RootTolerances } from '../bracketing/enclosure.ts';
import { bracketingMethods, type BracketingMethod } from '../bracketing/table.ts';
import { solveInLockstep } from './lockstep.ts';
import { cell, Rows, type Column, type RootBatchResult, type RowFunction } from './rows.ts';
import { FormulaSweep, FunctionSweep, type Equations, type Lanes } from './sweeps.ts';

/** One number for every row, or a column with a number for each. */
export type RowValues = number | ArrayLike<number>;

/** The options of `rootBatch`. */
export interface RootBatchOptions extends Omit<RootTolerances, 'verify'> {
  /** The two ends of each row's bracket. */
  bracket: readonly [RowValues, RowValues] | readonly RowValues[];
  /** The formula's names other than the unknown. For a function, the columns only give the number of rows. */
  data?: Readonly<Record<string, RowValues>>;
  /** The number of rows, where no column gives it. */
  rows?: number;
  /** Default `'chandrupatla'`. */
  method?: BracketingMethod;
  /** The most iterations for each row. */
  maxIterations?: number;
  /** The time limit in milliseconds. The rows that are left have the status `max-time`. */
  maxTimeMs?: number;
  /** Ends the run. The rows that are left have the status `stopped`. */
  signal?: AbortSignal;
}

/**
 * Solves one equation for each row of a table. `f` is a formula whose other names are in `data`, or a function of
 * `x` and the row's index, called for the rows in no fixed order. A row that fails is marked in `status` and leaves
 * the others alone.
 * @example
 * const { x } = rootBatch(formula('E - e*sin(E) - M'), { bracket: [0, Math.PI], data: { e: 0.3, M: [1, 2, 3] } });
 */
export function rootBatch(f: Symbolic | RowFunction, options: RootBatchOptions): RootBatchResult {
  const { maxIterations, maxTimeMs, signal } = runRules;
  const layout = { bracket: checkedLater, data: checkedLater, method: checkedLater, rows: count };
  checkOptions(options, 'rootBatch', rootToleranceRules, layout, { maxIterations, maxTimeMs, signal });
  const { bracket, data = {}, method = 'chandrupatla' } = options;
  const Method = choose(bracketingMethods, method, 'method');
  if (!isList(bracket) || bracket.length !== 2) throw wrongType('bracket', 'a pair of numbers or columns', bracket);
  if (typeof data !== 'object' || data === null || isList(data)) throw wrongType('data', 'a record of columns', data);

  const given: unknown[] = [...Object.values(data), bracket[0], bracket[1]];
  const size = options.rows ?? given.find(isList)?.length;
  if (size === undefined) throw new TypeError('rootBatch needs a column in data or in bracket, or the option rows.');
  const [a, b] = [0, 1].map((end) => readColumn(bracket[end], `bracket[${end}]`, size));
  checkDenseSize(size, 1, 'rootBatch', 'Solve the rows in parts.');
  const run = new Run(method, options, {});
  const rows = new Rows(size, a, b, new Method(options), run);
  const equations = typeof f === 'function' ? undefined : readEquations(f, data, size);
  const atRow = equations ? rowFunction(equations) : (f as RowFunction);
  const sweepOver = (lanes: Lanes) =>
    equations ? new FormulaSweep(lanes, equations, atRow, [a, b]) : new FunctionSweep(lanes, atRow);
  // A plain function may be slow. Taken one at a time, the rows before an interruption are all solved.
  const isRowByRow = method !== 'chandrupatla' || (!equations && run.isCancellable);
  if (isRowByRow || !solveInLockstep(rows, options, sweepOver)) rows.solve(atRow, 0, size);
  return rows.result;
}

function readColumn(values: unknown, what: string, size: number): Column {
  if (!isList(values)) return readNumber(values, what);
  return values instanceof Float64Array && values.length === size ? values : readVector(values, what, size);
}

function readEquations(formula: unknown, data: Readonly<Record<string, RowValues>>, size: number): Equations {
  if (!isSymbolic(formula)) throw wrongType('f', 'a function or a formula', formula);
  const known = formula.names.filter((name) => Object.hasOwn(data, name));
  const unknowns = formula.names.filter((name) => !Object.hasOwn(data, name));
  if (unknowns.length !== 1) {
    const found = unknowns.length === 0 ? 'none is' : `${unknowns.join(', ')} are`;
    throw new RangeError(`Exactly one of the formula's names must be left out of data, but ${found}.`);
  }
  const columns = new Map(known.map((name) => [name, readColumn(data[name], `data.${name}`, size)]));
  return { formula, unknown: unknowns[0], data: columns };
}

function rowFunction({ formula, unknown, data }: Equations): RowFunction {
  const bound = bindSingle(formula, [unknown, ...data.keys()]);
  const columns = [...data.values()];
  const point = new Float64Array(1 + columns.length);
  return (x, row) => {
    point[0] = x;
    for (let j = 0; j < columns.length; j++) point[j + 1] = cell(columns[j], row);
    return bound.value(point);
  };
}
