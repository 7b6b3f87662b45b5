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

class SimdKernels implements DenseKernels {
  private readonly module: DenseModule;
  /** The arrays handed out, and where each begins: to ask one for its `byteOffset` costs as much as a short run. */
  private readonly arrays: Float64Array[] = [];
  private readonly offsets: number[] = [];
  private free: number;

  constructor(module: DenseModule) {
    this.module = module;
    this.free = module.firstFree();
  }

  allocate(length: number): Float64Array {
    const array = new Float64Array(this.module.memory.buffer, this.free, length);
    this.arrays.push(array);
    this.offsets.push(this.free);
    this.free += 64 * Math.ceil(length / 8);
    return array.fill(0);
  }

  dot(x: Float64Array, xStart: number, y: Float64Array, yStart: number, length: number): number {
    return this.module.dot(this.address(x, xStart), this.address(y, yStart), length);
  }

  addScaled(factor: number, x: Float64Array, xStart: number, y: Float64Array, yStart: number, length: number): void {
    this.module.addScaled(factor, this.address(x, xStart), this.address(y, yStart), length);
  }

  rotate(data: Float64Array, xStart: number, yStart: number, length: number, cos: number, sin: number): void {
    this.module.rotate(this.address(data, xStart), this.address(data, yStart), length, cos, sin);
  }

  multiplyAdd(factor: number, a: Block, b: Block, c: Block, rows: number, columns: number, depth: number): void {
    const address = ({ data, start }: Block): number => this.address(data, start);
    const blocks = [address(a), 8 * a.stride, address(b), 8 * b.stride, address(c), 8 * c.stride];
    this.module.multiplyAdd(factor, ...blocks, rows, columns, depth);
  }

  private address(array: Float64Array, start: number): number {
    const { arrays, offsets } = this;
    for (let k = arrays.length - 1; k >= 0; k--) if (arrays[k] === array) return offsets[k] + 8 * start;
    return array.byteOffset + 8 * start;
  }
}
