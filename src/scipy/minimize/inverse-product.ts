import { toArray, type MatrixLike } from '../../core/point.ts';
import { readVector } from '../../core/replies.ts';
import { VectorStore } from '../../kernels/vector-store.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { dot, scale, subtract } from '../../linalg/vector.ts';
import { applyPairs } from '../../parts/quasi-newton/correction-pairs.ts';

/**
 * The limited-memory BFGS estimate of an inverse Hessian, from steps `sk` and changes of gradient `yk`, oldest first.
 *
 * @example
 * minimize(rosen, [-1.2, 1], { method: 'L-BFGS-B' }).hess_inv.todense();
 */
export class LbfgsInvHessProduct {
  readonly sk: number[][];
  readonly yk: number[][];
  readonly shape: [number, number];
  /** How many pairs there are. */
  readonly n_corrs: number;
  private readonly steps: Float64Array[] = [];
  private readonly changes: Float64Array[] = [];

  constructor(sk: MatrixLike, yk: MatrixLike) {
    const [steps, changes] = [Matrix.from(sk, 'sk'), Matrix.from(yk, 'yk')];
    if (steps.rows !== changes.rows || steps.columns !== changes.columns) {
      throw new RangeError('sk and yk must have the same shape.');
    }
    this.sk = steps.toArray();
    this.yk = changes.toArray();
    this.n_corrs = steps.rows;
    this.shape = [steps.columns, steps.columns];
    for (let k = 0; k < steps.rows; k++) {
      const [step, change] = [steps.row(k), changes.row(k)];
      const curvature = dot(step, change);
      if (!(curvature > 0)) continue;
      this.steps.push(scale(curvature ** -0.5, step, step));
      this.changes.push(scale(curvature ** -0.5, change, change));
    }
  }

  /** The estimate times `x`. */
  matvec(x: ArrayLike<number>): number[] {
    const pairs = { steps: this.steps, changes: this.changes, theta: 1, store: new VectorStore(this.shape[0]) };
    return toArray(applyPairs(pairs, readVector(x, 'x', this.shape[0])));
  }

  /** The same as `matvec`. */
  dot(x: ArrayLike<number>): number[] {
    return this.matvec(x);
  }

  /** The same again, since the estimate is symmetric. */
  rmatvec(x: ArrayLike<number>): number[] {
    return this.matvec(x);
  }

  /** The estimate times each column of `X`. */
  matmat(X: MatrixLike): number[][] {
    const columns = Matrix.from(X, 'X').transpose().toArray();
    return Matrix.from(columns.map((column) => this.matvec(column)))
      .transpose()
      .toArray();
  }

  /** The whole estimate. */
  todense(): number[][] {
    return Matrix.identity(this.shape[0])
      .toArray()
      .map((axis) => this.matvec(axis));
  }
}

/** The latest iterates of a run, from which its `hess_inv` is made. */
export class Trail {
  private readonly memory: number;
  private readonly iterates: { x: Float64Array; gradient: Float64Array }[] = [];

  constructor(memory: number) {
    this.memory = memory;
  }

  add(x: number[], gradient: number[]): void {
    const length = this.iterates.push({ x: new Float64Array(x), gradient: new Float64Array(gradient) });
    if (length > this.memory + 1) this.iterates.shift();
  }

  product(size: number): LbfgsInvHessProduct {
    const { iterates } = this;
    const differences = (field: 'x' | 'gradient'): Matrix => {
      const rows = new Matrix(Math.max(0, iterates.length - 1), size);
      for (let k = 0; k < rows.rows; k++) subtract(iterates[k + 1][field], iterates[k][field], rows.row(k));
      return rows;
    };
    return new LbfgsInvHessProduct(differences('x'), differences('gradient'));
  }
}
