import { type Block, type DenseKernels, plainKernels } from './dense-plain.ts';
import { binary } from './dense.generated.ts';
import { lazyModule } from './load.ts';

/** The exports of assembly/dense, which take addresses and strides in bytes. */
interface DenseModule {
  memory: { buffer: ArrayBuffer };
  firstFree(): number;
  dot(x: number, y: number, length: number): number;
  addScaled(factor: number, x: number, y: number, length: number): void;
  rotate(x: number, y: number, length: number, cos: number, sin: number): void;
  multiplyAdd(factor: number, ...blocksAndSizes: number[]): void;
}

/** The product keeps its packed strips below `firstFree()`. */
const PACKING_BYTES = 2 ** 20;
/** Below this many numbers, calls into WebAssembly cost more than they save. */
const FEWEST_ENTRIES = 1024;
/** Memory never shrinks, so work on more numbers than this gets an instance of its own, which is then collected. */
const MOST_KEPT_ENTRIES = 2 ** 22;

const sharedModule = lazyModule<DenseModule>(binary);

/**
 * Runs `work` on the fastest kernels at hand, with room to allocate `entries` numbers in at most 16 arrays.
 * Those arrays last only as long as the call, and calls do not nest.
 */
export function withKernels<Outcome>(entries: number, work: (kernels: DenseKernels) => Outcome): Outcome {
  if (entries < FEWEST_ENTRIES) return work(plainKernels);
  const load = entries > MOST_KEPT_ENTRIES ? lazyModule<DenseModule>(binary) : sharedModule;
  const module = load(8 * entries + 16 * 64 + PACKING_BYTES);
  return work(module ? new SimdKernels(module) : plainKernels);
}

const address = ({ data, start }: Block): number => data.byteOffset + 8 * start;

class SimdKernels implements DenseKernels {
  private readonly module: DenseModule;
  private free: number;

  constructor(module: DenseModule) {
    this.module = module;
    this.free = module.firstFree();
  }

  allocate(length: number): Float64Array {
    const array = new Float64Array(this.module.memory.buffer, this.free, length);
    this.free += 64 * Math.ceil(length / 8);
    return array.fill(0);
  }

  dot(x: Float64Array, xStart: number, y: Float64Array, yStart: number, length: number): number {
    return this.module.dot(x.byteOffset + 8 * xStart, y.byteOffset + 8 * yStart, length);
  }

  addScaled(factor: number, x: Float64Array, xStart: number, y: Float64Array, yStart: number, length: number): void {
    this.module.addScaled(factor, x.byteOffset + 8 * xStart, y.byteOffset + 8 * yStart, length);
  }

  rotate(data: Float64Array, xStart: number, yStart: number, length: number, cos: number, sin: number): void {
    this.module.rotate(data.byteOffset + 8 * xStart, data.byteOffset + 8 * yStart, length, cos, sin);
  }

  multiplyAdd(factor: number, a: Block, b: Block, c: Block, rows: number, columns: number, depth: number): void {
    const blocks = [address(a), 8 * a.stride, address(b), 8 * b.stride, address(c), 8 * c.stride];
    this.module.multiplyAdd(factor, ...blocks, rows, columns, depth);
  }
}
