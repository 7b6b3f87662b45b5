import type { Objective } from '../../core/objective.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Gradient } from '../../derivatives/gradient.ts';
import { addScaled, dot, maxNorm } from '../../linalg/vector.ts';
import type { Iterate } from '../../parts/iterate.ts';
import type { Finding } from './examination.ts';
import { irregular } from './misfit.ts';
import { PLATEAU_STEPS } from './model-search.ts';
import type { Prober } from './prober.ts';
import type { Travel } from './travel.ts';

/** The step of a difference of gradients, relative to the variables' lengths. */
const STEP = 1e-5;
const MOST_PRODUCTS = 30;
/** The products spent on looking for downward curvature away from the gradient. */
const SADDLE_PRODUCTS = 5;
/** Conjugate gradients end when the residual has fallen to this share of the gradient. */
const RESIDUAL = 1e-2;
const CURVATURE_STEPS = [1e-4, 1e-2, 1];

/** An examination for many variables, in O(n) memory: conjugate gradients stand in for the Hessian. */
export class LargeExamination {
  /** Whether conjugate gradients were slow, so that they may have missed a long and gentle slope. */
  isIllConditioned = false;
  private readonly objective: Objective;
  private readonly gradient: Gradient;
  private readonly prober: Prober;
  private readonly travel: Travel;
  private readonly point: Iterate;
  /** The unit of each variable; 0 for one that the gradient holds on a bound. */
  private readonly units: Float64Array;
  private readonly residual: Float64Array;
  private readonly direction: Float64Array;
  private readonly image: Float64Array;
  private readonly move: Float64Array;

  constructor(objective: Objective, gradient: Gradient, prober: Prober, travel: Travel, point: Iterate) {
    const { lower, upper, size } = objective.space;
    const { x } = point;
    this.objective = objective;
    this.gradient = gradient;
    this.prober = prober;
    this.travel = travel;
    this.point = point;
    [this.units, this.residual, this.direction, this.image, this.move] = [0, 1, 2, 3, 4].map(
      () => new Float64Array(size),
    );
    for (let i = 0; i < size; i++) {
      const slope = point.gradient[i];
      const isHeld = slope !== 0 && x[i] === (slope > 0 ? lower[i] : upper[i]);
      this.units[i] = isHeld ? 0 : Math.max(travel.length(i, x[i]), 0.1 * travel.extent(i));
    }
  }

  /** Returns nothing when the objective is too rough here for gradients to judge. */
  *run(xtol: number, ftol: number): Task<Finding | undefined> {
    const { prober, point, units, residual, move } = this;
    const leastGain = Math.max(4 * prober.noise, ftol * Math.abs(point.value));
    const hasAdvanced = (): boolean => point.value - prober.value > leastGain && !this.isSmall(prober.x, point.x, xtol);

    for (let i = 0; i < units.length; i++) residual[i] = -units[i] * point.gradient[i];
    const size = maxNorm(residual);
    if (size > 0) {
      yield this.conjugateGradients(size, MOST_PRODUCTS);
      const promised = -dot(point.gradient, move) / 2;
      const isSettled = promised <= leastGain || this.isSmall(addScaled(point.x, 1, move, residual), point.x, xtol);
      if (promised > 0) yield prober.descend(move, promised, isSettled);
      if (hasAdvanced()) return 'lower';
    }
    for (let i = 0; i < units.length; i++) residual[i] = units[i] > 0 ? irregular(i) : 0;
    if (maxNorm(residual) === 0) return 'smooth';
    this.isIllConditioned = (yield this.conjugateGradients(1, SADDLE_PRODUCTS)) > 10 * RESIDUAL;
    if (hasAdvanced()) return 'lower';
    return (yield* this.isSmooth()) ? 'smooth' : undefined;
  }

  /** Solves H·move = residual, whose largest entry is `size`, and explores any direction that does not curve up. Gives the share of the residual that is left. */
  private *conjugateGradients(size: number, most: number): Subtask {
    const { residual, direction, image, move, units, prober } = this;
    for (let i = 0; i < move.length; i++) direction[i] = residual[i] /= size;
    move.fill(0);
    let squares = dot(residual, residual);
    const goal = RESIDUAL ** 2 * squares;
    for (let k = 0; k < most && squares > goal; k++) {
      yield this.multiply();
      const curvature = dot(direction, image);
      if (!(curvature > 0)) {
        const largest = maxNorm(direction);
        for (let i = 0; i < move.length; i++) image[i] = (units[i] * direction[i]) / largest;
        yield prober.explore(image, curvature === 0 ? PLATEAU_STEPS : CURVATURE_STEPS, prober.noise);
        if (curvature !== 0) prober.plateau = undefined;
        break;
      }
      const length = squares / curvature;
      for (let i = 0; i < move.length; i++) move[i] += size * length * direction[i] * units[i];
      const earlier = squares;
      squares = dot(addScaled(residual, -length, image, residual), residual);
      addScaled(residual, squares / earlier, direction, direction);
    }
    return RESIDUAL * Math.sqrt(squares / goal);
  }

  /** image = the Hessian times `direction`, both in the variables' units. */
  private *multiply(): Subtask {
    const { objective, gradient, point, units, direction, image } = this;
    const step = STEP / maxNorm(direction);
    const probe = new Float64Array(units.length);
    for (let i = 0; i < probe.length; i++) probe[i] = point.x[i] + step * units[i] * direction[i];
    objective.space.project(probe);
    yield gradient.at(probe, gradient.differences ? yield objective.value(probe) : NaN, image);
    for (let i = 0; i < image.length; i++) image[i] = (units[i] * (image[i] - point.gradient[i])) / step;
    return 0;
  }

  /** Whether values along an irregular direction rise faster than a cone, with the slope that the gradient claims. */
  private *isSmooth(): Task<boolean> {
    const { prober, point, units, move } = this;
    const { lower, upper } = this.objective.space;
    const found = { x: prober.x.slice(), value: prober.value };
    for (let i = 0; i < move.length; i++) {
      const step = 10 * STEP * units[i] * irregular(i);
      move[i] = [step, -step, 0].find((tried) => point.x[i] + tried >= lower[i] && point.x[i] + tried <= upper[i]) ?? 0;
    }
    const slope = dot(point.gradient, move);
    prober.moveTo(point);
    const far = (yield prober.at(move, 1)) - point.value - slope;
    const near = (yield prober.at(move, 0.1)) - point.value - slope / 10;
    prober.moveTo(found);
    return Math.abs(near) <= 0.02 * Math.abs(far) + 100 * prober.noise && far < Infinity;
  }

  private isSmall(to: Float64Array, from: Float64Array, tolerance: number): boolean {
    const { travel } = this;
    for (let i = 0; i < to.length; i++) {
      const move = Math.abs(to[i] - from[i]);
      if (!(move <= tolerance * travel.size(i, from[i]) || travel.isSmallBesideRange(i, move, tolerance))) return false;
    }
    return true;
  }
}
