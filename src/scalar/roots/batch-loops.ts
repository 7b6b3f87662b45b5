// The inner loops of `rootBatch`. They drive the same enclosures as the scalar methods, without requests or results.
import { readNumber } from '../../core/replies.ts';
import type { Symbolic } from '../../core/symbolic.ts';
import type { Enclosure } from './bracketing/enclosure.ts';

/** The status that each code in `rootBatch`'s column `status` stands for. Only code 0 is success. */
export const rootBatchStatuses = ['converged', 'no-bracket', 'not-finite', 'discontinuity', 'max-iterations'] as const;

/** What `rootBatch` returns: columns with an entry for each row. */
export interface RootBatchResult {
  /** The root or, in a row that failed, the best point. */
  x: Float64Array;
  /** 0 for success. `rootBatchStatuses[code]` is the status in words. */
  status: Uint8Array;
  /** Iterations completed. */
  iterations: Uint32Array;
  /** Calls of the function. */
  evaluations: Uint32Array;
}

type Column = number | Float64Array;

/** The checked input. */
export interface Rows {
  size: number;
  a: Column;
  b: Column;
  maxIterations: number;
  newEnclosure(): Enclosure;
}

/** Rows in a block: enough to spread the cost of a pass over the formula, few enough to stay in the cache. */
const LANES = 256;
const NOT_FINITE = 2;

const cell = (column: Column, row: number): number => (typeof column === 'number' ? column : column[row]);

function emptyResult(size: number): RootBatchResult {
  return {
    x: new Float64Array(size),
    status: new Uint8Array(size),
    iterations: new Uint32Array(size),
    evaluations: new Uint32Array(size),
  };
}

function record(result: RootBatchResult, row: number, { x, verdict }: Enclosure, iterations: number): void {
  result.x[row] = x;
  if (verdict !== 'converged') result.status[row] = rootBatchStatuses.indexOf(verdict ?? 'max-iterations');
  result.iterations[row] = iterations;
  result.evaluations[row] = iterations + 2;
}

/** Marks a row whose bracket is not finite, and says whether it did. */
function refuses(result: RootBatchResult, row: number, a: number, b: number): boolean {
  if (Number.isFinite(a) && Number.isFinite(b)) return false;
  result.x[row] = NaN;
  result.status[row] = NOT_FINITE;
  return true;
}

export function solveRowByRow(f: (x: number, row: number) => number, rows: Rows): RootBatchResult {
  const result = emptyResult(rows.size);
  const enclosure = rows.newEnclosure();
  const what = "The function's value";
  for (let row = 0; row < rows.size; row++) {
    const a = cell(rows.a, row);
    const b = cell(rows.b, row);
    if (refuses(result, row, a, b)) continue;
    enclosure.start(a, readNumber(f(a, row), what), b, readNumber(f(b, row), what));
    let iterations = 0;
    for (; !enclosure.verdict && iterations < rows.maxIterations; iterations++) {
      enclosure.tell(readNumber(f(enclosure.trial, row), what));
    }
    record(result, row, enclosure, iterations);
  }
  return result;
}

/** Solves a block of rows at a time, with one pass over the formula for each iteration of the rows still at work. */
export function solveInLockstep(f: Symbolic, unknown: string, data: Map<string, Column>, rows: Rows): RootBatchResult {
  const result = emptyResult(rows.size);
  if (rows.size === 0) return result;
  const block = new Block(f, unknown, data, rows, result);
  for (let first = 0; first < rows.size; first += LANES) {
    block.begin(first, Math.min(LANES, rows.size - first));
    for (let iterations = 0; block.retire(iterations); iterations++) block.step();
  }
  return result;
}

class Block {
  private readonly rows: Rows;
  private readonly result: RootBatchResult;
  private readonly evaluate: (out: Float64Array) => void;
  /** Each column of the data, and its entries for the lanes. */
  private readonly sources: Float64Array[] = [];
  private readonly copies: Float64Array[] = [];
  private readonly enclosures: Enclosure[];
  private readonly rowOf = new Uint32Array(LANES);
  private readonly trials = new Float64Array(LANES);
  private readonly values = new Float64Array(LANES);
  private readonly firstValues = new Float64Array(LANES);
  /** The lanes before this one are at work. */
  private active = 0;

  constructor(f: Symbolic, unknown: string, data: Map<string, Column>, rows: Rows, result: RootBatchResult) {
    this.rows = rows;
    this.result = result;
    this.enclosures = Array.from({ length: Math.min(LANES, rows.size) }, rows.newEnclosure);
    const constants = new Map<string, number>();
    const columns = new Map([[unknown, this.trials]]);
    for (const [name, column] of data) {
      if (typeof column === 'number') constants.set(name, column);
      else {
        const copy = new Float64Array(LANES);
        this.sources.push(column);
        this.copies.push(copy);
        columns.set(name, copy);
      }
    }
    const formula = f.bindRows({ parameters: [], constants, columns, rows: LANES });
    const noParameters = new Float64Array(0);
    this.evaluate = (out) => formula.values(noParameters, out, this.active);
  }

  /** Puts `count` rows into the lanes, and starts each from the values at its two ends. */
  begin(first: number, count: number): void {
    const { rows, rowOf, trials, values, firstValues } = this;
    let active = 0;
    for (let row = first; row < first + count; row++) {
      trials[active] = cell(rows.a, row);
      if (!refuses(this.result, row, trials[active], cell(rows.b, row))) rowOf[active++] = row;
    }
    this.active = active;
    if (active === 0) return;
    this.sources.forEach((source, column) => {
      const copy = this.copies[column];
      for (let lane = 0; lane < active; lane++) copy[lane] = source[rowOf[lane]];
    });
    this.evaluate(firstValues);
    for (let lane = 0; lane < active; lane++) trials[lane] = cell(rows.b, rowOf[lane]);
    this.evaluate(values);
    for (let lane = 0; lane < active; lane++) {
      this.enclosures[lane].start(cell(rows.a, rowOf[lane]), firstValues[lane], trials[lane], values[lane]);
    }
  }

  /** Records the rows that are done and fills their lanes from the end. Returns whether any row is left. */
  retire(iterations: number): boolean {
    const { enclosures, rowOf, copies, trials } = this;
    const isOver = iterations >= this.rows.maxIterations;
    for (let lane = this.active - 1; lane >= 0; lane--) {
      const enclosure = enclosures[lane];
      trials[lane] = enclosure.trial;
      if (!enclosure.verdict && !isOver) continue;
      record(this.result, rowOf[lane], enclosure, iterations);
      const last = --this.active;
      enclosures[lane] = enclosures[last];
      enclosures[last] = enclosure;
      rowOf[lane] = rowOf[last];
      trials[lane] = trials[last];
      for (const copy of copies) copy[lane] = copy[last];
    }
    return this.active > 0;
  }

  step(): void {
    const { enclosures, values, active } = this;
    this.evaluate(values);
    for (let lane = 0; lane < active; lane++) enclosures[lane].tell(values[lane]);
  }
}
