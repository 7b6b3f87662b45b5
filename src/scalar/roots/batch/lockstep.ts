// Solves a block of rows at a time: each iteration is one pass of the formula's kernels and one of the method's.
import type { Symbolic } from '../../../core/symbolic.ts';
import { lazyModule } from '../../../kernels/load.ts';
import { CONVERGED, FAR, FAR_VALUE, LANES, OUTCOME, REPLY, ROW, TRIAL, VALUE, X } from '../../../kernels/root-lanes.ts';
import { binary } from '../../../kernels/roots.generated.ts';
import { DEFAULT_RTOL, type RootTolerances } from '../bracketing/enclosure.ts';
import { cell, type Column, type RowFunction, type Rows } from './rows.ts';

/** The exports of assembly/roots. */
interface RootKernel {
  readonly memory: WebAssembly.Memory;
  addressOf(column: number, lane: number): number;
  configure(xtol: number, rtol: number, ftol: number): void;
  start(count: number): void;
  tell(count: number, steps: number): void;
  retire(count: number): number;
}

/** A formula with the meaning of each of its names. */
export interface Equations {
  formula: Symbolic;
  unknown: string;
  data: ReadonlyMap<string, Column>;
}

const loadKernel = /* @__PURE__ */ lazyModule<RootKernel>(binary);

/** Solves all rows by Chandrupatla's method, leaving the hard ones to `f`. Returns false if there is no WebAssembly. */
export function solveInLockstep(equations: Equations, f: RowFunction, rows: Rows, tolerances: RootTolerances): boolean {
  const kernel = loadKernel();
  if (!kernel) return false;
  kernel.configure(tolerances.xtol ?? 0, tolerances.rtol ?? DEFAULT_RTOL, tolerances.ftol ?? 0);
  const block = new Block(kernel, equations, f, rows);
  for (let first = 0; first < rows.size; first += LANES) block.solve(first, Math.min(LANES, rows.size - first));
  return true;
}

class Block {
  private readonly kernel: RootKernel;
  private readonly f: RowFunction;
  private readonly rows: Rows;
  /** Views of the kernel's columns. Its memory never grows, and no code of users runs meanwhile. */
  private readonly lanes: Float64Array[];
  /** Each column of the data, with its entries for the lanes. */
  private readonly data: { source: Float64Array; copy: Float64Array }[] = [];
  /** Writes the formula's values at the trials into one of the columns. */
  private readonly evaluate: (column: number, count: number) => void;

  constructor(kernel: RootKernel, { formula, unknown, data }: Equations, f: RowFunction, rows: Rows) {
    this.kernel = kernel;
    this.f = f;
    this.rows = rows;
    const view = (column: number) => new Float64Array(kernel.memory.buffer, kernel.addressOf(column, 0), LANES);
    this.lanes = Array.from({ length: OUTCOME + 1 }, (_, column) => view(column));
    const constants = new Map<string, number>();
    const columns = new Map([[unknown, this.lanes[TRIAL]]]);
    for (const [name, source] of data) {
      if (typeof source === 'number') constants.set(name, source);
      else {
        const copy = new Float64Array(LANES);
        this.data.push({ source, copy });
        columns.set(name, copy);
      }
    }
    const table = formula.bindRows({ parameters: [], constants, columns, rows: LANES });
    const noParameters = new Float64Array(0);
    this.evaluate = (column, count) => table.values(noParameters, this.lanes[column], count);
  }

  solve(first: number, count: number): void {
    const { kernel, rows } = this;
    this.begin(first, count);
    for (let iterations = 0; ; iterations++) {
      const active = kernel.retire(count);
      const isOver = active === 0 || iterations >= rows.maxIterations;
      this.collect(isOver ? 0 : active, count, iterations);
      if (isOver) return;
      if (active < count) this.gather(active);
      count = active;
      this.evaluate(REPLY, count);
      kernel.tell(count, iterations + 1);
    }
  }

  private begin(first: number, count: number): void {
    const { lanes, rows } = this;
    for (let lane = 0; lane < count; lane++) {
      lanes[ROW][lane] = first + lane;
      lanes[X][lane] = cell(rows.a, first + lane);
      lanes[FAR][lane] = cell(rows.b, first + lane);
    }
    this.gather(count);
    lanes[TRIAL].set(lanes[X]);
    this.evaluate(VALUE, count);
    lanes[TRIAL].set(lanes[FAR]);
    this.evaluate(FAR_VALUE, count);
    this.kernel.start(count);
  }

  private gather(count: number): void {
    const rowOf = this.lanes[ROW];
    for (const { source, copy } of this.data) {
      for (let lane = 0; lane < count; lane++) copy[lane] = source[rowOf[lane] >>> 0];
    }
  }

  /** Records the lanes that have converged, and solves the others afresh, one by one. */
  private collect(first: number, end: number, iterations: number): void {
    const { lanes, rows } = this;
    for (let lane = first; lane < end; lane++) {
      const row = lanes[ROW][lane] >>> 0;
      if (lanes[OUTCOME][lane] === CONVERGED) rows.record(row, lanes[X][lane], iterations);
      else rows.solve(this.f, row, row + 1);
    }
  }
}
