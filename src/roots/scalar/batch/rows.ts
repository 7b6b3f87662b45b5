import type { Run } from '../../../core/run.ts';
import { readValue } from '../../../parts/interval/curve.ts';
import type { Enclosure } from '../bracketing/enclosure.ts';

/** The status that each code in `rootBatch`'s column `status` stands for. Only code 0 is success. */
export const rootBatchStatuses = [
  'converged',
  'no-bracket',
  'not-finite',
  'discontinuity',
  'max-iterations',
  'max-time',
  'stopped',
] as const;

type RowStatus = (typeof rootBatchStatuses)[number];

/** What `rootBatch` returns: columns with an entry for each row. */
export interface RootBatchResult {
  /** The root. It is NaN in a row with no sign change or that was left unsolved, and the best point in other failures. */
  x: Float64Array;
  /** 0 for success. `rootBatchStatuses[code]` is the status in words. */
  status: Uint8Array;
  /** Iterations completed. */
  iterations: Uint32Array;
  /** Function evaluations. */
  evaluations: Uint32Array;
}

/** One number for every row, or a number for each. */
export type Column = number | Float64Array;

/** The function of a table of equations. */
export type RowFunction = (x: number, row: number) => number;

export const cell = (column: Column, row: number): number => (typeof column === 'number' ? column : column[row]);

/** The brackets of a table of equations, and its results as they come in. */
export class Rows {
  readonly size: number;
  readonly a: Column;
  readonly b: Column;
  readonly maxIterations: number;
  readonly result: RootBatchResult;
  private readonly enclosure: Enclosure;
  private readonly run: Run;

  constructor(size: number, a: Column, b: Column, enclosure: Enclosure, run: Run) {
    this.size = size;
    this.a = a;
    this.b = b;
    this.enclosure = enclosure;
    this.run = run;
    this.maxIterations = run.maxIterations;
    this.result = {
      x: new Float64Array(size),
      status: new Uint8Array(size),
      iterations: new Uint32Array(size),
      evaluations: new Uint32Array(size),
    };
  }

  /** Solves the rows from `first` up to `end`, with the scalar method's own enclosure but without its requests. */
  solve(f: RowFunction, first: number, end: number): void {
    for (let row = first; row < end; row++) {
      if (this.stopsAt(row, end)) return;
      const a = cell(this.a, row);
      const b = cell(this.b, row);
      if (Number.isFinite(a) && Number.isFinite(b)) this.solveRow(f, row, a, b);
      else this.abandon('not-finite', row, row + 1);
    }
  }

  /** Whether the signal or the time limit has ended the run. If so, marks the rows from `first` up to `end` unsolved. */
  stopsAt(first: number, end: number): boolean {
    if (!this.run.isCancelled()) return false;
    this.abandon(this.run.interruption?.status as RowStatus, first, end);
    return true;
  }

  record(row: number, x: number, iterations: number): void {
    const { result } = this;
    result.x[row] = x;
    result.iterations[row] = iterations;
    result.evaluations[row] = iterations + 2;
  }

  private solveRow(f: RowFunction, row: number, a: number, b: number): void {
    const { enclosure, result, maxIterations } = this;
    const aValue = readValue(f(a, row));
    result.evaluations[row] = 1;
    if (this.stopsAt(row, row + 1)) return;
    enclosure.start(a, aValue, b, readValue(f(b, row)));
    let iterations = 0;
    for (; !enclosure.verdict && iterations < maxIterations && !this.run.isCancelled(); iterations++) {
      enclosure.tell(readValue(f(enclosure.trial, row)));
    }
    const { verdict } = enclosure;
    // An end of a bracket with no sign change would pass for a root.
    this.record(row, verdict === 'no-bracket' ? NaN : enclosure.x, iterations);
    if (verdict === 'converged' || (!verdict && iterations < maxIterations && this.stopsAt(row, row + 1))) return;
    result.status[row] = rootBatchStatuses.indexOf(verdict ?? 'max-iterations');
  }

  private abandon(status: RowStatus, first: number, end: number): void {
    this.result.x.fill(NaN, first, end);
    this.result.status.fill(rootBatchStatuses.indexOf(status), first, end);
  }
}
