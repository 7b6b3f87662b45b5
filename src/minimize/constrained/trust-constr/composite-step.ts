// The step of Byrd and Omojokun, in unknowns scaled by `Interior.length`: a normal part towards the linearized
// equations, and a tangential part that lowers the model without undoing it.
import { exactStep } from '../../../parts/trust-region/exact.ts';
import { doglegMove, type QuadraticModel } from '../../../parts/trust-region/subproblem.ts';
import { Matrix, times, transposeTimes } from '../../../linalg/matrix.ts';
import { product } from '../../../linalg/product.ts';
import { QrFactors } from '../../../linalg/qr.ts';
import { solveUpperTransposed } from '../../../linalg/triangular.ts';
import { addScaled, dot, maxNorm, norm, scale } from '../../../linalg/vector.ts';
import { BOUNDARY_SHARE, type Interior } from './interior.ts';
import { JACOBIAN_ACCURACY } from '../linearization.ts';
import type { Problem } from '../problem.ts';
import { DEPENDENCE_MARGIN } from '../../../parts/qp/quadratic-program.ts';

/** The normal part leaves the tangential this much of the radius, and of the way to each bound. */
const NORMAL_RADIUS = 0.8;
const NORMAL_BOUNDARY_SHARE = 0.9;

/** The barrier problem's model at one point. */
export class CompositeStep {
  readonly lengths: Float64Array;
  readonly residuals: Float64Array;
  private readonly problem: Problem;
  private readonly interior: Interior;
  private readonly jacobian: Matrix;
  private readonly rowNorms: number[] = [];
  /** Of the transposed Jacobian, with each row brought to length 1 so that the rank does not depend on it. */
  private readonly factors: QrFactors;
  private readonly rank: number;
  /** An orthonormal basis of the Jacobian's null space, as rows. */
  private readonly tangents: Matrix;
  private readonly gradient: Float64Array;
  private readonly hessian: Matrix;
  private reducedHessian: Matrix;

  constructor(problem: Problem, interior: Interior) {
    const { size, rows, current } = problem;
    const unknowns = interior.size;
    this.problem = problem;
    this.interior = interior;
    const lengths = (this.lengths = interior.position.map((_, k) => interior.length(k)));
    this.residuals = interior.residuals(current, interior.position, new Float64Array(rows));
    this.jacobian = new Matrix(rows, unknowns);
    const normals = new Matrix(unknowns, rows);
    for (let i = 0; i < rows; i++) {
      const row = this.jacobian.row(i);
      const slack = interior.slackOf[i];
      for (let j = 0; j < size; j++) row[j] = (current.jacobian[i * size + j] * lengths[j]) / interior.rowUnits[i];
      if (slack >= 0) row[slack] = -lengths[slack] / interior.rowUnits[i];
      this.rowNorms.push(norm(row) || 1);
      for (let k = 0; k < unknowns; k++) normals.set(k, i, row[k] / this.rowNorms[i]);
    }
    this.factors = new QrFactors(normals, true);
    this.rank = this.factors.rank(DEPENDENCE_MARGIN * JACOBIAN_ACCURACY[problem.precision()]);
    const { data } = this.factors.qTransposed(true);
    this.tangents = new Matrix(unknowns - this.rank, unknowns, data.subarray(this.rank * unknowns));
    this.gradient = new Float64Array(unknowns);
    this.reducedHessian = this.hessian = new Matrix(unknowns, unknowns);
  }

  /** Writes the rows' least-squares multipliers. */
  estimateMultipliers(out: Float64Array): void {
    const { interior } = this;
    const target = this.lengths.map((length, k) => length * (this.objectiveSlope(k) + interior.dualSlope(k)));
    this.factors.solve(target, out, this.rank);
    for (let i = 0; i < out.length; i++) out[i] /= this.rowNorms[i] * interior.rowUnits[i];
  }

  /** Sets the barrier parameter, and returns the steepest slope that is then left along the equations. */
  setBarrier(barrier: number): number {
    const { gradient, lengths, interior, tangents } = this;
    for (let k = 0; k < gradient.length; k++) {
      gradient[k] = lengths[k] * (this.objectiveSlope(k) + interior.slope(k, barrier));
    }
    const along = times(tangents, gradient, new Float64Array(tangents.rows));
    return maxNorm(transposeTimes(tangents, along, new Float64Array(gradient.length)));
  }

  /** Sets the Hessian of the Lagrangian. */
  setHessian(lagrangian: Matrix): void {
    const { hessian, lengths, interior, tangents } = this;
    for (let i = 0; i < lagrangian.rows; i++) {
      for (let j = 0; j < lagrangian.rows; j++) hessian.set(i, j, lagrangian.get(i, j) * lengths[i] * lengths[j]);
    }
    for (let k = 0; k < lengths.length; k++)
      hessian.set(k, k, hessian.get(k, k) + interior.curvature(k) * lengths[k] ** 2);
    this.reducedHessian = product(product(tangents, hessian), tangents.transpose());
  }

  /** The step for a radius. */
  within(radius: number): Float64Array {
    const { tangents, hessian, gradient } = this;
    const step = this.normalPart(NORMAL_RADIUS * radius);
    if (tangents.rows === 0) return step;
    const work = times(hessian, step, new Float64Array(step.length));
    const slopes = times(tangents, addScaled(work, 1, gradient, work), new Float64Array(tangents.rows));
    const reduced = new Float64Array(tangents.rows);
    const model = { gradient: slopes, hessian: this.reducedHessian } as QuadraticModel;
    exactStep().create(tangents.rows)(model, Math.sqrt(radius * radius - dot(step, step)), reduced);
    transposeTimes(tangents, reduced, work);
    return addScaled(step, this.allowedShare(step, work, BOUNDARY_SHARE), work, step);
  }

  /** `step` with the shortest addition that removes the residuals found at its end, if that is a small one. */
  corrected(step: Float64Array, residuals: Float64Array): Float64Array | undefined {
    const correction = this.newtonStep(residuals);
    if (!(norm(correction) < norm(step))) return undefined;
    return addScaled(step, this.allowedShare(step, correction, BOUNDARY_SHARE), correction, correction);
  }

  /** How much the model of the barrier function rises over a step. */
  rise(step: Float64Array): number {
    return dot(this.gradient, step) + dot(step, times(this.hessian, step, new Float64Array(step.length))) / 2;
  }

  /** The norm of the linearized residuals after a step. */
  remainder(step: Float64Array): number {
    const after = times(this.jacobian, step, new Float64Array(this.residuals.length));
    return norm(addScaled(after, 1, this.residuals, after));
  }

  private objectiveSlope(k: number): number {
    return k < this.problem.size ? this.problem.current.gradient[k] : 0;
  }

  /** The better of the dogleg step and the shortened Newton step. */
  private normalPart(radius: number): Float64Array {
    const { jacobian, residuals } = this;
    const origin = new Float64Array(jacobian.columns);
    const cauchy = transposeTimes(jacobian, residuals, origin.slice());
    const image = times(jacobian, cauchy, residuals.slice());
    if (!(norm(image) > 0)) return origin;
    scale(-((norm(cauchy) / norm(image)) ** 2), cauchy, cauchy);
    const newton = this.newtonStep(residuals);
    const towards = (from: Float64Array, to: Float64Array): Float64Array => {
      const leg = doglegMove(from, to, radius, to.slice());
      return addScaled(from, this.allowedShare(from, leg, NORMAL_BOUNDARY_SHARE), leg, leg);
    };
    const straight = towards(origin, newton);
    const dogleg = towards(towards(origin, cauchy), newton);
    return this.remainder(dogleg) < this.remainder(straight) ? dogleg : straight;
  }

  /** The shortest step that removes these residuals from the independent equations. */
  private newtonStep(residuals: Float64Array): Float64Array {
    const { factors, rank } = this;
    const step = new Float64Array(this.lengths.length);
    for (let k = 0; k < rank; k++) step[k] = -residuals[factors.permutation[k]] / this.rowNorms[factors.permutation[k]];
    const triangle = factors.r();
    solveUpperTransposed(
      new Matrix(rank, triangle.columns, triangle.data.subarray(0, rank * triangle.columns)),
      step,
      step,
    );
    return factors.applyQ(step);
  }

  /** The fraction of `leg`, at most 1, that keeps from + leg within `limit` of the way to every bound. */
  private allowedShare(from: Float64Array, leg: Float64Array, limit: number): number {
    const { interior, lengths } = this;
    let share = 1;
    for (let k = 0; k < leg.length; k++) {
      if (leg[k] === 0) continue;
      const room = (limit * (leg[k] > 0 ? interior.above(k) : -interior.below(k))) / lengths[k];
      share = Math.min(share, (room - from[k]) / leg[k]);
    }
    return Math.max(share, 0);
  }
}
