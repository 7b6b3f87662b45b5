import type { Candidate } from '../../core/minimizer.ts';
import { clamp, EPSILON } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import type { Request, Subtask, Task } from '../../core/protocol.ts';
import { allFinite, areEqual, copy, dot, maxNorm } from '../../linalg/vector.ts';
import { stepToVertex } from '../../parts/interval/triple.ts';

/** The rounding error of a value is taken to be this share of it, unless it is measured to be more. */
const ROUNDING = 4 * EPSILON;
/** Values this small have lost digits to underflow. */
const UNDERFLOW = 1e-290;
/** A rise of no more than this many rounding errors, far from the point, is the tail of an asymptote. */
const FAINT = 1e5;
const EDGE_BISECTIONS = 10;
const MOST_RETREATS = 8;

/** What lies on one side of the point, along a direction. */
interface Side {
  /** The farthest step at which the objective is level with the point. */
  level: number;
  /** The step at which it was first seen to rise, or a bound ended the way; NaN if neither happened. */
  end: number;
  endValue: number;
}

/** Looks for a lower point along given directions, trusting nothing but values. It moves to each that it finds. */
export class Prober implements Candidate {
  readonly x: Float64Array;
  value = NaN;
  /** The noise that was measured in the values; 0 if they are as exact as rounding allows. */
  measuredNoise = 0;
  /** Set when the objective fell to −Infinity, or was still falling at the horizon. */
  isBottomless = false;
  /** Set by `explore` when the objective sinks to a level for ever: a level that the run came down to, or not. */
  plateau: 'approached' | 'found' | undefined = undefined;
  /** The rounding of terms that may have cancelled on the way down, and left a value near zero. */
  termRounding = 0;
  readonly horizon: number;
  private readonly objective: Objective;
  private readonly trial: Float64Array;

  constructor(objective: Objective, startSize: number) {
    this.objective = objective;
    this.horizon = Math.min(1e100 * startSize, 1e300);
    this.x = new Float64Array(objective.space.size);
    this.trial = new Float64Array(objective.space.size);
  }

  /** Differences of values up to this size mean nothing. */
  get noise(): number {
    return Math.max(ROUNDING * Math.abs(this.value), this.measuredNoise, UNDERFLOW);
  }

  moveTo({ x, value }: Candidate): void {
    copy(x, this.x);
    this.value = value;
  }

  /** Requests the value a `step` along `direction`, projected onto the bounds. */
  at(direction: Float64Array, step: number): Request {
    return this.objective.value(this.place(direction, step, this.trial));
  }

  /** Moves a `step` along `direction`, where the objective is `value`. */
  take(direction: Float64Array, step: number, value: number): void {
    this.place(direction, step, this.x);
    this.value = value;
  }

  /** Tries a step and, unless it `isLast`, shorter ones while they promise a gain. Gives the share of it taken. */
  *descend(direction: Float64Array, promised: number, isLast = false): Subtask {
    if (!allFinite(direction)) return 0;
    for (let step = 1, k = 0; k < MOST_RETREATS; step /= 2 + 2 * ++k) {
      const value = yield this.at(direction, step);
      const gain = this.value - value;
      // Newton's step gains more than it promised where the objective is flatter than a parabola.
      if (k === 0 && gain > 1.1 * promised + this.noise) return yield this.walk(direction, 1, value);
      if (gain >= 0) {
        this.take(direction, step, value);
        return step;
      }
      if (isLast || step * promised <= this.noise) break;
    }
    return 0;
  }

  /** Goes on from a `step` that lowered the objective to `value`, ever faster, until it stops falling. */
  *walk(direction: Float64Array, step: number, value: number): Subtask {
    let last = 0;
    let lastValue = this.value;
    for (let k = 0; ; k++) {
      const next = step * 3 * 2 ** Math.max(0, k - 6);
      if (!(maxNorm(this.place(direction, next, this.trial)) < this.horizon)) {
        this.isBottomless = true;
        break;
      }
      const nextValue = yield this.objective.value(this.trial);
      if (nextValue < value) {
        [last, lastValue, step, value] = [step, value, next, nextValue];
        continue;
      }
      if (nextValue === Infinity) yield this.lookForAbyss(this.trial);
      const vertex = step + stepToVertex(step, value, last, lastValue, next, nextValue);
      const vertexValue = Number.isNaN(vertex) ? Infinity : yield this.at(direction, vertex);
      if (vertexValue < value) [step, value] = [vertex, vertexValue];
      break;
    }
    this.take(direction, step, value);
    return step;
  }

  /**
   * Goes out both ways by the given growing `steps` until the objective changes by more than `least`, and moves to
   * whatever lower point that reveals.
   */
  *explore(direction: Float64Array, steps: readonly number[], least: number): Subtask {
    const ahead = yield* this.goOut(direction, steps, 1, least);
    const behind = ahead && (yield* this.goOut(direction, steps, -1, least));
    if (!ahead || !behind) return 0;

    const { value } = this;
    const vertex = stepToVertex(0, value, ahead.end, ahead.endValue, behind.end, behind.endValue);
    const promised = ((ahead.endValue - value) * vertex ** 2) / (ahead.end * (ahead.end - 2 * vertex));
    if (promised > least / 4) {
      const vertexValue = yield this.at(direction, vertex);
      if (vertexValue < value - least) return yield this.walk(direction, vertex, vertexValue);
    }
    for (const [side, other] of [
      [ahead, behind],
      [behind, ahead],
    ]) {
      const isEndless = Number.isNaN(other.end);
      const isSudden = side.endValue - value > 1e3 * FAINT * least && side.level !== 0;
      if ((isSudden || (isEndless && side.endValue > value)) && (yield* this.searchEdge(direction, side, least))) break;
      if (!isEndless || !(side.endValue > value && side.endValue - value < this.faintRise(least))) continue;
      const toStart = dot(direction, this.objective.space.start) - dot(direction, this.x);
      const isStartBeyond = toStart / (side.end * dot(direction, direction)) > 1;
      if (this.plateau !== 'found') this.plateau = isStartBeyond ? 'approached' : 'found';
    }
    return 0;
  }

  /** After a value at `x` that was not finite. One −Infinity may be a fault of the moment, so it is asked for again. */
  *lookForAbyss(x: Float64Array): Subtask {
    const { objective } = this;
    if (objective.lastNonFinite !== -Infinity) return 0;
    this.isBottomless ||= (yield objective.value(x)) === Infinity && objective.lastNonFinite === -Infinity;
    return 0;
  }

  /** One side of `explore`. Returns nothing if it found a lower point. */
  private *goOut(
    direction: Float64Array,
    steps: readonly number[],
    sign: number,
    least: number,
  ): Task<Side | undefined> {
    const { trial, objective } = this;
    let level = 0;
    for (const length of steps) {
      const step = sign * length;
      const isBlocked = objective.space.bounded && this.isBlocked(direction, level, step);
      if (isBlocked) return { level, end: step, endValue: NaN };
      if (!(maxNorm(this.place(direction, step, trial)) < this.horizon)) break;
      const value = yield objective.value(trial);
      if (value > this.value + least) return { level, end: step, endValue: value };
      if (value < this.value - least) {
        yield this.walk(direction, step, value);
        return undefined;
      }
      level = step;
    }
    return { level, end: NaN, endValue: NaN };
  }

  /** Bisects between a plateau and the high ground beyond it, where a dip may hide. Returns true if it found one. */
  private *searchEdge(direction: Float64Array, side: Side, least: number): Task<boolean> {
    for (let k = 0; k < EDGE_BISECTIONS && side.endValue - this.value >= this.faintRise(least); k++) {
      const isWide = side.level !== 0 && side.end / side.level > 4;
      const step = isWide ? side.level * Math.sqrt(side.end / side.level) : (side.level + side.end) / 2;
      const value = yield this.at(direction, step);
      if (value < this.value - least) {
        this.take(direction, step, value);
        return true;
      }
      if (value <= this.value + least) side.level = step;
      else [side.end, side.endValue] = [step, value];
    }
    return false;
  }

  private faintRise(least: number): number {
    return Math.max(FAINT * least, this.termRounding, 1e-200);
  }

  /** Whether the bounds leave two steps at the same point. */
  private isBlocked(direction: Float64Array, shorter: number, longer: number): boolean {
    const reached = this.place(direction, shorter, new Float64Array(direction.length));
    const { lower, upper } = this.objective.space;
    const isOnBound = reached.some(
      (position, i) => direction[i] !== 0 && (position === lower[i] || position === upper[i]),
    );
    return isOnBound && areEqual(reached, this.place(direction, longer, this.trial));
  }

  private place(direction: Float64Array, step: number, out: Float64Array): Float64Array {
    const { x } = this;
    const { lower, upper } = this.objective.space;
    // A model that has overflowed gives moves that are NaN, and those go nowhere.
    for (let i = 0; i < x.length; i++) out[i] = clamp(x[i] + (step * direction[i] || 0), lower[i], upper[i]);
    return out;
  }
}
