import { readValue } from '../../../parts/interval/curve.ts';
import type { Enclosure } from '../bracketing/enclosure.ts';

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
  /** Values of the function that the search took. */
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

  constructor(size: number, a: Column, b: Column, enclosure: Enclosure, maxIterations: number) {
    this.size = size;
    this.a = a;
    this.b = b;
    this.enclosure = enclosure;
    this.maxIterations = maxIterations;
    this.result = {
      x: new Float64Array(size),
      status: new Uint8Array(size),
      iterations: new Uint32Array(size),
      evaluations: new Uint32Array(size),
    };
  }

  /** Solves the rows from `first` up to `end`, with the scalar method's own enclosure but without its requests. */
  solve(f: RowFunction, first: number, end: number): void {
    const { enclosure, result, maxIterations } = this;
    for (let row = first; row < end; row++) {
      const a = cell(this.a, row);
      const b = cell(this.b, row);
      if (!Number.isFinite(a) || !Number.isFinite(b)) {
        result.x[row] = NaN;
        result.status[row] = rootBatchStatuses.indexOf('not-finite');
        continue;
      }
      enclosure.start(a, readValue(f(a, row)), b, readValue(f(b, row)));
      let iterations = 0;
      for (; !enclosure.verdict && iterations < maxIterations; iterations++) {
        enclosure.tell(readValue(f(enclosure.trial, row)));
      }
      this.record(row, enclosure.x, iterations);
      if (enclosure.verdict !== 'converged')
        result.status[row] = rootBatchStatuses.indexOf(enclosure.verdict ?? 'max-iterations');
    }
  }

  record(row: number, x: number, iterations: number): void {
    const { result } = this;
    result.x[row] = x;
    result.iterations[row] = iterations;
    result.evaluations[row] = iterations + 2;
  }
}
