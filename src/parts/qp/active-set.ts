// Key to Goldfarb and Idnani (1983): `basis` is Jᵀ, `triangle` is R, `image` is d, `primal` is z and `dual` is r.
import { Rotation } from '../../linalg/givens.ts';
import type { Matrix } from '../../linalg/matrix.ts';
import { allocate } from '../../linalg/vector.ts';

/** A normal is dependent on the active ones when less than this share of it lies outside their span. */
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
  private readonly rotation = new Rotation();

  constructor(size: number) {
    this.size = size;
    this.basis = allocate(size * size);
    this.triangle = allocate(size * size);
    this.image = new Float64Array(size);
    this.primal = new Float64Array(size);
    this.dual = new Float64Array(size);
  }

  /** Empties the set, for the Cholesky factor `lower`. */
  reset({ data: lower }: Matrix): void {
    const { size, basis } = this;
    this.count = 0;
    for (let i = 0, row = 0; i < size; i++, row += size) {
      for (let j = 0; j < size; j++) basis[row + j] = i === j ? 1 : 0;
      for (let k = 0; k < i; k++) {
        const factor = lower[row + k];
        if (factor !== 0) for (let j = 0; j <= k; j++) basis[row + j] -= factor * basis[k * size + j];
      }
      const inverse = 1 / lower[row + i];
      for (let j = 0; j <= i; j++) basis[row + j] *= inverse;
    }
  }

  /** Sets `primal` and `dual` for a normal. Returns normal·primal, which is 0 if it depends on the active ones. */
  consider(normal: Float64Array): number {
    const { size, basis, triangle, image, primal, dual, count } = this;
    let outside = 0;
    let rounding = 0;
    for (let j = 0; j < size; j++) primal[j] = 0;
    for (let i = 0, row = 0; i < size; i++, row += size) {
      let sum = 0;
      let terms = 0;
      for (let j = 0; j < size; j++) {
        const term = basis[row + j] * normal[j];
        sum += term;
        terms += term * term;
      }
      image[i] = sum;
      rounding += terms;
      if (i < count) continue;
      outside += sum * sum;
      for (let j = 0; j < size; j++) primal[j] += sum * basis[row + j];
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
      rotation.apply(basis, (i - 1) * size, i * size, size);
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
      rotation.apply(basis, i * size, (i + 1) * size, size);
    }
  }

  /** Moves `x` the shortest way that raises its product with each active normal by its shortfall, which is lost. */
  correct(shortfalls: Float64Array, x: Float64Array): void {
    const { size, basis, triangle, count } = this;
    for (let i = 0; i < count; i++) {
      let sum = shortfalls[i];
      for (let k = 0; k < i; k++) sum -= triangle[k * size + i] * shortfalls[k];
      sum = shortfalls[i] = sum / triangle[i * size + i];
      for (let j = 0; j < size; j++) x[j] += sum * basis[i * size + j];
    }
  }
}
