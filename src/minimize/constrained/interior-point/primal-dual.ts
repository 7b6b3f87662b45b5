// The iterate of Wächter and Biegler, "On the implementation of an interior-point filter line-search algorithm for
// large-scale nonlinear programming" (2006), whose equations the comments number.
//   barrier μ   multipliers y   lowerDuals, upperDuals z   shift δw   weights Σ   merit φ   infeasibility θ
import { clamp, EPSILON } from '../../../core/numbers.ts';
import { addScaled, dot, maxNorm, scale } from '../../../linalg/vector.ts';
import { Assembly } from './assembly.ts';
import { KktSystem, RESIDUAL } from './kkt-system.ts';
import { Point, type Curvature, type Program } from './program.ts';

/**
 * κd of section 3.7, at Ipopt's value: the pull, over μ, that keeps a variable with one bound from being pushed away
 * for ever.
 */
const DAMPING = 1e-5;
/** κΣ of equation 16. */
const DUAL_SPREAD = 1e10;
/** λmax of section 3.6. */
const LARGEST_ESTIMATE = 1e3;
/** Under this fraction of a bound's size, a distance to it is better known than the variable. */
const NEAR_BOUND = 1e-6;

/** A direction for the variables and slacks, and for the multipliers. */
export class Step {
  readonly primal: Float64Array;
  readonly dual: Float64Array;

  constructor({ size, rows }: Program) {
    this.primal = new Float64Array(size + rows);
    this.dual = new Float64Array(rows);
  }
}

export class PrimalDual {
  readonly program: Program;
  readonly system: KktSystem;
  point: Point;
  trial: Point;
  barrier = 0.1;
  readonly multipliers: Float64Array;
  readonly lowerDuals: Float64Array;
  readonly upperDuals: Float64Array;
  curvature: Curvature;
  /** What the last factorization had to add to the Hessian. */
  shift = 0;
  /** The largest of the objective's derivatives. */
  level = 1;
  /** The least shift, by which steps that overshoot are damped. */
  damping = 0;
  /** Σ + δw, and Infinity for a fixed slack. */
  readonly weights: Float64Array;
  private lastShift = 0;
  private readonly slopes: Float64Array;
  private readonly rhs: Float64Array;
  private readonly solution: Float64Array;

  constructor(program: Program) {
    const vector = (): Float64Array => new Float64Array(program.size + program.rows);
    this.program = program;
    this.system = new KktSystem(program);
    this.point = new Point(program);
    this.trial = new Point(program);
    this.curvature = { matrix: new Assembly(program.size, program.size).finish(), lowRank: [] };
    this.multipliers = new Float64Array(program.rows);
    this.lowerDuals = vector();
    this.upperDuals = vector();
    this.weights = vector();
    this.slopes = vector();
    this.rhs = vector();
    this.solution = vector();
  }

  isFixed(k: number): boolean {
    return this.program.lower[k] === this.program.upper[k];
  }

  /** Puts entry `k` of the point at `position`, but at least `margin` inside its bounds. */
  place(k: number, position: number, margin: number): void {
    const { x, below, above } = this.point;
    const [low, high] = [this.program.lower[k], this.program.upper[k]];
    const least = Math.min(margin, (high - low) / 2);
    x[k] = clamp(position, low + least, high - least);
    below[k] = low === high ? Infinity : Math.max(x[k] - low, least);
    above[k] = low === high ? Infinity : Math.max(high - x[k], least);
  }

  /** Sets each dual to what `dualAt` gives for the distance to its bound. */
  setDuals(dualAt: (distance: number) => number): void {
    const { below, above } = this.point;
    for (let k = 0; k < below.length; k++) {
      this.lowerDuals[k] = below[k] < Infinity ? dualAt(below[k]) : 0;
      this.upperDuals[k] = above[k] < Infinity ? dualAt(above[k]) : 0;
    }
  }

  /**
   * The multipliers that leave the least dual residual (equation 36), if none is over `limit`. Says whether it took
   * them.
   */
  estimateMultipliers(limit = LARGEST_ESTIMATE): boolean {
    const { point, system, weights, rhs, solution, multipliers, lowerDuals, upperDuals } = this;
    const { size, rows } = this.program;
    if (rows === 0) return false;
    for (let k = 0; k < size + rows; k++) {
      weights[k] = this.isFixed(k) ? Infinity : 1;
      rhs[k] = lowerDuals[k] - upperDuals[k] - (k < size ? point.gradient[k] : 0);
    }
    system.level = 1;
    if (!system.factor(point, this.curvature, 0, weights)) return false;
    system.solve(rhs, solution, RESIDUAL.path);
    if (!(maxNorm(solution.subarray(size)) <= limit)) return false;
    scale(-1, solution.subarray(size), multipliers);
    return true;
  }

  /** Algorithm IC: factors with the least shift that gives the right inertia, or with some shift if `isSingular`. */
  factor(isSingular = false): boolean {
    const { point, curvature, system, lastShift } = this;
    this.level = Math.max(maxNorm(point.gradient), maxNorm(curvature.matrix.values), this.barrier);
    system.level = Math.min(this.level, 1);
    const unshifted = (): boolean => this.factorWith(this.damping);
    if (!isSingular && (unshifted() || system.retry(unshifted))) return true;
    const first = lastShift / 3 || 1e-4 * system.level;
    const growth = lastShift === 0 ? 100 : 8;
    for (let shift = Math.max(first, 2 * this.damping); shift < 1e40; shift *= growth) {
      if (!this.factorWith(shift)) continue;
      this.lastShift = Math.max(shift, 1e-100);
      return true;
    }
    return false;
  }

  factorWith(shift: number): boolean {
    const { point, weights, lowerDuals, upperDuals } = this;
    const { below, above } = point;
    const { lower, upper } = this.program;
    this.shift = shift;
    for (let k = 0; k < weights.length; k++) {
      const ofLower = below[k] < Infinity ? lowerDuals[k] / below[k] : 0;
      const ofUpper = above[k] < Infinity ? upperDuals[k] / above[k] : 0;
      weights[k] = lower[k] === upper[k] ? Infinity : ofLower + ofUpper + shift;
    }
    return this.system.factor(point, this.curvature, 1, weights);
  }

  /** Newton's step for this barrier, which removes the `residuals` of the constraints. */
  newtonStep(barrier: number, residuals: Float64Array, step: Step): void {
    const { point, multipliers, slopes } = this;
    const { size } = this.program;
    point.lagrangianGradient(multipliers, slopes);
    slopes.set(multipliers, size);
    for (let k = 0; k < slopes.length; k++) slopes[k] += barrier * barrierSlope(point.below[k], point.above[k]);
    this.solve(slopes, residuals, step, barrier > 0 ? RESIDUAL.path : RESIDUAL.final);
  }

  /** The step to the minimum of the model, if its slopes and the constraints' residuals were these. */
  solve(
    slopes: Float64Array,
    residuals: Float64Array,
    { primal, dual }: Step,
    accuracy: number = RESIDUAL.final,
  ): void {
    const { weights, rhs, solution } = this;
    const { size, rows } = this.program;
    const { starts, indices, values } = this.point.jacobian;
    for (let j = 0; j < size; j++) rhs[j] = -slopes[j];
    for (let i = 0; i < rows; i++) rhs[size + i] = -residuals[i] - (slopes[size + i] / weights[size + i] || 0);
    this.system.solve(rhs, solution, accuracy);
    primal.set(solution);
    for (let i = 0, k = size; i < rows; i++, k++) {
      dual[i] = -solution[k];
      // Of the two equations that give a slack's step, the one that divides by nothing small.
      if (weights[k] > this.system.level) primal[k] = (solution[k] - slopes[k]) / weights[k];
      else {
        primal[k] = residuals[i];
        for (let entry = starts[i]; entry < starts[i + 1]; entry++) primal[k] += values[entry] * primal[indices[entry]];
      }
    }
  }

  /** out = c − s */
  residuals({ x, values }: Point, out: Float64Array): Float64Array {
    for (let i = 0, k = this.program.size; i < out.length; i++, k++) out[i] = values[i] - x[k];
    return out;
  }

  /** out = W·direction, over the variables. */
  hessianTimes(direction: Float64Array, out: Float64Array): Float64Array {
    const variables = direction.subarray(0, this.program.size);
    this.curvature.matrix.times(variables, out);
    for (const { vector, sign } of this.curvature.lowRank) addScaled(out, sign * dot(vector, variables), vector, out);
    return out;
  }

  /** dᵀ(W + Σ + δw·I)d */
  curvatureAlong(direction: Float64Array): number {
    const { weights } = this;
    let sum = dot(this.hessianTimes(direction, this.rhs.subarray(0, this.program.size)), direction);
    for (let k = 0; k < weights.length; k++) if (direction[k] !== 0) sum += weights[k] * direction[k] ** 2;
    return sum;
  }

  /** φ: the objective with its barrier (equation 3). */
  merit({ value, below, above }: Point): number {
    let sum = 0;
    for (let k = 0; k < below.length; k++) {
      if (below[k] < Infinity) sum -= above[k] < Infinity ? Math.log(below[k] * above[k]) : oneSided(below[k]);
      else if (above[k] < Infinity) sum -= oneSided(above[k]);
    }
    return value + this.barrier * sum;
  }

  meritSlope(direction: Float64Array): number {
    const { below, above, gradient } = this.point;
    let sum = 0;
    for (let k = 0; k < below.length; k++) sum += direction[k] * barrierSlope(below[k], above[k]);
    return dot(gradient, direction) + this.barrier * sum;
  }

  /** The longest share of a step, up to 1, that keeps clear of the bounds (equation 15). */
  room(direction: Float64Array): number {
    const { below, above } = this.point;
    const fraction = this.fractionToBoundary();
    let length = 1;
    for (let k = 0; k < direction.length; k++) {
      const reach = fraction * (direction[k] < 0 ? below[k] : above[k]);
      if (length * Math.abs(direction[k]) > reach) length = reach / Math.abs(direction[k]);
    }
    return length;
  }

  /** Puts the trial point at `length` along a direction. */
  aim(length: number, direction: Float64Array): Point {
    const { point, trial } = this;
    const { lower, upper } = this.program;
    for (let k = 0; k < direction.length; k++) {
      const move = length * direction[k];
      let x = point.x[k] + move;
      let below = point.below[k] + move;
      let above = point.above[k] - move;
      if (below < above && below < NEAR_BOUND * Math.abs(lower[k])) x = lower[k] + below;
      else if (above < NEAR_BOUND * Math.abs(upper[k])) x = upper[k] - above;
      else {
        if (below < Infinity && x > lower[k]) below = x - lower[k];
        if (above < Infinity && x < upper[k]) above = upper[k] - x;
      }
      trial.x[k] = x;
      trial.below[k] = below;
      trial.above[k] = above;
    }
    return trial;
  }

  /** Moves to the trial point, which lies at `length` along the step. The duals take a length of their own. */
  accept(length: number, { primal, dual }: Step): void {
    const { point, trial, barrier, lowerDuals, upperDuals, multipliers } = this;
    const fraction = this.fractionToBoundary();
    const change = (z: number, distance: number, move: number): number => (barrier - z * move) / distance - z;
    let dualLength = 1;
    for (let k = 0; k < primal.length; k++) {
      const ofLower = point.below[k] < Infinity ? change(lowerDuals[k], point.below[k], primal[k]) : 0;
      const ofUpper = point.above[k] < Infinity ? change(upperDuals[k], point.above[k], -primal[k]) : 0;
      if (ofLower < 0) dualLength = Math.min(dualLength, (-fraction * lowerDuals[k]) / ofLower);
      if (ofUpper < 0) dualLength = Math.min(dualLength, (-fraction * upperDuals[k]) / ofUpper);
    }
    const moved = (z: number, distance: number, move: number, reached: number): number =>
      clamp(
        z + dualLength * change(z, distance, move),
        barrier / reached / DUAL_SPREAD,
        (barrier / reached) * DUAL_SPREAD,
      );
    for (let k = 0; k < primal.length; k++) {
      if (point.below[k] < Infinity) lowerDuals[k] = moved(lowerDuals[k], point.below[k], primal[k], trial.below[k]);
      if (point.above[k] < Infinity) upperDuals[k] = moved(upperDuals[k], point.above[k], -primal[k], trial.above[k]);
    }
    addScaled(multipliers, length, dual, multipliers);
    this.point = trial;
    this.trial = point;
  }

  /** The parts of the error Eμ of equation 5, less rounding, with the number of bounds and the complementarity gap. */
  errors(barrier: number): { dual: number; primal: number; centrality: number; gap: number; bounds: number } {
    const { point, multipliers, lowerDuals, upperDuals, slopes } = this;
    const { size, rows } = this.program;
    point.lagrangianGradient(multipliers, slopes);
    slopes.set(multipliers, size);
    let [dual, primal, centrality, gap, bounds, duals, rowDuals] = [0, 0, 0, 0, 0, 0, 0];
    for (let k = 0; k < size + rows; k++) {
      if (this.isFixed(k)) continue;
      const below = point.below[k];
      const above = point.above[k];
      if (below === Infinity && above === Infinity) {
        dual = Math.max(dual, Math.abs(slopes[k]));
        continue;
      }
      const damping = barrier * DAMPING * (Number(below < Infinity) - Number(above < Infinity));
      dual = Math.max(dual, Math.abs(slopes[k] - lowerDuals[k] + upperDuals[k] + damping));
      duals += lowerDuals[k] + upperDuals[k];
      for (let side = 0; side < 2; side++) {
        if ((side === 0 ? below : above) === Infinity) continue;
        const product = side === 0 ? lowerDuals[k] * below : upperDuals[k] * above;
        centrality = Math.max(centrality, Math.abs(product - barrier));
        gap += product;
        bounds++;
      }
    }
    for (let i = 0; i < rows; i++) {
      const residual = Math.abs(point.values[i] - point.x[size + i]);
      if (residual > primal && residual > 100 * EPSILON * point.rowTerms(i)) primal = residual;
      rowDuals += Math.abs(multipliers[i]);
    }
    dual /= Math.max(1, (duals + rowDuals) / (bounds + rows) / 100 || 0);
    centrality /= Math.max(1, duals / bounds / 100 || 0);
    return { dual, primal, centrality, gap, bounds };
  }

  /** τ of equation 8. */
  private fractionToBoundary(): number {
    return clamp(1 - this.barrier, 0.99, 1 - 1e-8);
  }
}

function oneSided(distance: number): number {
  return Math.log(distance) - DAMPING * distance;
}

function barrierSlope(below: number, above: number): number {
  if (below === Infinity && above === Infinity) return 0;
  return 1 / above - 1 / below + DAMPING * (Number(below < Infinity) - Number(above < Infinity));
}
