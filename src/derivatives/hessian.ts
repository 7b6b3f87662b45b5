import type { Objective, ObjectiveDerivatives } from '../core/objective.ts';
import { callable, type Rules } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import { Counts, Evaluation, type Mode, type Request, type Subtask } from '../core/protocol.ts';
import type { Space } from '../core/space.ts';
import { Matrix, times } from '../linalg/matrix.ts';
import { areEqual, copy } from '../linalg/vector.ts';
import { CurvatureSteps } from './curvature-steps.ts';
import { GradientDifferences } from './gradient-differences.ts';
import { gradientRules, type Gradient, type GradientOptions } from './gradient.ts';
import { readRows } from './read-matrix.ts';
import { SecondDifferences } from './second-differences.ts';

type Derivatives = ObjectiveDerivatives<AnyPoint, Mode>;

export interface HessianOptions extends GradientOptions, Pick<Derivatives, 'hessianProduct'> {
  /** A word names an update, which is the business of a method: here it counts as no Hessian. */
  hessian?: Derivatives['hessian'] | string;
  /** What such an update does with a pair that it cannot trust. */
  safeguard?: { least?: number; damps?: boolean };
}

export const hessianRules: Rules = { ...gradientRules, hessian: callable, hessianProduct: callable };

/** Up to this size a whole Hessian from values or a formula costs no more than the products of one Newton step, and is finer. */
const SMALL = 30;

/** An objective's Hessian, from wherever it comes: users' code, a formula, or differences of gradients or values. */
export class Hessian {
  /** True when the Hessian comes from finite differences. */
  readonly estimated: boolean;
  /** True when products are taken from a whole matrix, so that asking for the matrix costs no more calls. */
  readonly dense: boolean;
  /** True when one call gives the exact matrix. */
  readonly isAtHand: boolean;

  private readonly objective: Objective;
  private readonly suppliedMatrix: Derivatives['hessian'];
  private readonly suppliedProduct: Derivatives['hessianProduct'];
  private readonly steps: CurvatureSteps;
  private readonly ofGradients: GradientDifferences;
  private readonly ofValues: SecondDifferences | undefined;
  /** The point of the last request. */
  private readonly point: Float64Array;
  /** The Hessian there, for products, once it is `current`. */
  private matrix: Matrix | undefined = undefined;
  private current = false;

  constructor(objective: Objective, gradient: Gradient, options: HessianOptions) {
    const { bundle, formula, space } = objective;
    this.objective = objective;
    this.suppliedMatrix = typeof options.hessian === 'function' ? options.hessian : bundle.hessian?.bind(bundle);
    this.suppliedProduct = options.hessianProduct ?? bundle.hessianProduct?.bind(bundle);
    this.estimated = !this.suppliedMatrix && !this.suppliedProduct && !formula;
    this.dense = this.estimated
      ? gradient.differences !== undefined && space.size <= SMALL
      : !this.suppliedProduct && (this.suppliedMatrix !== undefined || space.size <= SMALL);
    this.isAtHand = this.dense && !this.estimated;
    this.steps = new CurvatureSteps(space, gradient.differences?.scales);
    this.ofGradients = new GradientDifferences(objective, gradient, this.steps, options);
    this.ofValues = gradient.differences && new SecondDifferences(objective, this.steps, options);
    this.point = new Float64Array(space.size).fill(NaN);
  }

  /** Requests the symmetric, row-major Hessian at `x`: `yield hessian.at(x, value, gradient, out)`. */
  *at(x: Float64Array, value: number, gradient: Float64Array, out: Float64Array): Subtask {
    if (this.estimated) return yield this.estimate(x, value, gradient, out);
    yield this.suppliedProduct && !this.suppliedMatrix ? this.matrixFromProducts(x, out) : this.exactMatrix(x, out);
    symmetrize(out, x.length);
    return 0;
  }

  /** The same by finite differences, even if there is an exact Hessian. */
  *estimate(x: Float64Array, value: number, gradient: Float64Array, out: Float64Array): Subtask {
    this.visit(x);
    yield this.ofValues?.estimate(x, value, out) ?? this.ofGradients.matrix(x, value, gradient, out);
    symmetrize(out, x.length);
    return 0;
  }

  /** Requests the Hessian at `x` times `direction`. `out` must not be `direction`. */
  product(x: Float64Array, value: number, gradient: Float64Array, direction: Float64Array, out: Float64Array): Request {
    const { space, formula } = this.objective;
    if (this.dense) return this.productFromMatrix(x, value, gradient, direction, out);
    if (this.estimated) {
      this.visit(x);
      return this.ofGradients.product(x, value, gradient, direction, out);
    }
    return new Evaluation(
      Counts.hessian,
      () => this.callProduct(x, direction),
      (reply) => {
        if (this.suppliedProduct) return space.read(reply, 'The Hessian product', out).length;
        const whole = space.pad(out);
        formula?.hessianProduct(space.expand(x), space.pad(direction), whole);
        return copy(space.restrict(whole), out).length;
      },
    );
  }

  private visit(x: Float64Array): void {
    if (areEqual(x, this.point)) return;
    copy(x, this.point);
    this.steps.visit(x);
    this.current = false;
  }

  private callProduct(x: Float64Array, direction: Float64Array): unknown {
    const { space, run } = this.objective;
    return this.suppliedProduct?.(space.argument(x, run.overlapping), space.shape.make(space.pad(direction)));
  }

  private exactMatrix(x: Float64Array, out: Float64Array): Evaluation {
    const { space, run, formula } = this.objective;
    const all = space.shape.size;
    return new Evaluation(
      Counts.hessian,
      () => this.suppliedMatrix?.(space.argument(x, run.overlapping)),
      (reply) => {
        const whole = all === space.size ? out : new Float64Array(all * all);
        if (this.suppliedMatrix) {
          readRows(reply, 'The Hessian', all, space, whole);
          if (whole !== out) keepFreeRows(whole, space, out);
        } else {
          formula?.hessian(space.expand(x), whole);
          if (whole !== out) keepFreeBlock(whole, space, out);
        }
        return 0;
      },
    );
  }

  private matrixFromProducts(x: Float64Array, out: Float64Array): Evaluation {
    const { space } = this.objective;
    const request = new Evaluation(
      Counts.hessian,
      (j) => this.callProduct(x, new Float64Array(space.size).fill(1, j, j + 1)),
      (reply, j) => space.read(reply, 'The Hessian product', out, j * space.size).length,
    );
    request.size = space.size;
    return request;
  }

  private *productFromMatrix(
    x: Float64Array,
    value: number,
    gradient: Float64Array,
    direction: Float64Array,
    out: Float64Array,
  ): Subtask {
    const matrix = (this.matrix ??= new Matrix(x.length, x.length));
    this.visit(x);
    if (!this.current) yield this.at(x, value, gradient, matrix.data);
    this.current = true;
    times(matrix, direction, out);
    return 0;
  }
}

/** From a row for every variable, over the free ones, to the rows of the free. */
function keepFreeRows(rows: Float64Array, { size, free }: Space, out: Float64Array): void {
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) out[i * size + j] = rows[free[i] * size + j];
}

function keepFreeBlock(whole: Float64Array, { size, free, shape }: Space, out: Float64Array): void {
  for (let i = 0; i < size; i++)
    for (let j = 0; j < size; j++) out[i * size + j] = whole[free[i] * shape.size + free[j]];
}

function symmetrize(matrix: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      matrix[i * size + j] = matrix[j * size + i] = matrix[i * size + j] / 2 + matrix[j * size + i] / 2;
    }
  }
}
