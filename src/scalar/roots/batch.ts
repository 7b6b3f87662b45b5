import { checkedLater, checkOptions, choose, count } from '../../core/options.ts';
import { isList, readNumber, readVector, wrongType } from '../../core/replies.ts';
import { isSymbolic, type Symbolic } from '../../core/symbolic.ts';
import { rootRules } from './bracketing/enclose.ts';
import type { RootTolerances } from './bracketing/enclosure.ts';
import { bracketingMethods, type BracketingMethod } from './bracketing/table.ts';
import { solveInLockstep, solveRowByRow, type Rows, type RootBatchResult } from './batch-loops.ts';

/** One number for every row, or a column with a number for each. */
export type RowValues = number | ArrayLike<number>;

/** The options of `rootBatch`. */
export interface RootBatchOptions extends RootTolerances {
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
}

/**
 * Solves one equation for each row of a table. `f` is a formula whose other names are in `data`, or a function of
 * `x` and the row's index. A row that fails is marked in `status` and leaves the others alone.
 * @example
 * const { x } = rootBatch(formula('E - e*sin(E) - M'), { bracket: [0, Math.PI], data: { e: 0.3, M: [1, 2, 3] } });
 */
export function rootBatch(
  f: Symbolic | ((x: number, row: number) => number),
  options: RootBatchOptions,
): RootBatchResult {
  const layout = { bracket: checkedLater, data: checkedLater, method: checkedLater, rows: count, maxIterations: count };
  checkOptions(options, 'rootBatch', rootRules, layout);
  const { bracket, data = {}, method = 'chandrupatla', maxIterations = Infinity } = options;
  const Method = choose(bracketingMethods, method, 'method');
  if (!isList(bracket) || bracket.length !== 2) throw wrongType('bracket', 'a pair of numbers or columns', bracket);
  if (typeof data !== 'object' || data === null || isList(data)) throw wrongType('data', 'a record of columns', data);

  const given: unknown[] = [...Object.values(data), bracket[0], bracket[1]];
  const size = options.rows ?? given.find(isList)?.length;
  if (size === undefined) throw new TypeError('rootBatch needs a column in data or in bracket, or the option rows.');
  const rows: Rows = {
    size,
    a: readColumn(bracket[0], 'bracket[0]', size),
    b: readColumn(bracket[1], 'bracket[1]', size),
    maxIterations,
    newEnclosure: () => new Method(options),
  };
  if (typeof f === 'function') return solveRowByRow(f, rows);
  if (!isSymbolic(f)) throw wrongType('f', 'a function or a formula', f);
  if (f.outputs !== 1) throw new RangeError(`Expected one formula, but got a list of ${f.outputs}.`);
  const known = f.names.filter((name) => Object.hasOwn(data, name));
  const unknowns = f.names.filter((name) => !known.includes(name));
  if (unknowns.length !== 1) {
    throw new RangeError(
      `Exactly one of the formula's names must be left out of data, but ${unknowns.join(', ') || 'none'} ${unknowns.length ? 'are' : 'is'}.`,
    );
  }
  const columns = new Map(known.map((name) => [name, readColumn(data[name], `data.${name}`, size)]));
  return solveInLockstep(f, unknowns[0], columns, rows);
}

function readColumn(values: unknown, what: string, size: number): number | Float64Array {
  if (!isList(values)) return readNumber(values, what);
  return values instanceof Float64Array && values.length === size ? values : readVector(values, what, size);
}
