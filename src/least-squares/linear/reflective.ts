// The trust-region reflective method for min ‖A·x − b‖ in a box: Branch, Coleman and Li, "A subspace, interior, and
// conjugate gradient method for large-scale bound-constrained minimization problems" (1999). The model is exact, so no
// radius is needed. Key: v is the distance to the bound that the gradient g drives a variable to, and Newton's method
// on v·g = 0 is least squares with the damping √(|g| / v). Iterates stay inside, and so only near the bounds; once
// it is clear which bind, the variables are put on them and the rest are solved for, as in an interior-point crossover.
import { clamp } from '../../core/numbers.ts';
import type { Report, Task } from '../../core/protocol.ts';
import type { LsmrLimits } from '../../linalg/sparse/lsmr.ts';
import { addScaled, dot, maxNorm, norm, scale, subtract, unitFactor } from '../../linalg/vector.ts';
import type { BoxProblem } from './active-set.ts';
import type { Assessment } from './scaled-problem.ts';
import type { UnitSystem } from './unit-system.ts';

/** A step stops at least this fraction of the way to a bound. The share tends to 1, for quadratic convergence. */
const STEP_BACK = 0.995;
const MOST_HALVINGS = 12;
/** The solves of one crossover. Each refines the last, or holds the variables that it took to a bound. */
const CROSSOVER_ROUNDS = 6;

/** A point in scaled variables, with b − A·z and the gradient of half its square. */
interface Iterate {
  z: Float64Array;
  remainder: Float64Array;
  gradient: Float64Array;
}

export class Reflective {
  /** LSMR's own stopping rules, for an iterate of some optimality. By default every solve is accurate. */
  limits: ((optimality: number) => LsmrLimits) | undefined = undefined;
  private readonly system: UnitSystem;
  private readonly original: Omit<BoxProblem, 'a'>;
  /** In the scaled variables, b and each column have lengths near 1. */
  private readonly unit: number;
  private readonly b: Float64Array;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private current: Iterate;

  constructor(system: UnitSystem, original: Reflective['original']) {
    this.system = system;
    this.original = original;
    this.unit = unitFactor(original.b);
    this.b = scale(this.unit, original.b, original.b.slice());
    const scaled = (bound: number, j: number): number => bound * system.norms[j] * this.unit;
    this.lower = original.lower.map(scaled);
    this.upper = original.upper.map(scaled);
    this.current = this.at(this.lower.map(() => 0));
  }

  /** Goes on until the optimality is within `gtol`, or no step helps. */
  *run(gtol: number, progress: Report): Task<void> {
    const { lower, upper } = this;
    const origin = this.current;
    const fixed = lower.map((low, j) => (low === upper[j] ? Infinity : 0));
    const unbounded = addScaled(origin.z, 1, this.solve(origin, fixed), origin.z.slice());
    const nearest = this.at(unbounded);
    const isInside = unbounded.every((value, j) => value === nearest.z[j]);
    if (isInside && this.crossOver(nearest, fixed, gtol)) return;
    this.current = this.at(this.inside(norm(nearest.remainder) < norm(origin.remainder) ? nearest.z : origin.z));

    let [last, tried, triedAt] = ['', '', Infinity];
    for (let hasMoved = true; hasMoved;) {
      hasMoved = this.advance();
      if (hasMoved) yield progress;
      const held = this.damping().map((entry) => (entry > 1 ? Infinity : 0));
      const pattern = Uint8Array.from(held, (entry) => Number(entry > 0)).join('');
      const level = this.scaledGradient();
      if (!hasMoved || (pattern === last && (pattern !== tried || level < triedAt / 100))) {
        if (this.crossOver(this.current, held, gtol)) return;
        [tried, triedAt] = [pattern, level];
      }
      // Where the data are met exactly no bound pulls, and so none need be landed on.
      if (norm(this.current.remainder) <= gtol * norm(this.b) && this.optimality(this.current) <= gtol) return;
      last = pattern;
    }
  }

  /** The current point in the caller's units. */
  assess(): Assessment {
    const { unit, original, system, current } = this;
    const x = current.z.map((value, j) => {
      if (value === this.lower[j] || value === this.upper[j])
        return original[value === this.lower[j] ? 'lower' : 'upper'][j];
      return clamp(value / unit / system.norms[j], original.lower[j], original.upper[j]);
    });
    return {
      x,
      residuals: current.remainder.map((value) => -value / unit),
      gradient: current.gradient.map((slope, j) => ((2 * slope) / unit) * system.norms[j]),
      optimality: this.optimality(current),
    };
  }

  /** Takes the best of Newton's step, reflected at the bounds or stopped short of them, and of the Cauchy step. */
  private advance(): boolean {
    const { z, gradient } = this.current;
    const damping = this.damping();
    const share = Math.max(STEP_BACK, 1 - this.scaledGradient());
    const room = (j: number, direction: number): number =>
      direction > 0 ? this.upper[j] - z[j] : z[j] - this.lower[j];
    const stopped = (move: number, j: number): number => clamp(move, -share * room(j, -1), share * room(j, 1));
    const reflected = (move: number, j: number): number => {
      const wall = Math.sign(move) * room(j, move);
      return stopped(Math.abs(move) > Math.abs(wall) ? 2 * wall - move : move, j);
    };
    const reachOf = (step: Float64Array): number =>
      step.reduce(
        (least, move, j) => (move ? Math.min(least, (share * room(j, move)) / Math.abs(move)) : least),
        Infinity,
      );
    const curvature = (step: Float64Array): number => {
      const image = this.system.matrix.times(step, new Float64Array(this.b.length));
      return step.reduce((sum, move, j) => (move ? sum + (damping[j] * move) ** 2 : sum), dot(image, image));
    };
    let best = { step: z, change: 0 };
    const offer = (step: Float64Array): number => {
      const change = dot(gradient, step) + curvature(step) / 2;
      if (change < best.change) best = { step, change };
      return change;
    };

    const newton = this.solve(this.current, damping);
    const reach = Math.min(reachOf(newton), 1);
    offer(newton.map((move) => reach * move));
    for (const bend of [reflected, stopped]) {
      for (let k = 0, length = 1, before = Infinity; k < MOST_HALVINGS && length > reach; k++, length /= 2) {
        const change = offer(newton.map((move, j) => bend(length * move, j)));
        if (change > before && before < 0) break;
        before = change;
      }
    }
    const downhill = gradient.map((slope, j) => -slope * Math.min(this.distance(j), 1));
    offer(scale(Math.min(-dot(gradient, downhill) / curvature(downhill), reachOf(downhill)), downhill, downhill));
    if (best.change === 0) return false;
    this.current = this.at(addScaled(z, 1, best.step, best.step));
    return this.current.z.some((value, j) => value !== z[j]);
  }

  /** Puts the `held` variables on their bounds and solves for the others. Keeps the point if it is the solution. */
  private crossOver(from: Iterate, held: Float64Array, gtol: number): boolean {
    const { lower, upper } = this;
    let point = this.at(from.z.map((value, j) => (held[j] ? (from.gradient[j] > 0 ? lower[j] : upper[j]) : value)));
    for (let round = 0, before = Infinity; round < CROSSOVER_ROUNDS; round++) {
      const goal = addScaled(point.z, 1, this.solve(point, held), point.z.slice());
      const distance = norm(point.remainder);
      point = this.at(goal);
      const blocked = Array.from(goal.keys()).filter((j) => goal[j] !== point.z[j]);
      const optimality = this.optimality(point);
      const rounding = 1e-14 * (1 + norm(from.z));
      // An iterative solve leaves the weakest directions for last, so a further one must have found nothing.
      const isSettled = this.system.isDirect || distance - norm(point.remainder) <= gtol * distance + rounding;
      if (optimality <= gtol && isSettled && norm(point.remainder) <= norm(from.remainder) + rounding) {
        this.current = point;
        return true;
      }
      if (blocked.length === 0 && optimality > Math.max(before / 10, gtol)) break;
      for (const j of blocked) held[j] = Infinity;
      before = optimality;
    }
    return false;
  }

  private solve(point: Iterate, damping: Float64Array): Float64Array {
    return this.system.solve(point.remainder, damping, this.limits?.(this.optimality(point)));
  }

  /** The iterate at the point of the box that is nearest to `goal`. */
  private at(goal: Float64Array): Iterate {
    const { matrix } = this.system;
    const z = goal.map((value, j) => clamp(value, this.lower[j], this.upper[j]));
    const remainder = matrix.times(z, new Float64Array(matrix.rows));
    const gradient = matrix.transposeTimes(subtract(this.b, remainder, remainder), new Float64Array(z.length));
    return { z, remainder, gradient: scale(-1, gradient, gradient) };
  }

  private inside(z: Float64Array): Float64Array {
    const usual = (norm(this.b) + norm(z)) / Math.sqrt(z.length) || 1;
    return z.map((value, j) => {
      const margin = Math.min(usual, this.upper[j] - this.lower[j]) / 10;
      return clamp(value, this.lower[j] + margin, this.upper[j] - margin);
    });
  }

  private distance(j: number): number {
    const { z, gradient } = this.current;
    return gradient[j] > 0 ? z[j] - this.lower[j] : this.upper[j] - z[j];
  }

  private damping(): Float64Array {
    return this.current.gradient.map((slope, j) => {
      const damping = Math.sqrt(Math.abs(slope) / this.distance(j));
      return damping < 1e100 ? damping : Infinity;
    });
  }

  private scaledGradient(): number {
    return maxNorm(this.current.gradient.map((slope, j) => slope * Math.min(this.distance(j), 1)));
  }

  /** The largest slope that no bound blocks, relative to the terms that it is the sum of. */
  private optimality({ z, gradient }: Iterate): number {
    const open = gradient.map((slope, j) => (z[j] === (slope > 0 ? this.lower[j] : this.upper[j]) ? 0 : slope));
    return maxNorm(open) && maxNorm(open) / (norm(this.b) + norm(z));
  }
}
