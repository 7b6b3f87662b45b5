import { checkDenseSize } from '../../core/dense-limit.ts';
import { clamp } from '../../core/numbers.ts';
import type { Subtask } from '../../core/protocol.ts';
import { Matrix, times } from '../../linalg/matrix.ts';
import { dropNonFinite, maxNorm, norm, scale } from '../../linalg/vector.ts';
import type { Iterate } from '../iterate.ts';
import type { Curvature } from './models.ts';
import type { QuadraticModel } from './subproblem.ts';
import { geometricMean, DiagonalScaling } from '../diagonal-scaling.ts';

/** A variable's curvature is remembered from point to point with this weight, so that one inflection does not free it. */
const FADING = 0.6;
/** Up to this size, products with a stored matrix cost too little to be worth saving. */
const SMALL = 50;

/**
 * The quadratic model in scaled variables, in which the trust region is a ball. With a matrix the units make its
 * diagonal even, as in Moré (1978); with products alone they are learnt from the steps. The largest unit is 1, so the
 * radius also bounds the length of the step in the problem's own variables.
 */
export class ScaledModel implements QuadraticModel {
  readonly gradient: Float64Array;
  readonly hessian: Matrix | undefined = undefined;
  /** A scaled variable is the variable divided by its unit. */
  readonly units: Float64Array;
  revision = 0;
  accuracy = 0;

  private readonly curvature: Curvature;
  private readonly current: Iterate;
  private readonly scales: DiagonalScaling;
  private readonly firstGradient: Float64Array;
  private readonly diagonal: Float64Array;
  private readonly step: Float64Array;
  private readonly change: Float64Array;

  /** The model follows `current`, which the solver changes in place. */
  constructor(curvature: Curvature, current: Iterate, needsMatrix: boolean, owner: string) {
    const size = current.x.length;
    this.curvature = curvature;
    this.current = current;
    if (needsMatrix || !curvature.product) {
      checkDenseSize(size, size, owner, 'Use trust-ncg or trust-krylov with Hessian products, or l-bfgs-b.');
      this.hessian = new Matrix(size, size);
    }
    this.scales = new DiagonalScaling(current);
    this.firstGradient = current.gradient.slice();
    this.gradient = new Float64Array(size);
    this.units = new Float64Array(size);
    this.diagonal = new Float64Array(size);
    this.step = new Float64Array(size);
    this.change = new Float64Array(size);
  }

  /** Builds the model at the current point. */
  *build(): Subtask {
    const { hessian, units, gradient, current } = this;
    const request = hessian && this.curvature.matrix(current, hessian.data);
    if (request) yield request;
    // Beside a region where the objective is not finite, some second derivatives may be unknown: the model does without.
    if (hessian) dropNonFinite(hessian.data);
    if (!hessian || !this.takeUnitsFrom(hessian)) units.set(this.scales.units);
    scale(1 / maxNorm(units), units, units);
    if (hessian) scaleBothSides(hessian, units);
    for (let i = 0; i < units.length; i++) {
      gradient[i] = current.gradient[i] * units[i];
      this.change[i] = this.firstGradient[i] * units[i];
    }
    // This forcing term gives superlinear convergence (Nocedal and Wright, §7.1), and has no units.
    const forcing = clamp(Math.sqrt(norm(gradient) / norm(this.change)) || 0, 1e-6, 0.1);
    this.accuracy = hessian && units.length <= SMALL ? 1e-8 : forcing;
    return this.revision++;
  }

  *multiply(direction: Float64Array, out: Float64Array): Subtask {
    const { hessian, units, step, curvature } = this;
    if (hessian) times(hessian, direction, out);
    else if (curvature.product) {
      for (let i = 0; i < units.length; i++) step[i] = direction[i] * units[i];
      yield curvature.product(this.current, step, out);
      for (let i = 0; i < units.length; i++) out[i] *= units[i];
      dropNonFinite(out);
    }
    return 0;
  }

  /** Learns from the value and gradient at another point. */
  learn(other: Iterate): void {
    const { current, step, change } = this;
    this.curvature.learn?.(current, other);
    if (this.hessian) return;
    const { units } = this.scales;
    let curvature = 0;
    for (let i = 0; i < units.length; i++) {
      step[i] = (other.x[i] - current.x[i]) / units[i];
      change[i] = (other.gradient[i] - current.gradient[i]) * units[i];
      curvature += step[i] * change[i];
    }
    const factor = 1 / Math.sqrt(Math.abs(curvature));
    if (factor > 0 && factor < Infinity) this.scales.observe(scale(factor, step, step), scale(factor, change, change));
  }

  /** Returns false if the matrix says nothing of units. */
  private takeUnitsFrom(hessian: Matrix): boolean {
    const { diagonal, units } = this;
    const { gradient, value } = this.current;
    if (maxNorm(hessian.data) === 0) return false;
    for (let i = 0; i < units.length; i++) {
      // A parabola with this slope and less curvature would fall by more than the whole value.
      const least = value === 0 ? 0 : (gradient[i] * gradient[i]) / (2 * Math.abs(value));
      diagonal[i] = Math.max(Math.abs(hessian.get(i, i)), least < Infinity ? least : 0, FADING * diagonal[i]);
    }
    const typical = geometricMean(diagonal);
    for (let i = 0; i < units.length; i++) units[i] = 1 / Math.sqrt(clamp(diagonal[i] / typical || 1, 1e-100, 1e100));
    return true;
  }
}

function scaleBothSides({ data, rows }: Matrix, units: Float64Array): void {
  for (let i = 0; i < rows; i++) for (let j = 0; j < rows; j++) data[i * rows + j] *= units[i] * units[j];
}
