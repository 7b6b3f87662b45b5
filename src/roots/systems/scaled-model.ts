// Key: with weights W on the equations and scales D on the unknowns, the model is W·J·D⁻¹ = Q·R.
import { checkDenseSize } from '../../core/dense-limit.ts';
import type { Subtask } from '../../core/protocol.ts';
import { plainKernels } from '../../kernels/dense-plain.ts';
import { leaseKernels } from '../../kernels/dense.ts';
import { norm } from '../../linalg/vector.ts';
import { SystemJacobian, type SlopeOptions } from './jacobian.ts';
import type { Factorization, Iterate, System } from './system.ts';
import { UpdatedQr } from './updated-qr.ts';

/** The linear model of a square system, in units in which its equations and its unknowns are all of a size. */
export class ScaledModel {
  readonly slopes: SystemJacobian;
  readonly qr: UpdatedQr;
  readonly weights: Float64Array;
  readonly scales: Float64Array;
  private readonly usual: Float64Array;
  private readonly weighted: Float64Array;
  private readonly column: Float64Array;
  private readonly typical: Float64Array | undefined;

  /** `typical` is the caller's size for each unknown. Without it, the columns of the Jacobian give the scales. */
  constructor(system: System, options: SlopeOptions, typical?: Float64Array) {
    const { space, run, workspace } = system;
    const { size } = space;
    checkDenseSize(size, size, run.method, 'Use method "krylov", which needs no matrix.');
    this.slopes = new SystemJacobian(system, options);
    const kernels = leaseKernels(size * (2 * size + 1), run);
    this.qr = new UpdatedQr(size, kernels, kernels === plainKernels ? workspace.vector(2 * size * size) : undefined);
    this.weights = workspace.vector(size);
    this.scales = workspace.vector(size);
    this.usual = workspace.vector(size);
    this.weighted = workspace.vector(size);
    this.column = workspace.vector(size);
    this.typical = typical;
  }

  /** Computes the Jacobian afresh, and the units with it. */
  *at(current: Iterate): Subtask {
    yield this.slopes.at(current);
    this.factor(current);
    return 0;
  }

  private factor(current: Iterate): void {
    const { weights, scales, weighted: sizes, usual, typical } = this;
    const { x } = current;
    const size = x.length;
    for (let j = 0; j < size; j++) {
      usual[j] = Math.max(Math.abs(x[j]), usual[j] / 2);
      sizes[j] = typical ? typical[j] : usual[j] || 1;
    }
    this.slopes.weigh(current.values, sizes, weights);

    const { columns } = this.slopes;
    const { data } = this.qr;
    data.fill(0);
    for (let j = 0; j < size; j++) {
      const scale = typical ? 1 / sizes[j] : this.columnLength(j) || 1 / sizes[j];
      scales[j] = scale;
      for (let i = 0; i < size; i++) {
        const slope = columns[j * size + i];
        if (slope !== 0) data[2 * size * i + j] = (weights[i] * slope) / scale;
      }
    }
    this.qr.factor();
  }

  /** The norm of a weighted column of the Jacobian, or 0 if that is too small to divide by. */
  private columnLength(j: number): number {
    const { weights, column } = this;
    const { columns } = this.slopes;
    for (let i = 0, start = j * column.length; i < column.length; i++) column[i] = weights[i] * columns[start + i];
    const length = norm(column);
    return length > 1e-300 ? length : 0;
  }

  /** out = Qᵀ·W·values. Returns its norm. */
  project(values: Float64Array, out: Float64Array): number {
    for (let i = 0; i < values.length; i++) this.weighted[i] = this.weights[i] * values[i];
    return norm(this.qr.project(this.weighted, out));
  }

  /** Newton's correction for these residuals. */
  correction(values: Float64Array, out: Float64Array): void {
    this.project(values, out);
    this.qr.descend(out, out);
    for (let j = 0; j < out.length; j++) out[j] /= this.scales[j];
  }

  /** ‖D·v‖ */
  length(v: Float64Array): number {
    for (let j = 0; j < v.length; j++) this.weighted[j] = this.scales[j] * v[j];
    return norm(this.weighted);
  }

  /** The model in the caller's units. */
  factorize(values: Float64Array): Factorization {
    const { qTransposed, r } = this.qr.factors();
    const size = values.length;
    const plain = new UpdatedQr(size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        let sum = 0;
        for (let k = 0; k <= j; k++) sum += qTransposed[k * size + i] * r[k * size + j];
        plain.data[2 * size * i + j] = (sum * this.scales[j]) / this.weights[i];
      }
    }
    plain.factor();
    const projected = plain.project(values, new Float64Array(size));
    return { ...plain.factors(), projected };
  }
}
