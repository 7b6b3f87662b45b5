import { addScaled, dot } from './dense-plain.ts';
import { leasedModule, type Owner } from './lease.ts';
import { binary } from './vectors.generated.ts';

/** The exports of assembly/vectors, which take addresses in bytes. */
interface VectorModule {
  memory: { buffer: ArrayBuffer };
  firstFree(): number;
  dot(x: number, y: number, length: number): number;
  addScaled(factor: number, x: number, y: number, length: number): void;
  subtract(a: number, b: number, out: number, length: number): void;
  multiply(factor: number, a: number, b: number, out: number, length: number): void;
  divide(factor: number, a: number, b: number, out: number, length: number): void;
  addSquares(a: number, target: number, length: number): void;
  keepWhere(a: number, mask: number, out: number, length: number): void;
  dotFour(a: number, b: number, c: number, d: number, y: number, length: number, out: number): void;
  addFour(a: number, b: number, c: number, d: number, y: number, length: number, factors: number): void;
}

/** Below this length, starting WebAssembly costs more than it saves. */
const SHORTEST = 64;
const MOST_BYTES = 2 ** 31;

const lease = leasedModule<VectorModule>(binary);

/** A store for up to `capacity` vectors, on SIMD if they are long. Both kinds agree to the last bit. */
export function vectorStore(size: number, capacity: number, owner?: Owner): VectorStore {
  const bytes = strideOf(size) * capacity + 128;
  const module = size >= SHORTEST && bytes < MOST_BYTES ? lease(bytes, owner) : undefined;
  return module ? new SimdStore(size, module) : new VectorStore(size);
}

/** Vectors of one length, and the passes over them on which a limited-memory method spends its time. */
export class VectorStore {
  protected readonly size: number;

  constructor(size: number) {
    this.size = size;
  }

  /** A new vector of zeros. The operations take no others. */
  create(): Float64Array {
    return new Float64Array(this.size);
  }

  dot(a: Float64Array, b: Float64Array): number {
    return dot(a, 0, b, 0, this.size);
  }

  /** target += factor·vector */
  add(factor: number, vector: Float64Array, target: Float64Array): void {
    addScaled(factor, vector, 0, target, 0, this.size);
  }

  /** out = a − b */
  subtract(a: Float64Array, b: Float64Array, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = a[i] - b[i];
  }

  /** out = factor·a·b, entry by entry. */
  multiply(factor: number, a: Float64Array, b: Float64Array, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = factor * a[i] * b[i];
  }

  /** out = factor·a ÷ b, entry by entry. */
  divide(factor: number, a: Float64Array, b: Float64Array, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = (factor * a[i]) / b[i];
  }

  /** target += a², entry by entry. */
  addSquares(a: Float64Array, target: Float64Array): void {
    for (let i = 0; i < target.length; i++) target[i] += a[i] * a[i];
  }

  /** out = a, with zeros where `mask` has them. */
  keepWhere(a: Float64Array, mask: Float64Array, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = mask[i] === 0 ? 0 : a[i];
  }

  /** out[k] = vectors[k]·other, for each k below `count`. */
  dots(vectors: readonly Float64Array[], count: number, other: Float64Array, out: Float64Array): void {
    for (let k = this.fusedDots?.(vectors, count, other, out) ?? 0; k < count; k++)
      out[k] = this.dot(vectors[k], other);
  }

  /** target += Σ factors[k]·vectors[k], over k below `count`. */
  combine(vectors: readonly Float64Array[], count: number, factors: Float64Array, target: Float64Array): void {
    for (let k = this.fusedAdds?.(vectors, count, factors, target) ?? 0; k < count; k++) {
      this.add(factors[k], vectors[k], target);
    }
  }

  /** These do the work for as many of the first vectors as they can take several at a time, and count them. */
  protected fusedDots?(...operands: Parameters<VectorStore['dots']>): number;
  protected fusedAdds?(...operands: Parameters<VectorStore['combine']>): number;
}

/** The bytes from one vector to the next: whole cache lines. */
function strideOf(size: number): number {
  return 64 * Math.ceil(size / 8);
}

class SimdStore extends VectorStore {
  private readonly module: VectorModule;
  /** Carries the factors or the products of a fused pass. */
  private readonly four: Float64Array;
  private free: number;

  constructor(size: number, module: VectorModule) {
    super(size);
    this.module = module;
    this.four = new Float64Array(module.memory.buffer, module.firstFree(), 4);
    this.free = module.firstFree() + 64;
  }

  override create(): Float64Array {
    const vector = new Float64Array(this.module.memory.buffer, this.free, this.size);
    this.free += strideOf(this.size);
    return vector.fill(0);
  }

  override dot(a: Float64Array, b: Float64Array): number {
    return this.module.dot(a.byteOffset, b.byteOffset, this.size);
  }

  override add(factor: number, vector: Float64Array, target: Float64Array): void {
    this.module.addScaled(factor, vector.byteOffset, target.byteOffset, this.size);
  }

  override subtract(a: Float64Array, b: Float64Array, out: Float64Array): void {
    this.module.subtract(a.byteOffset, b.byteOffset, out.byteOffset, this.size);
  }

  override multiply(factor: number, a: Float64Array, b: Float64Array, out: Float64Array): void {
    this.module.multiply(factor, a.byteOffset, b.byteOffset, out.byteOffset, this.size);
  }

  override divide(factor: number, a: Float64Array, b: Float64Array, out: Float64Array): void {
    this.module.divide(factor, a.byteOffset, b.byteOffset, out.byteOffset, this.size);
  }

  override addSquares(a: Float64Array, target: Float64Array): void {
    this.module.addSquares(a.byteOffset, target.byteOffset, this.size);
  }

  override keepWhere(a: Float64Array, mask: Float64Array, out: Float64Array): void {
    this.module.keepWhere(a.byteOffset, mask.byteOffset, out.byteOffset, this.size);
  }

  protected override fusedDots(...[vectors, count, other, out]: Parameters<VectorStore['dots']>): number {
    let k = 0;
    for (; k + 4 <= count; k += 4) {
      this.pass(this.module.dotFour, vectors, k, other);
      out.set(this.four, k);
    }
    return k;
  }

  protected override fusedAdds(...[vectors, count, factors, target]: Parameters<VectorStore['combine']>): number {
    let k = 0;
    for (; k + 4 <= count; k += 4) {
      for (let i = 0; i < 4; i++) this.four[i] = factors[k + i];
      this.pass(this.module.addFour, vectors, k, target);
    }
    return k;
  }

  private pass(kernel: VectorModule['dotFour'], vectors: readonly Float64Array[], k: number, y: Float64Array): void {
    const at = (i: number): number => vectors[k + i].byteOffset;
    kernel(at(0), at(1), at(2), at(3), y.byteOffset, this.size, this.four.byteOffset);
  }
}
