import { clamp, EPSILON, SQRT_EPSILON } from '../../core/numbers.ts';
import type { Tolerances } from '../../core/options.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import { symmetricEigen } from '../../linalg/eigh.ts';
import { addScaled, dot, maxNorm, norm } from '../../linalg/vector.ts';
import { FirstOrder } from './multipliers.ts';
import { pullBack } from './linearization.ts';
import type { Problem } from './problem.ts';
import { measureCurvature } from './reduced-hessian.ts';
import { negligibleShare } from './stepper.ts';
import { tangentsOf } from './tangents.ts';

/** `moved`: a lower feasible point was found, and is now current. `unproven`: the test failed, and none was found. */
export type Verdict = 'optimal' | 'moved' | 'unproven';

/** A principal direction of the Lagrangian along the binding limits. */
interface Axis {
  direction: Float64Array;
  slope: number;
  curvature: number;
}

/** How far curvature is probed, and how far the look for a way off a saddle or an inflection goes, in the variables' units. */
const PROBE_DISTANCE = 2e-4;
const LOOK_DISTANCE = 0.02;
const FAR_LOOK = 0.8;
/** However little is to be gained, a minimum farther away than this has not been reached. */
const FARTHEST = 1e-3;
/** An axis with less than this share of the greatest curvature is flat. */
const FLAT_SHARE = 1e-3;

/**
 * The test of a feasible point, which trusts no method's model. It finds the multipliers, measures the curvature along
 * the limits that bind, and passes the point if the minimum along each axis is at hand and no look around finds a lower.
 */
export class Optimality {
  readonly conditions: FirstOrder;
  /** The tangents of the last test, and those along which it found next to no curvature. */
  tangents: Float64Array[] = [];
  flatTangents: Float64Array[] = [];
  /** What that test expected from a step to the minimum along every axis. */
  gain = 0;
  private readonly problem: Problem;
  private readonly tolerances: Required<Tolerances>;
  private noise = 0;

  constructor(problem: Problem, tolerances: Required<Tolerances>) {
    this.problem = problem;
    this.tolerances = tolerances;
    this.conditions = new FirstOrder(problem);
  }

  /** `level` is a guess at the curvature. The test is `lenient` once nothing more can be done for the derivatives. */
  *examine(level: number, lenient: boolean): Task<Verdict> {
    const { problem, conditions, tolerances } = this;
    const { scales, current } = problem;
    const nearness = Math.max(tolerances.xtol, lenient ? 1e-6 : 1e-10);
    conditions.measure(nearness);
    this.tangents = this.flatTangents = [];
    this.gain = 0;
    this.noise = problem.valueNoise(conditions.multipliers);
    const guess = Math.max(scales.objective, level) || Math.abs(current.value) || 1;
    // Huge multipliers make a limit that is all but reached worth much: the solution is degenerate, and not yet at hand.
    const negligible = 10 * negligibleShare(tolerances) * problem.stake();
    if (conditions.gap > Math.min(100 * nearness * guess, negligible) + 100 * this.noise) return 'unproven';
    const tangents = (this.tangents = tangentsOf(problem, conditions));
    if (tangents.length === 0) return 'optimal';

    const distance = clamp(100 * Math.sqrt(this.noise / guess), PROBE_DISTANCE, 0.1);
    const axes = yield* this.axesAlong(tangents, distance);
    const stiffest = Math.max(-axes[0].curvature, axes[axes.length - 1].curvature);
    for (const { slope, curvature } of axes) this.gain += (slope * slope) / Math.abs(2 * curvature) || 0;
    const error = this.slopeError(stiffest, guess);
    const open = axes.filter((axis) => !this.isLevel(axis, stiffest, lenient ? -error : error, lenient));
    if (open.length > 0) {
      const isResolved = open.some(({ slope }) => Math.abs(slope) > 2 * error);
      return isResolved && (yield this.descend(this.newtonStep(open), 1, 4)) ? 'moved' : 'unproven';
    }
    return (yield this.lookAround(axes, tangents, stiffest, Math.max(LOOK_DISTANCE, 2 * distance)))
      ? 'moved'
      : 'optimal';
  }

  /**
   * Tries `tries` ever shorter steps along a direction, each pulled back onto the constraints, and moves to the first
   * that is lower. The reply is 1 if it moved, and otherwise 0.
   */
  *descend(direction: Float64Array, first: number, tries: number, leastGain = 0): Subtask {
    const { problem, conditions } = this;
    const { current, trial, scales } = problem;
    const { multipliers } = conditions;
    const margin = 8 * this.noise + leastGain;
    for (let length = first; tries > 0; tries--, length /= 5) {
      problem.aim(length, direction);
      if (trial.x.every((position, j) => Math.abs(position - current.x[j]) <= EPSILON * scales.variables[j])) break;
      if (!(yield problem.evaluate(trial))) continue;
      if (!(trial.lagrangianRise(current, multipliers) < -margin)) continue;
      if (problem.rows > 0) {
        if (!(yield pullBack(problem, multipliers))) continue;
        trial.value = yield problem.valueAt(trial);
      }
      const penalties = problem.penalty(trial.values, multipliers) - problem.penalty(current.values, multipliers);
      if (trial.value - current.value + penalties < -margin && (yield problem.commit())) return 1;
    }
    return 0;
  }

  /** The axes, from the least curved to the most. */
  private *axesAlong(tangents: Float64Array[], distance: number): Task<Axis[]> {
    const { problem, conditions } = this;
    const hessian = yield* measureCurvature(problem, conditions, tangents, distance);
    const flat = FLAT_SHARE * Math.max(maxNorm(hessian.data), FLAT_SHARE * problem.stake());
    this.flatTangents = tangents.filter((_, k) => hessian.get(k, k) <= flat);
    const { values, vectors } = symmetricEigen(hessian);
    return tangents.map((_, k) => {
      const direction = new Float64Array(problem.size);
      tangents.forEach((tangent, l) => addScaled(direction, vectors.get(l, k), tangent, direction));
      return { direction, slope: dot(conditions.residual, direction), curvature: values[k] };
    });
  }

  /** What differences leave in a slope, by truncation and by noise. */
  private slopeError(stiffest: number, guess: number): number {
    const { problem, noise } = this;
    const precision = problem.precision();
    if (precision === 'exact') return 0;
    if (precision === 'forward') return (SQRT_EPSILON * stiffest) / 2 + noise / SQRT_EPSILON;
    const step = problem.noise.length > 0 ? Math.cbrt(noise / guess) : 6e-6;
    return (step * step * stiffest) / 6 + noise / step;
  }

  /** Whether the minimum along an axis is at hand. The slope's `error` counts against it, or, if negative, for it. */
  private isLevel({ direction, slope, curvature }: Axis, stiffest: number, error: number, lenient: boolean): boolean {
    const { xtol, ftol, gtol } = this.tolerances;
    let forces = 0;
    for (let j = 0; j < direction.length; j++) forces += Math.abs(direction[j]) * this.conditions.forces[j];
    const steepness = Math.max(0, Math.abs(slope) + error);
    // Along an axis on which no force acts, the slope is the rounding of those that act across it.
    if (steepness <= Math.max(gtol * forces, (lenient ? 1e-7 : 1e-13) * this.conditions.largestForce)) return true;
    const distance = steepness / Math.abs(curvature);
    const gain = steepness * distance;
    if (this.isAbsolutelyLevel(direction, steepness, distance)) return true;
    if (lenient && (gain <= 100 * this.noise || distance <= 1e-13)) return true;
    if (gain > 10 * negligibleShare(this.tolerances) * this.problem.stake()) return false;
    if (distance <= Math.max(10 * xtol, lenient ? 1e-5 : 0)) return true;
    const share = lenient ? Math.max(ftol, 1e-12) : ftol;
    return gain <= 100 * share * Math.max(forces, stiffest) && distance <= Math.max(FARTHEST, Math.sqrt(ftol));
  }

  /** The same by the absolute tolerances, of which each axis has its share. */
  private isAbsolutelyLevel(direction: Float64Array, steepness: number, distance: number): boolean {
    const [axes, length] = [this.tangents.length, norm(direction)];
    const root = Math.sqrt(axes);
    return this.problem.isAbsolutelySmall(
      axes * steepness * distance,
      (root * steepness) / length,
      root * distance * length,
    );
  }

  /** The step to the minimum along each of these axes, but no longer than the variables are large. */
  private newtonStep(axes: readonly Axis[]): Float64Array {
    const step = new Float64Array(this.problem.size);
    for (const { direction, slope, curvature } of axes) {
      const length = curvature > 0 ? clamp(-slope / curvature, -1, 1) : -Math.sign(slope) / 2;
      addScaled(step, length, direction, step);
    }
    return step;
  }

  /** Looks both ways where a saddle or an inflection would show: along the softest axis, and wherever it is not curved up. */
  private *lookAround(axes: Axis[], tangents: Float64Array[], stiffest: number, distance: number): Subtask {
    const flat = FLAT_SHARE * Math.max(stiffest, FLAT_SHARE * Math.abs(this.problem.current.value));
    const doubtful = axes.filter(({ curvature }) => curvature <= flat);
    const directions = (doubtful.length > 0 ? doubtful.slice(0, 3) : [axes[0]]).map((axis) => axis.direction);
    const isSaddle = axes[0].curvature < -FLAT_SHARE * stiffest;
    // Bounds may block both ways along an axis, but never along a tangent; and a product of variables needs them all.
    if (isSaddle) directions.push(...tangents);
    if (doubtful.length > 1 || isSaddle) {
      const mixture = new Float64Array(this.problem.size);
      tangents.forEach((tangent, k) => addScaled(mixture, 1 / Math.sqrt(k + 2), tangent, mixture));
      directions.push(mixture);
    }
    const { scales, absolute } = this.problem;
    const leastGain = Math.max(1e-12 * Math.max(stiffest, scales.objective), absolute.absoluteFtol ?? 0);
    // The edge of a plateau may be far, and the way off a saddle short.
    const first = doubtful.length > 0 ? Math.max(FAR_LOOK, distance) : distance;
    const tries = isSaddle ? 5 : doubtful.length > 0 ? 3 : 1;
    for (const direction of directions) {
      if (
        (yield this.descend(direction, first, tries, leastGain)) ||
        (yield this.descend(direction, -first, tries, leastGain))
      )
        return 1;
    }
    return 0;
  }
}
