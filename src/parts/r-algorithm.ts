// Shor's r-algorithm: steepest descent in a space that is dilated, at each step, along the difference of the last two
// subgradients. The rows of `basis` are the columns of Shor's B, `slopes` is Bᵀg, and `length` is his h.
import { clamp } from '../core/numbers.ts';
import type { Request, Subtask } from '../core/protocol.ts';
import { addScaled, copy, dot, norm, subtract } from '../linalg/vector.ts';
import type { Site } from '../minimize/derivative-free/incumbent.ts';

/** Requests a subgradient, as `Gradient.at` does. */
export type Subgradient = (x: Float64Array, value: number, out: Float64Array) => Request;

export interface DilationSettings {
  /** Without it, slopes come from differences. */
  subgradient?: Subgradient;
  /** Shor's α. */
  dilation?: number;
  /** Leaves the iterations unreported. */
  quiet?: boolean;
}

/** The length of a difference step, as a part of the search's own step. */
const DIFFERENCE = 1e-3;

/** A search that follows kinks. The bounds act as mirrors, which makes each of them one more kink. */
export class Dilation {
  private readonly site: Site;
  private readonly settings: DilationSettings;
  private readonly basis: Float64Array[];
  /** The position before the mirrors fold it into the box. */
  private readonly position: Float64Array;
  private readonly direction: Float64Array;
  private readonly folded: Float64Array;
  /** −1 for a variable that `fold` has just mirrored, else 1. */
  private readonly signs: Float64Array;
  private value: number;
  private length = 1;

  /** Starts at the site's best point, with its steps as the first basis. */
  constructor(site: Site, settings: DilationSettings) {
    const { x } = site;
    this.site = site;
    this.settings = settings;
    this.basis = site.axes();
    this.position = x.slice();
    this.direction = x.slice();
    this.folded = x.slice();
    this.signs = x.slice();
    this.value = site.value;
  }

  /** Searches until its steps are far shorter than the tolerance, or stop paying. */
  *search(): Subtask {
    const { site, direction, settings } = this;
    const slopes = direction.slice();
    const turn = direction.slice();
    const patience = 30 + 20 * slopes.length;
    const resolution = clamp(1e-4 * site.xtol, 1e-15, 1e-9);
    const isLost = (step: number, j: number): boolean =>
      Math.abs(step) <= Math.max(resolution * site.probedScale(j), 1e-14 * Math.abs(site.x[j]));
    let record = site.value;
    yield this.differentiate(slopes);
    for (let idle = 0; idle < patience && !site.isFinished(); idle++) {
      const steepness = norm(slopes);
      if (!(steepness > 0 && steepness < Infinity)) break;
      this.combine(slopes, -1 / steepness);
      const travelled = yield this.walk();
      if (!settings.quiet) yield site.objective.report(site.x, site.value);
      if (direction.every((step, j) => isLost(travelled * step, j))) break;
      if (record - site.value > site.negligible()) [record, idle] = [site.value, 0];
      copy(slopes, turn);
      yield this.differentiate(slopes);
      this.dilate(subtract(slopes, turn, turn), slopes);
    }
    return 0;
  }

  /** Steps along `direction` until the objective stops falling, and stays there, beyond the kink. Returns how far. */
  private *walk(): Subtask {
    const { site, position, direction } = this;
    let travelled = 0;
    for (let steps = 1; steps < 100; steps++) {
      const point = this.fold(direction, this.length);
      const value = yield site.objective.value(point);
      if (value === Infinity) {
        this.length /= 4;
        if (travelled) break;
        continue;
      }
      site.offer(point, value);
      addScaled(position, this.length, direction, position);
      travelled += this.length;
      const isPast =
        value >= this.value || (yield site.objective.value(this.fold(direction, DIFFERENCE * this.length))) >= value;
      this.value = value;
      if (isPast && steps === 1) this.length *= 0.9;
      if (isPast) break;
      if (steps > 2) this.length *= steps > 5 ? 2 : 1.1;
    }
    return travelled;
  }

  /** The slope along each row of the basis. Differences along these rows shrink with the distance to each kink. */
  private *differentiate(out: Float64Array): Subtask {
    const { basis, direction, signs, value } = this;
    const { subgradient } = this.settings;
    if (subgradient) {
      yield subgradient(this.fold(basis[0], 0), value, direction);
      for (let j = 0; j < out.length; j++) direction[j] *= signs[j];
      for (let k = 0; k < out.length; k++) out[k] = dot(basis[k], direction);
    } else {
      const step = DIFFERENCE * this.length;
      yield this.site.objective.batch(out.length, (k) => this.fold(basis[k], step), out);
      for (let k = 0; k < out.length; k++) out[k] = out[k] < Infinity ? (out[k] - value) / step : 0;
    }
    return 0;
  }

  /** Shrinks the basis along `turn`, and brings `slopes` into the new basis. */
  private dilate(turn: Float64Array, slopes: Float64Array): void {
    const { basis, direction } = this;
    const size = norm(turn);
    if (!(size > 0 && size < Infinity)) return;
    const shrink = 1 / (this.settings.dilation ?? 2) - 1;
    for (let k = 0; k < turn.length; k++) turn[k] /= size;
    this.combine(turn, shrink);
    for (let k = 0; k < turn.length; k++) addScaled(basis[k], turn[k], direction, basis[k]);
    addScaled(slopes, shrink * dot(turn, slopes), turn, slopes);
  }

  /** direction = factor·B·weights */
  private combine(weights: Float64Array, factor: number): void {
    const { basis, direction } = this;
    direction.fill(0);
    for (let k = 0; k < basis.length; k++) addScaled(direction, factor * weights[k], basis[k], direction);
  }

  /** The point in the box that stands for position + length·direction. */
  private fold(direction: Float64Array, length: number): Float64Array {
    const { folded, signs } = this;
    const { lower, upper } = this.site.objective.space;
    addScaled(this.position, length, direction, folded);
    for (let j = 0; j < folded.length; j++) {
      const [near, far, inward] = folded[j] < lower[j] ? [lower[j], upper[j], 1] : [upper[j], lower[j], -1];
      const width = upper[j] - lower[j];
      const depth = (inward * (near - folded[j])) % (2 * width);
      signs[j] = depth > 0 && depth <= width ? -1 : 1;
      if (inward * (near - folded[j]) > 0)
        folded[j] = depth > width ? far - inward * (depth - width) : near + inward * depth;
    }
    return folded;
  }
}
