// Key to Goldfarb and Idnani (1983): `basis` is Jᵀ, `triangle` is R, `image` is d, `primal` is z and `dual` is r.
import { checkpoint } from '../../core/checkpoint.ts';
import { type DenseKernels, plainKernels } from '../../kernels/dense-plain.ts';
import { leaseKernels } from '../../kernels/dense.ts';
import type { Owner } from '../../kernels/lease.ts';
import { Rotation } from '../../linalg/givens.ts';
import type { Matrix } from '../../linalg/matrix.ts';
import { allocate, copy } from '../../linalg/vector.ts';

/** A normal is dependent on the active ones when less than this fraction of it lies outside their span. */
const DEPENDENT = 1e-13;

/** The factors of the dual active-set method: with H = L·Lᵀ and active normals N, L⁻¹·N = Q·R and J = L⁻ᵀ·Q. */
export class ActiveSet {
  count = 0;
  /** How the solution and the active multipliers move for each unit of a new normal's multiplier. */
  readonly primal: Float64Array;
  readonly dual: Float64Array;
  private readonly size: number;
  private readonly basis: Float64Array;
  private readonly triangle: Float64Array;
  private readonly image: Float64Array;
  /** The squares of each column of the basis, which no rotation changes. */
  private readonly squares: Float64Array;
  private readonly normal: Float64Array;
  private readonly kernels: DenseKernels;
  private readonly rotation = new Rotation();

  constructor(size: number, owner?: Owner) {
    const kernels = (this.kernels = leaseKernels(size * (size + 2), owner));
    const vector = (length: number) => (kernels === plainKernels ? allocate(length) : kernels.allocate(length));
    this.size = size;
    this.basis = vector(size * size);
    this.normal = vector(size);
    this.primal = vector(size);
    this.triangle = allocate(size * size);
    this.image = allocate(size);
    this.squares = allocate(size);
    this.dual = allocate(size);
  }

  /** Empties the set, for the Cholesky factor `lower`. */
  reset({ data: lower }: Matrix): void {
    const { size, basis, squares, kernels } = this;
    this.count = 0;
    for (let i = 0, row = 0; i < size; i++, row += size) {
      checkpoint();
      for (let j = 0; j < size; j++) basis[row + j] = i === j ? 1 : 0;
      for (let k = 0; k < i; k++)
        if (lower[row + k] !== 0) kernels.addScaled(-lower[row + k], basis, k * size, basis, row, k + 1);
      const inverse = 1 / lower[row + i];
      squares[i] = 0;
      for (let j = 0; j <= i; j++) squares[j] += (basis[row + j] *= inverse) * basis[row + j];
    }
  }

  /** Sets `primal` and `dual` for a normal. Returns normal·primal, which is 0 if it depends on the active ones. */
  consider(given: Float64Array): number {
    const { size, basis, triangle, image, primal, dual, count, squares, kernels } = this;
    const normal = copy(given, this.normal);
    let outside = 0;
    let rounding = 0;
    // Only the stretch that is not zero is read, which for a bound is one entry.
    let [first, end] = [size, 0];
    checkpoint();
    for (let j = 0; j < size; j++) {
      primal[j] = 0;
      if (normal[j] === 0) continue;
      rounding += normal[j] * squares[j] * normal[j];
      if (end === 0) first = j;
      end = j + 1;
    }
    for (let i = 0, row = 0; i < size; i++, row += size) {
      const sum = (image[i] = end === 0 ? 0 : kernels.dot(basis, row + first, normal, first, end - first));
      if (i < count || sum === 0) continue;
      outside += sum * sum;
      kernels.addScaled(sum, basis, row, primal, 0, size);
    }
    for (let i = count - 1; i >= 0; i--) {
      let sum = image[i];
      for (let j = i + 1; j < count; j++) sum -= triangle[i * size + j] * dual[j];
      dual[i] = sum / triangle[i * size + i];
    }
    return outside > DEPENDENT * DEPENDENT * rounding ? outside : 0;
  }

  /** Adds the normal that was last considered. */
  add(): void {
    const { size, basis, triangle, image, rotation } = this;
    const last = this.count++;
    for (let i = size - 1; i > last; i--) {
      if (image[i] === 0) continue;
      image[i - 1] = rotation.eliminate(image[i - 1], image[i]);
      this.kernels.rotate(basis, (i - 1) * size, i * size, size, rotation.cos, rotation.sin);
    }
    for (let i = 0; i <= last; i++) triangle[i * size + last] = image[i];
  }

  /** Drops the normal at `position`; those after it move up. */
  drop(position: number): void {
    const { size, basis, triangle, rotation } = this;
    const count = --this.count;
    for (let j = position; j < count; j++) {
      for (let i = 0; i <= j + 1; i++) triangle[i * size + j] = triangle[i * size + j + 1];
    }
    for (let i = position; i < count; i++) {
      const diagonal = i * size + i;
      triangle[diagonal] = rotation.eliminate(triangle[diagonal], triangle[diagonal + size]);
      rotation.apply(triangle, diagonal + 1, diagonal + size + 1, count - i - 1);
      this.kernels.rotate(basis, i * size, (i + 1) * size, size, rotation.cos, rotation.sin);
    }
  }

  /** Moves `x` the shortest way that raises its product with each active normal by its shortfall, which is lost. */
  correct(shortfalls: Float64Array, x: Float64Array): void {
    const { size, basis, triangle, count, kernels } = this;
    const moved = copy(x, this.normal);
    for (let i = 0; i < count; i++) {
      const length = shortfalls[i] / triangle[i * size + i];
      if (length === 0) continue;
      for (let k = i + 1; k < count; k++) shortfalls[k] -= triangle[i * size + k] * length;
      kernels.addScaled(length, basis, i * size, moved, 0, size);
    }
    copy(moved, x);
  }
}
