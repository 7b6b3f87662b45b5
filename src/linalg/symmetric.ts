import { type Block, type DenseKernels, plainKernels } from '../kernels/dense-plain.ts';
import { leaseKernels } from '../kernels/dense.ts';
import type { Owner } from '../kernels/lease.ts';
import { blockAt, Matrix } from './matrix.ts';
import { allocate, copy } from './vector.ts';

/** A symmetric matrix that changes by low rank, such as a quasi-Newton one. Given an owner, it lives on the SIMD kernels. */
export class UpdatedSymmetric {
  readonly matrix: Matrix;
  private readonly block: Block;
  private readonly kernels: DenseKernels;
  /** Copies of the operands, where the kernels cannot reach them as they are. */
  private readonly copies: Float64Array[] | undefined;

  /** It starts as the identity. */
  constructor(size: number, owner?: Owner) {
    const kernels = (this.kernels = owner ? leaseKernels(size * (size + 4), owner) : plainKernels);
    const isPlain = kernels === plainKernels;
    this.matrix = new Matrix(size, size, isPlain ? allocate(size * size) : kernels.allocate(size * size));
    this.block = blockAt(this.matrix);
    this.copies = isPlain ? undefined : [0, 1, 2, 3].map(() => kernels.allocate(size));
    for (let i = 0; i < size; i++) this.matrix.set(i, i, 1);
  }

  /** out = A·x; `out` must not be `x`. */
  times(x: Float64Array, out: Float64Array): Float64Array {
    const { copies } = this;
    this.kernels.times(this.block, copies ? copy(x, copies[0]) : x, 0, copies ? copies[1] : out, x.length, x.length);
    return copies ? copy(copies[1], out) : out;
  }

  /** A = growth·A + u·vᵀ + w·zᵀ. Each term must be symmetric, or the transpose of the other. */
  update(growth: number, u: Float64Array, v: Float64Array, w: Float64Array, z: Float64Array): void {
    const { kernels, copies, matrix } = this;
    if (!copies) return kernels.updateRankTwo(growth, matrix.data, u, v, w, z);
    kernels.updateRankTwo(
      growth,
      matrix.data,
      copy(u, copies[0]),
      copy(v, copies[1]),
      copy(w, copies[2]),
      copy(z, copies[3]),
    );
  }

  scale(factor: number): void {
    this.kernels.scale(factor, this.matrix.data, 0, this.matrix.data.length);
  }
}
