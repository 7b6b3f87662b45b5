import { checkpoint } from '../core/checkpoint.ts';
import { type Block, type DenseKernels, plainKernels } from './dense-plain.ts';
import { binary } from './dense.generated.ts';
import { leasedModule, type Owner } from './lease.ts';

/** The exports of assembly/dense, which take addresses and strides in bytes. */
interface DenseModule {
  memory: { buffer: ArrayBuffer };
  firstFree(): number;
  dot(x: number, y: number, length: number): number;
  addScaled(factor: number, x: number, y: number, length: number): void;
  rotate(x: number, y: number, length: number, cos: number, sin: number): void;
  scale(factor: number, x: number, length: number): void;
  multiplyAdd(factor: number, ...blocksAndSizes: number[]): void;
  addRows(
    factor: number,
    x: number,
    step: number,
    a: number,
    stride: number,
    y: number,
    rows: number,
    columns: number,
  ): void;
  times(a: number, stride: number, x: number, out: number, rows: number, columns: number): void;
  updateRankTwo(growth: number, a: number, u: number, v: number, w: number, z: number, size: number): void;
  transpose(a: number, stride: number, out: number, outStride: number, rows: number, columns: number): void;
}

/** The product keeps its packed strips below `firstFree()`. */
const PACKING_BYTES = 2 ** 18 + 2 ** 14;
/** Below this many numbers, calls into WebAssembly cost more than they save. */
const FEWEST_ENTRIES = 400;
/** A product looks at the clock after this many rows, which is a whole number of the kernel's slabs. */
const ROWS_AT_ONCE = 128;

const lease = leasedModule<DenseModule>(binary);

/** The fastest kernels at hand, with room to allocate `entries` numbers in at most 32 arrays, until `owner` is over. */
export function leaseKernels(entries: number, owner?: Owner): DenseKernels {
  const module = entries < FEWEST_ENTRIES ? undefined : lease(8 * entries + 32 * 64 + PACKING_BYTES, owner);
  return module ? new SimdKernels(module) : plainKernels;
}

/** Runs `work` on kernels whose arrays last only as long as the call. */
export function withKernels<Outcome>(entries: number, work: (kernels: DenseKernels) => Outcome): Outcome {
  const owner = { isOver: false };
  try {
    return work(leaseKernels(entries, owner));
  } finally {
    owner.isOver = true;
  }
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

  scale(factor: number, x: Float64Array, start: number, length: number): void {
    this.module.scale(factor, this.address(x, start), length);
  }

  multiplyAdd(
    factor: number,
    a: Block,
    b: Block,
    c: Block,
    rows: number,
    columns: number,
    depth: number,
    isUpper = false,
  ): void {
    const { module } = this;
    const left = this.address(a.data, a.start);
    const right = this.address(b.data, b.start);
    const out = this.address(c.data, c.start);
    if (rows === 1) return module.addRows(factor, left, 8 * a.step, right, 8 * b.stride, out, depth, columns);
    for (let i = 0; i < rows; i += ROWS_AT_ONCE) {
      const skipped = isUpper ? i : 0;
      checkpoint();
      // prettier-ignore
      module.multiplyAdd(
        factor,
        left + 8 * i * a.stride, 8 * a.stride, 8 * a.step,
        right + 8 * skipped, 8 * b.stride,
        out + 8 * (i * c.stride + skipped), 8 * c.stride,
        Math.min(ROWS_AT_ONCE, rows - i), columns - skipped, depth, +isUpper,
      );
    }
  }

  times(a: Block, x: Float64Array, xStart: number, out: Float64Array, rows: number, columns: number): void {
    this.module.times(
      this.address(a.data, a.start),
      8 * a.stride,
      this.address(x, xStart),
      this.address(out, 0),
      rows,
      columns,
    );
  }

  updateRankTwo(
    growth: number,
    a: Float64Array,
    u: Float64Array,
    v: Float64Array,
    w: Float64Array,
    z: Float64Array,
  ): void {
    const at = (array: Float64Array): number => this.address(array, 0);
    this.module.updateRankTwo(growth, at(a), at(u), at(v), at(w), at(z), u.length);
  }

  transpose(a: Block, out: Block, rows: number, columns: number): void {
    const [from, to] = [this.address(a.data, a.start), this.address(out.data, out.start)];
    this.module.transpose(from, 8 * a.stride, to, 8 * out.stride, rows, columns);
  }

  private address(array: Float64Array, start: number): number {
    const { arrays, offsets } = this;
    for (let k = arrays.length - 1; k >= 0; k--) if (arrays[k] === array) return offsets[k] + 8 * start;
    return array.byteOffset + 8 * start;
  }
}
