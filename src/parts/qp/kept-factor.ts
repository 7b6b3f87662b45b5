import { EPSILON } from '../../core/numbers.ts';
import type { DenseKernels } from '../../kernels/dense-plain.ts';
import { addToFactor, removeFromFactor } from '../../linalg/cholesky-update.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { FEWEST_UPDATED, lastTermsOf, type UpdateTerms } from '../quasi-newton/hessian-update.ts';

/** Rounding errors add up, so the factor is computed afresh after this many updates. */
const MOST_UPDATES = 20;

/** Cholesky's factor U of a Hessian over the free variables, which follows BFGS updates while those stay the same. */
export class KeptFactor {
  private readonly kernels: DenseKernels;
  private readonly storage: Float64Array;
  /** The variables of the U in `storage`, or none if there is no such U; and the distance between its rows. */
  private variables: readonly number[] = [];
  private stride = 0;
  private updates = 0;
  /** The update by which U lags behind, and the factor by which the Hessian was scaled before it. */
  private pending: (UpdateTerms & { growth: number }) | undefined = undefined;

  /** After the rows of U, `storage` must have room for one more. */
  constructor(kernels: DenseKernels, storage: Float64Array) {
    this.kernels = kernels;
    this.storage = storage;
  }

  /** Notes that `storage` now holds U. */
  keep(variables: readonly number[], stride: number): void {
    if (variables.length < FEWEST_UPDATED) return;
    this.variables = variables.slice();
    this.stride = stride;
  }

  /** Notes that one Hessian takes the place of another. */
  follow(before: Matrix, after: Matrix | Float64Array): void {
    if (this.variables.length === 0) return;
    const terms = !this.pending && after instanceof Matrix && lastTermsOf.get(after);
    const growth = terms ? growthBefore(terms, before, after) : NaN;
    if (terms && growth > 0) this.pending = { ...terms, growth };
    else this.forget();
  }

  /** Brings U up to date, with its rows `stride` apart, in n² operations. Returns false if it must be computed afresh. */
  restore(variables: readonly number[], stride: number): boolean {
    const { storage, variables: known, stride: last, pending } = this;
    const count = known.length;
    if (count === 0) return false;
    if (count !== variables.length || known.some((j, a) => j !== variables[a])) return this.forget();
    for (let k = 1; stride !== last && k < count; k++) {
      const row = stride < last ? k : count - k;
      storage.copyWithin(row * stride, row * last, row * last + count);
    }
    this.stride = stride;
    this.pending = undefined;
    return !pending || (++this.updates <= MOST_UPDATES && this.update(pending.growth, pending)) || this.forget();
  }

  private update(growth: number, { added, removed }: UpdateTerms): boolean {
    const { kernels, storage, variables, stride } = this;
    const upper = { data: storage, columns: stride };
    const start = variables.length * stride;
    if (growth !== 1) kernels.scale(Math.sqrt(growth), storage, 0, start);
    variables.forEach((j, a) => (storage[start + a] = added[j]));
    addToFactor(kernels, upper, variables.length, start);
    variables.forEach((j, a) => (storage[start + a] = removed[j]));
    return removeFromFactor(kernels, upper, variables.length, start);
  }

  private forget(): false {
    this.variables = [];
    this.pending = undefined;
    this.updates = 0;
    return false;
  }
}

/** The factor g for which the diagonal of `after` is that of g·`before` with the update, or NaN if there is none. */
function growthBefore({ added, removed }: UpdateTerms, before: Matrix, after: Matrix): number {
  let [least, most] = [0, Infinity];
  for (let j = 0; j < after.rows; j++) {
    const scaled = after.get(j, j) - added[j] ** 2 + removed[j] ** 2;
    const rounding = 8 * EPSILON * (after.get(j, j) + removed[j] ** 2);
    least = Math.max(least, (scaled - rounding) / before.get(j, j));
    most = Math.min(most, (scaled + rounding) / before.get(j, j));
  }
  return least <= 1 && most >= 1 ? 1 : least <= most ? (least + most) / 2 : NaN;
}
