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
  sum(a: number, factor: number, b: number, out: number, length: number): void;
  addThenDot(factor: number, a: number, y: number, mask: number, b: number, length: number): number;
  clamp(x: number, lower: number, upper: number, length: number): void;
  markFree(x: number, gradient: number, lower: number, upper: number, out: number, length: number): number;
  room(x: number, step: number, lower: number, upper: number, length: number): number;
  dotFour(a: number, b: number, c: number, d: number, y: number, length: number, out: number): void;
  addFour(a: number, b: number, c: number, d: number, y: number, length: number, factors: number): void;
}

/** Ones and zeros, or nothing where all are ones. */
export type Mask = Float64Array | undefined;

export interface Sides {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** Below this length, starting WebAssembly costs more than it saves; and below the second, so does calling it. */
const SHORTEST = 64;
const SHORTEST_IF_KEPT = 24;
const MOST_BYTES = 2 ** 31;

const lease = leasedModule<VectorModule>(binary);

/** A store for up to `capacity` vectors, on SIMD if they are long. Both kinds agree to the last bit. */
export function vectorStore(size: number, capacity: number, owner?: Owner): VectorStore {
  const bytes = strideOf(size) * capacity + 128;
  const module = size >= (owner ? SHORTEST_IF_KEPT : SHORTEST) && bytes < MOST_BYTES ? lease(bytes, owner) : undefined;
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

  /** out = a + factor·b */
  sum(a: Float64Array, factor: number, b: Float64Array, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = a[i] + factor * b[i];
  }

  /** target += factor·vector, and then times `mask`, entry by entry. Returns other·target. */
  addThenDot(factor: number, vector: Float64Array, target: Float64Array, mask: Mask, other: Float64Array): number {
    this.add(factor, vector, target);
    if (mask) this.multiply(1, target, mask, target);
    return this.dot(other, target);
  }

  /** Moves x onto the box. */
  clamp(x: Float64Array, { lower, upper }: Sides): void {
    for (let i = 0; i < x.length; i++) x[i] = x[i] < lower[i] ? lower[i] : x[i] > upper[i] ? upper[i] : x[i];
  }

  /** Writes 0 for each variable that the gradient presses against a bound, and 1 for the others. Counts the zeros. */
  markFree(x: Float64Array, gradient: Float64Array, { lower, upper }: Sides, out: Float64Array): number {
    let held = 0;
    for (let i = 0; i < x.length; i++) {
      out[i] = (x[i] === lower[i] && gradient[i] >= 0) || (x[i] === upper[i] && gradient[i] <= 0) ? 0 : 1;
      if (out[i] === 0) held++;
    }
    return held;
  }

  /** The multiple of a step at which it meets a bound. */
  room(x: Float64Array, step: Float64Array, { lower, upper }: Sides): number {
    let least = Infinity;
    for (let i = 0; i < x.length; i++) {
      const multiple = Math.abs(((step[i] > 0 ? upper[i] : lower[i]) - x[i]) / step[i]);
      if (multiple < least) least = multiple;
    }
    return least;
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

  override sum(a: Float64Array, factor: number, b: Float64Array, out: Float64Array): void {
    this.module.sum(a.byteOffset, factor, b.byteOffset, out.byteOffset, this.size);
  }

  override addThenDot(factor: number, a: Float64Array, y: Float64Array, mask: Mask, b: Float64Array): number {
    return this.module.addThenDot(factor, a.byteOffset, y.byteOffset, mask?.byteOffset ?? 0, b.byteOffset, this.size);
  }

  override clamp(x: Float64Array, { lower, upper }: Sides): void {
    this.module.clamp(x.byteOffset, lower.byteOffset, upper.byteOffset, this.size);
  }

  override markFree(x: Float64Array, gradient: Float64Array, { lower, upper }: Sides, out: Float64Array): number {
    const { module, size } = this;
    return module.markFree(x.byteOffset, gradient.byteOffset, lower.byteOffset, upper.byteOffset, out.byteOffset, size);
  }

  override room(x: Float64Array, step: Float64Array, { lower, upper }: Sides): number {
    return this.module.room(x.byteOffset, step.byteOffset, lower.byteOffset, upper.byteOffset, this.size);
  }

  protected override fusedDots(...[vectors, count, other, out]: Parameters<VectorStore['dots']>): number {
    let k = 0;
    for (; k + 4 <= count; k += 4) {
      this.pass(this.module.dotFour, vectors, k, other);
      for (let i = 0; i < 4; i++) out[k + i] = this.four[i];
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
