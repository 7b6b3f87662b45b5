import { BestPoint } from '../core/best-point.ts';
import type { Candidate } from '../core/minimizer.ts';
import type { PointAt } from '../core/objective.ts';
import type { Request, Subtask } from '../core/protocol.ts';
import type { Space } from '../core/space.ts';
import type { VariableScaleTracker } from './scales.ts';
import { CLEAR_OF_NOISE, CLEAR_OF_ROUNDING, FEW_VARIABLES, PROBE, ROUNDING, UNDERFLOW } from './thresholds.ts';

/** A function to be checked: an objective, a Lagrangian or a sum of squares. What is not finite comes as +Infinity. */
export interface Oracle {
  readonly space: Space;
  readonly lastNonFinite: number;
  value(x: Float64Array): Request;
  batch(count: number, pointAt: PointAt, out: Float64Array): Request;
}

/** Evaluates a function around a point that stays as it is, and remembers the lowest point seen. */
export class Sampler implements Candidate {
  readonly oracle: Oracle;
  readonly scales: VariableScaleTracker;
  readonly x: Float64Array;
  readonly value: number;
  readonly lowest: BestPoint;
  /** Changes up to this size mean nothing. */
  noise = 0;
  /** A change that stands well clear of the noise. */
  signal = 0;
  /** The scaled step and the gain that the tolerances allow. */
  xtol = 0;
  tolerance = 0;
  /** Whether the noise was measured, and is more than rounding. */
  isNoisy = false;
  /** Set when the function is −Infinity somewhere. */
  isUnbounded = false;
  /** Cleared when the variables that have all but vanished turn out to matter, and so count by their own sizes. */
  mayBeZero = true;
  /** The length of a first probe, as a fraction of each variable's size. */
  probe = PROBE;
  /** The value behind the last `change`. */
  lastValue = NaN;
  private readonly trial: Float64Array;

  constructor(oracle: Oracle, { x, value }: Candidate, scales: VariableScaleTracker) {
    this.oracle = oracle;
    this.scales = scales;
    scales.visit(x);
    this.x = x;
    this.value = value;
    this.lowest = new BestPoint(x);
    this.lowest.value = value;
    this.lowest.violation = 0;
    this.raiseNoise(Math.max(ROUNDING * Math.abs(value), UNDERFLOW));
    this.trial = new Float64Array(x.length);
  }

  get negligible(): number {
    return Math.max(this.tolerance, this.noise);
  }

  /** The noise in a change of all the variables at once: each term of a long sum adds a rounding. */
  get noiseOfSum(): number {
    return Math.max(this.noise, ROUNDING * Math.abs(this.value) * Math.sqrt(this.x.length / FEW_VARIABLES));
  }

  /** Allows for more noise. What was `isMeasured` hides no more, but an estimate of rounding may. */
  raiseNoise(noise: number, isMeasured = false): void {
    this.noise = Math.max(this.noise, noise);
    this.signal = Math.max(this.signal, (isMeasured ? CLEAR_OF_NOISE : CLEAR_OF_ROUNDING) * noise);
  }

  /** x + length·direction + aside, projected on the bounds. It is valid until the next call. */
  pointAt(direction: Float64Array, length: number, aside?: Float64Array): Float64Array {
    const { x, trial } = this;
    // A model that has overflowed gives moves that are NaN, and those go nowhere.
    for (let j = 0; j < x.length; j++) trial[j] = x[j] + (length * (direction[j] + (aside ? aside[j] : 0)) || 0);
    return this.oracle.space.project(trial);
  }

  /** The change of the function over `length` times a direction. The point is the lowest if it is so by `margin`. */
  *change(direction: Float64Array, length: number, margin = this.noise): Subtask {
    const { oracle } = this;
    const point = this.pointAt(direction, length);
    let value = yield oracle.value(point);
    // One −Infinity may be a fault of the moment.
    if (value === Infinity && oracle.lastNonFinite < 0) {
      value = yield oracle.value(point);
      this.isUnbounded ||= value === Infinity && oracle.lastNonFinite < 0;
    }
    if (value < this.lowest.value - margin) this.lowest.offer(point, value);
    return (this.lastValue = value) - this.value;
  }

  /** Fills `out` with the changes at independent points. */
  *changes(pointAt: PointAt, out: Float64Array): Subtask<void> {
    yield this.oracle.batch(out.length, pointAt, out);
    for (let k = 0; k < out.length; k++) {
      if (out[k] < this.lowest.value - this.noise) this.lowest.offer(pointAt(k), out[k]);
      out[k] -= this.value;
    }
  }

  /** The multiple of a direction, forwards (1) or backwards (−1), at which it meets a bound. */
  room(direction: Float64Array, sign: number): number {
    const { lower, upper, bounded } = this.oracle.space;
    let room = Infinity;
    for (let j = 0; bounded && j < direction.length; j++) {
      const move = sign * direction[j];
      const multiple = move ? ((move > 0 ? upper[j] : lower[j]) - this.x[j]) / move : Infinity;
      if (multiple < room) room = multiple;
    }
    return room;
  }

  /** The largest entry of a step, relative to its variable's size, or else to its extent. */
  lengthOf(step: Float64Array, byExtent = false): number {
    const { scales, x } = this;
    let length = 0;
    for (let j = 0; j < x.length; j++) {
      if (!step[j]) continue;
      const relative = Math.abs(step[j]) / (byExtent ? scales.extent(j) : scales.size(j, x[j], this.mayBeZero));
      // Math.max is slow, but keeps a NaN.
      if (!(relative <= length)) length = Math.max(length, relative);
    }
    return length;
  }

  /** The first probe of variable `j`: exact in floating point, and away from the nearer bound. */
  stepAlong(j: number): number {
    const { lower, upper } = this.oracle.space;
    const position = this.x[j];
    const below = position - lower[j];
    const above = upper[j] - position;
    // Beside a bound the function may turn within the distance to it, as x·log x does.
    const length = Math.min(
      this.probe * this.scales.size(j, position, this.mayBeZero),
      Math.min(below, above) || above + below,
    );
    return position + (above < below ? -1 : 1) * Math.max(length, 4 * ROUNDING * Math.abs(position)) - position;
  }

  /** A first probe of all the variables at once, which no symmetry of a problem is likely to share. */
  genericStep(): Float64Array {
    return this.x.map((_, j) => {
      const step = this.stepAlong(j) * irregular(j);
      const { lower, upper } = this.oracle.space;
      return this.x[j] + step < lower[j] || this.x[j] + step > upper[j] ? -step : step;
    });
  }
}

/** Entry `index` of a numbered sequence that looks random but always repeats, of either sign and from 0.5 to 1 in size. */
export function irregular(index: number, sequence = 0): number {
  let word = Math.imul(index + 1, 0x9e3779b1) ^ Math.imul(sequence + 1, 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 15), 0x2c1b3c6d);
  word = Math.imul(word ^ (word >>> 13), 0x297a2d39);
  return word / 2 ** 32 + (word < 0 ? -0.5 : 0.5);
}
