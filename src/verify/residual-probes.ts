// Evidence about a point that needs no derivative and no units: each residual is compared with its own change nearby.
import { irregular } from './sampler.ts';
import {
  CLEAR_OF_ROUNDING,
  LEAST_FALL,
  LEAST_RANGE,
  LONGEST_PROBE,
  NOISE_STEP,
  RESIDUAL_NOISE,
  RESIDUAL_ROUNDING,
  ROUNDING,
  UNDERFLOW,
} from './thresholds.ts';
import type { Evaluation, Task } from '../core/protocol.ts';
import { probePosition } from '../derivatives/step-scales.ts';
import { copy, maxNorm, norm } from '../linalg/vector.ts';
import type { Iterate, System } from './equations.ts';

/** Measures how the residuals change around a point, along directions that look random but always repeat. */
export class Probes {
  /** After `measure`: the residuals at the probe. */
  readonly values: Float64Array;
  private readonly system: System;
  private readonly scales: Float64Array;
  private readonly x: Float64Array;

  constructor(system: System, scales: Float64Array) {
    this.system = system;
    this.scales = scales;
    this.x = system.workspace.vector(system.space.size);
    this.values = system.workspace.vector(system.equations.outputs);
  }

  /** Requests the residuals at up to `distance` times each variable's scale from `x`, along a numbered direction. */
  measure(x: Float64Array, distance: number, direction: number): Evaluation {
    const { lower, upper } = this.system.space;
    for (let j = 0; j < x.length; j++) {
      const component = distance * irregular(j, direction);
      const step = Math.abs(component) * this.scales[j];
      this.x[j] = step > 0 ? probePosition(x[j], step, component > 0 ? 1 : -1, lower[j], upper[j]) : x[j];
    }
    return this.system.equations.values(this.x, this.values);
  }

  /**
   * Raises `allowed` to a fraction of each residual's change at the last probe. Returns whether all are within that.
   */
  allow(values: Float64Array, share: number, allowed: Float64Array, isFirst: boolean): boolean {
    let isSmall = true;
    for (let i = 0; i < values.length; i++) {
      const change = Math.abs(this.values[i] - values[i]);
      const limit = change > UNDERFLOW && change < Infinity ? share * change : 0;
      if (isFirst || limit > allowed[i]) allowed[i] = limit;
      isSmall &&= Math.abs(values[i]) <= allowed[i];
    }
    return isSmall;
  }

  /** Requests the residuals with variable `j` a little farther on its way from the start, unless a bound stops it. */
  overshoot(x: Float64Array, j: number): Evaluation | undefined {
    const { origin, space, equations } = this.system;
    const position = x[j] + LONGEST_PROBE * (x[j] - origin.x[j]);
    if (!(position > space.lower[j] && position < space.upper[j])) return undefined;
    copy(x, this.x)[j] = position;
    return equations.values(this.x, this.values);
  }

  /** The same with every variable, as far as the bounds allow. One that has not moved is moved too. */
  overshootAll(x: Float64Array): Evaluation {
    const { origin, equations } = this.system;
    for (let j = 0; j < x.length; j++) this.x[j] = x[j] + LONGEST_PROBE * (x[j] - origin.x[j] || x[j] || 1);
    return equations.values(this.x, this.values);
  }

  /** Whether every residual is as near zero as rounding, or the function's own noise, lets it be. */
  *isAtFloor({ x, values }: Iterate): Task<boolean> {
    const sizes = yield* this.termSizes({ x, values });
    if (values.some((value, i) => Math.abs(value) > (sizes[i] > UNDERFLOW ? RESIDUAL_NOISE * sizes[i] : 0)))
      return false;

    const { origin, deadEnd = origin } = this.system;
    if ([origin, deadEnd].some((other) => ranAwayFrom(other, { x, values }, sizes))) return false;
    if (yield* this.isWorseThanStart(values)) return false;

    // Near a multiple root, methods stall short of rounding. But a large variable can make any residual look small.
    const hasFallen = norm(values) <= LEAST_FALL * norm(origin.values);
    const rounding = RESIDUAL_ROUNDING * Math.max(0.01, strictness(x));
    // Noise shows in the first changes on a ladder of ever longer probes; a smooth function's are minute.
    const changesSeen = new Uint8Array(values.length);
    let open = Array.from(values.keys()).filter((i) => values[i] !== 0);
    for (let distance = ROUNDING, rung = 0; distance < LEAST_RANGE && open.length > 0; distance *= 4, rung++) {
      for (const side of [1, -1]) {
        yield this.measure(x, side * distance, rung);
        open = open.filter((i) => {
          const size = Math.abs(values[i]);
          const change = Math.abs(this.values[i] - values[i]);
          if (!(change > 0 && change < Infinity)) return true;
          const isNoise = changesSeen[i]++ < 4 && size <= NOISE_STEP * change;
          const canFall = hasFallen && size <= rounding * sizes[i] && this.values[i] / values[i] <= 0.5;
          return !isNoise && !canFall;
        });
      }
    }
    return open.length === 0;
  }

  /**
   * Whether the residuals in `rows` are rounding, by a ladder that begins far below every variable's scale. A smooth
   * function's changes grow evenly from nothing, while rounding makes a stair as high as the residual.
   */
  *areStairs({ x, values }: Iterate, rows: number[]): Task<boolean> {
    const highest = new Float64Array(values.length);
    let open = rows;
    for (let distance = 1e-60, rung = 0; Math.abs(distance) < LEAST_RANGE && open.length > 0; distance *= -4, rung++) {
      yield this.measure(x, distance, rung >> 1);
      open = open.filter((i) => {
        const change = Math.abs(this.values[i] - values[i]);
        const isStair =
          change < Infinity && Math.abs(values[i]) <= NOISE_STEP * change && change > CLEAR_OF_ROUNDING * highest[i];
        if (change > highest[i]) highest[i] = change;
        return !isStair || rung < 2;
      });
    }
    return open.length === 0;
  }

  /**
   * Where terms have grown vast, so has their rounding. A residual that has risen must be noise by the start's terms.
   */
  private *isWorseThanStart(values: Float64Array): Task<boolean> {
    const { system } = this;
    const { origin } = system;
    const highest = norm(origin.values);
    if (norm(values) <= highest) return false;
    const sizes = yield* new Probes(
      system,
      origin.x.map((position) => Math.abs(position) || 1),
    ).termSizes(origin);
    return values.some((value, i) => Math.abs(value) > Math.max(highest, RESIDUAL_NOISE * sizes[i]));
  }

  /** How much each residual changes over a fair distance: on its gentler side, since a cliff proves nothing. */
  private *termSizes({ x, values }: Iterate): Task<Float64Array> {
    const sizes = new Float64Array(values.length);
    for (let direction = 0; direction < 3; direction++) {
      yield this.measure(x, LONGEST_PROBE, direction);
      const ahead = this.values.slice();
      yield this.measure(x, -LONGEST_PROBE, direction);
      values.forEach((value, i) => {
        const change = Math.min(finiteOrInfinity(ahead[i] - value), finiteOrInfinity(this.values[i] - value));
        if (change < Infinity) sizes[i] = Math.max(sizes[i], change);
      });
    }
    return sizes;
  }
}

/**
 * The fraction of a tolerance that holds at `x`. Beside large unknowns, a plain gap between two lines would pass it.
 */
export function strictness(x: Float64Array): number {
  return Math.min(1, 100 / maxNorm(x));
}

/**
 * Whether a point lies far beyond another for little gain. Parallel lines meet, to rounding, if one goes far enough.
 */
function ranAwayFrom(other: Iterate, candidate: Iterate, sizes: Float64Array): boolean {
  const relative = ({ values }: Iterate): number =>
    maxNorm(values.map((value, i) => (sizes[i] > 0 ? value / sizes[i] : 0)));
  return maxNorm(candidate.x) > 10 * maxNorm(other.x) && relative(candidate) > RESIDUAL_NOISE * relative(other);
}

function finiteOrInfinity(change: number): number {
  return Number.isNaN(change) ? Infinity : Math.abs(change);
}
