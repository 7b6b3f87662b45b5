// The test of optimality believes its derivatives and the variables' units. These probes go by values alone, close by
// and far away, and are made only where that belief is in doubt.
import { EPSILON } from '../../core/numbers.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import { copy, dot, maxNorm, subtract } from '../../linalg/vector.ts';
import { approachPlateau } from '../../verify/old/plateau.ts';
import type { Optimality } from './optimality.ts';
import type { Problem } from './problem.ts';
import { DIVERGENCE } from './stepper.ts';

/** What the functions are like close to a point. */
export type Texture = 'smooth' | 'kink' | 'jump' | 'pole';

/** The distance of a close probe, in the variables' units. */
export const CLOSE_BY = 1e-5;
/** A smooth objective bends by far less than this share of its size within that distance. */
const SHARP_BEND = 1e-7;
/** A rise that grows less than this over two decades is a pole's, and not a cusp's. */
const POLE_GROWTH = 2.5;
/** The factor between the lengths of far probes, and how many are made on a side where nothing changes. */
const GROWTH = 30;
const LEVEL_PROBES = 8;
const MOST_PROBES = 40;
/** Growth by these factors marks a variable that has run off, and one that has come a long way. */
const RUNAWAY = 1e8;
const LONG_WAY = 1e3;

export class SecondLook {
  private readonly problem: Problem;
  private readonly optimality: Optimality;
  private hasSeenKink = false;

  constructor(problem: Problem, optimality: Optimality) {
    this.problem = problem;
    this.optimality = optimality;
  }

  /**
   * Judges the trial point, which lies CLOSE_BY on one `side`. At a hundred times the distance, what the slope fails to
   * explain grows 1e4-fold if all is smooth, a hundredfold at a kink, a little beside a pole and not at all past a jump.
   */
  *texture(side: number): Task<Texture> {
    const { problem } = this;
    const { current, trial } = problem;
    const near = this.unexplained();
    const rise = trial.value - current.value;
    const isAbrupt = problem.isFeasible(trial) && rise > 1e-3 * problem.stake() + 30 * this.noise();
    const sharp = this.hasSeenKink ? SHARP_BEND / 1000 : SHARP_BEND;
    const isBent = problem.noise.length === 0 && Math.abs(near) > sharp * problem.stake() + 100 * this.noise();
    if (rise === 0 || !(isAbrupt || isBent)) return 'smooth';
    if (!(yield problem.evaluate(problem.aim(100 * side * CLOSE_BY, problem.inward())))) return 'smooth';
    const growth = (trial.value - current.value) / rise;
    if (isAbrupt && growth < POLE_GROWTH) {
      if (growth > 1.05) return 'pole';
      // With one variable, no way down can hide along a jump.
      if (problem.size > 1) return 'jump';
    }
    if (!(isBent && Math.abs(this.unexplained() / near) < 1000)) return 'smooth';
    this.hasSeenKink = true;
    return 'kink';
  }

  /** Whether the objective has exactly the same value close by, as on a floor or a stair. */
  *isLevel(): Task<boolean> {
    const { problem } = this;
    for (const side of [1, -1]) {
      yield problem.evaluate(problem.aim(side * CLOSE_BY, problem.inward()));
      if (problem.trial.value === problem.current.value) return true;
    }
    return false;
  }

  /**
   * What looks rough may be smooth on a finer scale than the variables were given. Looks along each for a length over
   * which the objective is a gentle parabola, and limits its scale to suit. Returns true if any has changed.
   */
  *shortenScales(): Task<boolean> {
    const { problem } = this;
    const { scales, current } = problem;
    // Far out, a valley that sinks for ever is narrow beside the variables, and short scales would hide its slope.
    if (this.hasGrown(LONG_WAY)) return false;
    let hasChanged = false;
    for (const [j, inward] of problem.inward().entries()) {
      let longer = NaN;
      for (let step = CLOSE_BY * inward; Math.abs(step) > 100 * EPSILON * Math.abs(current.x[j]) + 1e-300; step /= 10) {
        const bend = yield this.bendAlong(j, step);
        if (Math.abs(bend) > SHARP_BEND * problem.stake()) {
          longer = bend;
          continue;
        }
        if (longer > 50 * bend && longer < 200 * bend) {
          scales.limits[j] = Math.abs(step) / CLOSE_BY / 10;
          hasChanged = true;
        }
        break;
      }
    }
    return hasChanged;
  }

  /**
   * Follows each flat tangent both ways until something changes: its variable may be in far larger units than was
   * thought. Where nothing ever does, the objective may only be fading towards a level. From a point that `isLevel`,
   * it follows every tangent, and begins close by.
   */
  *lookFar(isLevel: boolean): Task<'moved' | 'fading' | 'diverged' | undefined> {
    const margin = 1e-12 * this.problem.stake() + 8 * this.noise();
    for (const tangent of isLevel ? this.optimality.tangents : this.optimality.flatTangents) {
      for (const direction of [tangent, tangent.map((entry) => -entry)]) {
        const length = yield this.walk(direction, isLevel ? CLOSE_BY : 1, margin);
        if (length === Infinity && (yield* this.fades(direction, margin))) return 'fading';
        if (length > 0 && length < Infinity && (yield this.optimality.descend(direction, length, 3))) return 'moved';
      }
    }
    if (!(yield this.followTravel(margin))) return undefined;
    return this.hasGrown(DIVERGENCE) ? 'diverged' : 'moved';
  }

  /** After a long way down a narrow valley, the way come is a truer direction than any measured. The reply is 1 if it moved. */
  private *followTravel(margin: number): Subtask {
    const { current, space } = this.problem;
    if (!this.hasGrown(LONG_WAY)) return 0;
    const travel = subtract(current.x, space.start, new Float64Array(space.size));
    const length = yield this.walk(travel, 1e-3, margin);
    return length > 0 && length < Infinity ? yield this.optimality.descend(travel, length, 3) : 0;
  }

  /** Whether what is left of the objective is in proportion to a variable that has all but vanished, as on a hyperbola. */
  private hangsOnVanishing(): boolean {
    const { current, space } = this.problem;
    return current.x.some(
      (position, j) =>
        RUNAWAY * Math.abs(position) < Math.abs(space.start[j]) &&
        Math.abs(current.gradient[j] * position) > Math.abs(current.value) / 100,
    );
  }

  private hasGrown(factor: number): boolean {
    const { current, space } = this.problem;
    return current.x.some((position, j) => Math.abs(position) > factor * Math.max(Math.abs(space.start[j]), 1));
  }

  /** The reply is the length of the lowest probe, 0 if the way rises or ends first, or Infinity if it stays level. */
  private *walk(direction: Float64Array, length: number, margin: number): Subtask {
    const { current, trial } = this.problem;
    let [best, lowest] = [0, 0];
    for (let probes = 0; probes < (best > 0 ? MOST_PROBES : LEVEL_PROBES);) {
      const rise = yield this.riseAt(length, direction);
      if (rise < lowest - margin) [best, lowest] = [length, rise];
      else if (best > 0 || rise > margin) return best;
      if (trial.x.some((position, j) => position !== current.x[j] + length * direction[j])) return best;
      if (length < 1) length *= 3;
      // A tiny start may say nothing of units.
      else length = Math.max(GROWTH * length, ++probes > 2 ? 1e-6 / maxNorm(direction) : 0);
    }
    return best || Infinity;
  }

  /** Whether the run came along a direction that stays level, and met that level with no edge. */
  private *fades(direction: Float64Array, margin: number): Task<boolean> {
    const { current, scales, space } = this.problem;
    const shares = direction.map((entry, j) => Math.abs(entry) / scales.variables[j]);
    const j = shares.indexOf(maxNorm(shares));
    const back = (space.start[j] - current.x[j]) / direction[j];
    if (!(back < 0)) return false;
    if (this.hasGrown(RUNAWAY) && this.hangsOnVanishing()) return true;
    const riseAt = (length: number): Subtask => this.riseAt(length, direction);
    const height = yield riseAt(back);
    if (!(height > 100 * margin)) return false;
    const faint = Math.max(margin, height < Infinity ? 1e-12 * height : 0);
    return (yield riseAt(yield* approachPlateau(riseAt, back, 0, (rise) => rise <= faint))) < 100 * faint;
  }

  /** The objective's second difference over two steps along variable `j`. */
  private *bendAlong(j: number, step: number): Subtask {
    const { problem } = this;
    const { current, trial, space } = problem;
    let bend = current.value;
    for (const [steps, weight] of [
      [1, -2],
      [2, 1],
    ]) {
      copy(current.x, trial.x)[j] += steps * step;
      space.project(trial.x);
      if (!(yield problem.evaluate(trial))) return Infinity;
      bend += weight * trial.value;
    }
    return bend;
  }

  private *riseAt(length: number, direction: Float64Array): Subtask {
    const { problem, optimality } = this;
    if (!(yield problem.evaluate(problem.aim(length, direction)))) return Infinity;
    return problem.trial.lagrangianRise(problem.current, optimality.conditions.multipliers);
  }

  /** The rise of the Lagrangian to the trial point, less what its slope predicts. */
  private unexplained(): number {
    const { current, trial, size } = this.problem;
    const { multipliers, gradient } = this.optimality.conditions;
    return (
      trial.lagrangianRise(current, multipliers) - dot(gradient, subtract(trial.x, current.x, new Float64Array(size)))
    );
  }

  private noise(): number {
    return this.problem.valueNoise(this.optimality.conditions.multipliers);
  }
}
