// Solves a block of rows at a time: each iteration is one sweep of the function and one pass of the method's kernel.
import { lazyModule } from '../../../kernels/load.ts';
import {
  DONE,
  FAR,
  FAR_VALUE,
  ITERATIONS,
  LANES,
  PLACE,
  REPLY,
  ROOT,
  TRIAL,
  VALUE,
  X,
} from '../../../kernels/root-lanes.ts';
import { binary } from '../../../kernels/roots.generated.ts';
import { DEFAULT_RTOL, type RootTolerances } from '../bracketing/enclosure.ts';
import type { Column, Rows } from './rows.ts';
import type { Lanes, Sweep } from './sweeps.ts';

/** The exports of assembly/roots. */
interface RootKernel {
  readonly memory: WebAssembly.Memory;
  addressOf(column: number, lane: number): number;
  configure(xtol: number, rtol: number, ftol: number): void;
  start(count: number): number;
  tell(count: number, steps: number): number;
}

const loadKernel = lazyModule<RootKernel>(binary);

/** Users' function may itself call `rootBatch`, which must then leave the kernel's memory alone. */
let isBusy = false;

/** Solves all rows by Chandrupatla's method. Returns false if the kernel is not to be had. */
export function solveInLockstep(rows: Rows, tolerances: RootTolerances, sweepOver: (lanes: Lanes) => Sweep): boolean {
  const kernel = isBusy ? undefined : loadKernel();
  if (!kernel) return false;
  kernel.configure(tolerances.xtol ?? 0, tolerances.rtol ?? DEFAULT_RTOL, tolerances.ftol ?? 0);
  const block = new Block(kernel, rows, sweepOver);
  isBusy = true;
  try {
    for (let first = 0; first < rows.size && !rows.stopsAt(first, rows.size); first += LANES) {
      block.solve(first, Math.min(LANES, rows.size - first));
    }
  } finally {
    isBusy = false;
  }
  return true;
}

class Block {
  private readonly kernel: RootKernel;
  private readonly rows: Rows;
  private readonly sweep: Sweep;
  // Views of the kernel's memory, which never grows.
  private readonly lanes: Lanes;
  private readonly roots: Float64Array;
  private readonly iterations: Int32Array;

  constructor(kernel: RootKernel, rows: Rows, sweepOver: (lanes: Lanes) => Sweep) {
    const { buffer } = kernel.memory;
    const length = Math.min(LANES, rows.size);
    const numbers = (column: number) => new Float64Array(buffer, kernel.addressOf(column, 0), length);
    const integers = (column: number) => new Int32Array(buffer, kernel.addressOf(column, 0), length);
    this.kernel = kernel;
    this.rows = rows;
    this.lanes = {
      places: integers(PLACE),
      gaps: integers(DONE),
      a: numbers(X),
      aValues: numbers(VALUE),
      b: numbers(FAR),
      bValues: numbers(FAR_VALUE),
      trials: numbers(TRIAL),
      replies: numbers(REPLY),
    };
    this.roots = numbers(ROOT);
    this.iterations = integers(ITERATIONS);
    this.sweep = sweepOver(this.lanes);
  }

  solve(first: number, count: number): void {
    const { kernel, rows, sweep, lanes } = this;
    copyRows(rows.a, first, count, lanes.a);
    copyRows(rows.b, first, count, lanes.b);
    sweep.atEnds(first, count);
    let active = kernel.start(count);
    let iteration = 0;
    while (active > 0 && iteration < rows.maxIterations) {
      sweep.atTrials(first, active, iteration);
      active = kernel.tell(active, ++iteration);
    }
    for (let lane = 0; lane < active; lane++) {
      this.roots[lanes.places[lane]] = NaN;
      this.iterations[lanes.places[lane]] = iteration;
    }
    this.collect(first, count);
  }

  /** Records the rows that have converged, and leaves the others to the scalar method. */
  private collect(first: number, count: number): void {
    const { rows, roots, iterations } = this;
    for (let place = 0, row = first; place < count; place++, row++) {
      if (Number.isNaN(roots[place])) rows.solve(this.sweep.retry(place, iterations[place]), row, row + 1);
      else rows.record(row, roots[place], iterations[place]);
    }
  }
}

function copyRows(column: Column, first: number, count: number, out: Float64Array): void {
  if (typeof column === 'number') out.fill(column);
  else out.set(column.subarray(first, first + count));
}
