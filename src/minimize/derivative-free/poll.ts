// A poll along the axes cannot see down a narrow valley, so each axis is first made conjugate to those before it, by
// the curvature that the poll itself measures. The last direction then runs along the valley's floor.
import { clamp } from '../../core/numbers.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import { addScaled, scale } from '../../linalg/vector.ts';
import { PROBE, type Site } from './incumbent.ts';

/** What the objective is like around the point that was polled. */
export type Terrain = 'quadratic' | 'smooth' | 'kinked' | 'walled' | 'pole';

/** A direction that has been tried both ways, with the parabola through its values: slope·t + curvature·t²/2. */
interface Line {
  direction: Float64Array;
  slope: number;
  curvature: number;
}

const MOST_GROWTHS = 9;

/** Looks for a lower point close around the best one, and moves the site there. It takes about n²/2 + 4n calls. */
export class Poll {
  private readonly site: Site;
  private readonly conjugates: boolean;
  /** The lines along which the objective curves upwards, clear of the bounds. */
  private readonly lines: Line[] = [];
  /** The lines that rise from a bound. */
  private readonly edges: Line[] = [];
  /** The sum of the steps to the lowest point of each line. */
  private readonly leap: Float64Array;
  private readonly trial: Float64Array;
  /** A change of value that stands well clear of rounding. */
  private readonly signal: number;
  private isWalled = false;
  private isClipped = false;

  /** Without `conjugates` it polls along the axes alone, in about 2n calls. */
  constructor(site: Site, conjugates: boolean) {
    this.site = site;
    this.conjugates = conjugates;
    this.leap = new Float64Array(site.x.length);
    this.trial = new Float64Array(site.x.length);
    this.signal = 1e3 * site.negligible(1e-13);
  }

  /** A `fine` poll shortens its steps until they change the value by a small part of itself. */
  *run(fine: boolean): Task<Terrain> {
    const { site, signal } = this;
    const { steps, x, descent, value } = site;
    const { lower, upper } = site.objective.space;
    for (let j = 0; j < x.length; j++) steps[j] = PROBE * site.scale(j);
    const abrupt = Math.max(100 * signal, 1e-3 * (descent + Math.abs(value)));
    yield site.measure(signal, fine ? 1e-4 * Math.abs(value) : abrupt);
    // Variables at a bound come last, so that the others can follow them as they leave it.
    const cramped: number[] = [];
    for (let j = 0; j < x.length; j++) {
      if (Math.min(site.origin[j] - lower[j], upper[j] - site.origin[j]) < Math.abs(steps[j])) cramped.push(j);
      else yield this.explore(j);
    }
    for (const j of cramped) yield this.explore(j);
    const { lines } = this;
    // The errors of several parabolas can cancel, so the one that bends most is also tested alone.
    const sharpest = lines.reduce((best, line) => (line.curvature > best.curvature ? line : best), lines[0]);
    const isKinked =
      x.length > 1 &&
      ((yield this.testModel(lines.concat(this.edges))) || (lines.length > 1 && (yield this.testModel([sharpest]))));
    const terrain = yield* this.takeLeap();
    const j = site.neighbours.findIndex((next) => next < Infinity && next > value + abrupt);
    if (j >= 0 && (yield this.findPole(j))) return 'pole';
    return this.isWalled ? 'walled' : isKinked ? 'kinked' : terrain;
  }

  /** Tries axis `j`, made conjugate, both ways, with a step that grows until the curvature shows or a bound blocks it. */
  private *explore(j: number): Subtask {
    const { site, signal, leap } = this;
    const direction = new Float64Array(leap.length);
    direction[j] = site.steps[j];
    const isBent = yield this.conjugate(j, direction);
    let lowest = 0;
    let reach = 0;
    for (let growths = 0; growths < MOST_GROWTHS; growths++) {
      this.isClipped = false;
      const ahead = (isBent || growths ? yield this.visit(direction, 1) : site.neighbours[j]) - site.originValue;
      const behind = (yield this.visit(direction, -1)) - site.originValue;
      const [slope, curvature, least] = [(ahead - behind) / 2, ahead + behind, Math.min(ahead, behind)];
      const isNear = !growths || Math.abs(direction[j]) <= PROBE * site.scale(j);
      if (curvature === Infinity || (isNear && (yield this.findJump(direction, ahead, behind)))) {
        this.isWalled ||= isNear;
        break;
      }
      if (!this.isClipped && curvature > signal) {
        this.lines.push({ direction, slope, curvature });
        reach = -slope / curvature;
        break;
      }
      if (least < lowest) [lowest, reach] = [least, -Math.sign(slope)];
      else if (this.isClipped && ahead - least + (behind - least) > signal) {
        if (!growths) yield this.addEdge(direction, ahead);
        break;
      }
      const growth = this.isClipped ? 10 : curvature > 0 ? Math.min(Math.sqrt((10 * signal) / curvature), 100) : 100;
      scale(growth, direction, direction);
      reach /= growth;
    }
    addScaled(leap, reach, direction, leap);
    return 0;
  }

  /** Says whether axis `j` climbs on beyond its steep first step, unlike at a jump, but no faster, unlike at a cusp. */
  private *findPole(j: number): Subtask {
    const { site } = this;
    const near = site.neighbours[j];
    const far = yield site.objective.value(site.pointAt(j, 1e3 * site.steps[j]));
    if (!(far - near > 1e-3 * Math.abs(near))) return 0;
    const climb = (yield site.objective.value(site.pointAt(j, 1e6 * site.steps[j]))) - far;
    return +(climb > 0 && climb < 1.5 * (far - near));
  }

  /** Says whether one side rises by a jump: far more than the other, and hardly more at twice the distance. */
  private *findJump(direction: Float64Array, ahead: number, behind: number): Subtask {
    const rise = Math.max(ahead, behind);
    const isLopsided = rise > 1e3 * Math.max(Math.abs(Math.min(ahead, behind)), this.signal);
    // With one variable, no way down can hide along a jump.
    if (!isLopsided || this.isClipped || direction.length < 2) return 0;
    return +((yield this.visit(direction, ahead > behind ? 2 : -2)) - this.site.originValue < 1.1 * rise);
  }

  /** Fits the parabola of a line that is open on one side only, by a second value on that side. */
  private *addEdge(direction: Float64Array, ahead: number): Subtask {
    const halfway = (yield this.visit(direction, 0.5)) - this.site.originValue;
    return this.edges.push({ direction, slope: 4 * halfway - ahead, curvature: 4 * ahead - 8 * halfway });
  }

  /** Takes out of `direction`, the step along axis `j`, its share of each earlier line. Says whether it changed. */
  private *conjugate(j: number, direction: Float64Array): Subtask {
    const { site, lines, trial } = this;
    if (!this.conjugates || !lines.length) return 0;
    const values = new Float64Array(lines.length);
    const pointAt = (i: number, side = 1): Float64Array =>
      site.objective.space.project(addScaled(site.pointAt(j, site.steps[j]), side, lines[i].direction, trial));
    yield site.objective.batch(lines.length, pointAt, values);
    const rise = Math.abs(site.neighbours[j] - site.originValue);
    for (let i = 0; i < lines.length; i++) {
      const line = lines[i];
      const coupling = values[i] - site.neighbours[j] - line.slope - line.curvature / 2;
      const share = coupling / line.curvature;
      if (!Number.isFinite(share)) continue;
      site.offer(pointAt(i), values[i]);
      // No convex function couples two directions so strongly: this is a saddle, and one of the diagonals falls.
      if (share > 0 && share * coupling > 100 * rise) site.offer(trial, yield site.objective.value(pointAt(i, -1)));
      addScaled(direction, -share, line.direction, direction);
    }
    return 1;
  }

  /** Compares these parabolas with one short step along all of them at once. At a kink they miss it by far. */
  private *testModel(lines: Line[]): Subtask {
    const { site } = this;
    const length = 0.1 / (lines.length + 1);
    const direction = new Float64Array(site.x.length);
    let expected = site.originValue;
    let allowance = this.signal / 100;
    for (const line of lines) {
      addScaled(direction, length, line.direction, direction);
      expected += length * (line.slope + (length * line.curvature) / 2);
      allowance = Math.max(allowance, (length * Math.max(line.curvature, Math.abs(line.slope) / 100)) / 10);
    }
    return +(Math.abs((yield this.visit(direction, 1)) - expected) > allowance);
  }

  /** Tries the lowest point of the parabolas, and shorter steps towards it while they promise a gain that matters. */
  private *takeLeap(): Task<Terrain> {
    const { site } = this;
    const promise = this.lines.reduce((sum, { slope, curvature }) => sum + (slope / curvature) * (slope / 2), 0);
    for (let length = 1; length > 1e-4; length /= 4) {
      const gain = site.originValue - (yield this.visit(this.leap, length));
      if (gain > 0 || length * promise <= 2 * site.negligible()) {
        return Math.abs(gain - promise) < promise / 100 ? 'quadratic' : 'smooth';
      }
    }
    // The slopes were false: through rounding if the value is all but zero, and otherwise through a kink.
    return promise < Math.abs(site.value) / 10 ? 'kinked' : 'smooth';
  }

  /** The value at `length` along `direction` from the origin, or at the nearest point within the bounds. */
  private *visit(direction: Float64Array, length: number): Subtask {
    const { site, trial } = this;
    const { lower, upper } = site.objective.space;
    let hasMoved = false;
    for (let j = 0; j < trial.length; j++) {
      const position = site.origin[j] + length * direction[j];
      trial[j] = clamp(position, lower[j], upper[j]);
      if (trial[j] !== position) this.isClipped = true;
      if (trial[j] !== site.origin[j]) hasMoved = true;
    }
    const value = hasMoved ? yield site.objective.value(trial) : site.originValue;
    site.offer(trial, value);
    return value;
  }
}
