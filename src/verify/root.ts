import {
  LEAST_FALL,
  LEAST_RESIDUAL,
  LONGEST_PROBE,
  FEW_VARIABLES,
  PROBE_DIRECTIONS,
  RESIDUAL_ROUNDING,
  VANISHING,
} from './thresholds.ts';
import { brief } from '../core/numbers.ts';
import { callable, flag, nonNegative, type Rules, type VerifyOptions } from '../core/options.ts';
import type { Subtask, Task } from '../core/protocol.ts';
import { readNumber } from '../core/replies.ts';
import { converged, UNVERIFIED, type Stop } from '../core/status.ts';
import { allFinite, copy, maxNorm } from '../linalg/vector.ts';
import { findRunaway } from './root-at-infinity.ts';
import { Probes, strictness } from './residual-probes.ts';
import { cloneIterate, type Iterate, type System, type Verdict } from './equations.ts';

/** What counts as a root. With neither `ftol` nor `relativeFtol`, the test depends on no units. */
export interface RootTolerances extends VerifyOptions {
  /** An absolute bound on the largest residual. */
  ftol?: number;
  /** A bound on the largest residual, as a fraction of that at the start. */
  relativeFtol?: number;
  /** A bound on the estimated error of each unknown, as a fraction of its size. */
  xtol?: number;
  /** An absolute bound on that error. */
  absoluteXtol?: number;
  /** Measures residuals for `ftol` and `relativeFtol`, and errors for `absoluteXtol`. Default: the largest entry. */
  norm?: (vector: Float64Array) => number;
}

export const rootToleranceRules: Rules = {
  ftol: nonNegative,
  relativeFtol: nonNegative,
  xtol: nonNegative,
  absoluteXtol: nonNegative,
  norm: callable,
  verify: flag,
};

/** How closely a method pursues a root by default. */
export interface Accuracy {
  readonly xtol: number;
  /** A variable that cannot be told from zero is measured against this fraction of its usual size. */
  readonly floor: number;
  /** How much lower that floor is while the variable sinks steadily: towards a multiple root at 0, or a tiny one. */
  readonly sinking: number;
  /** Whether its errors are small only beside the largest unknown. */
  readonly isNormwise: boolean;
}

/** For methods with a whole Jacobian, whose last digits come cheaply, and for those without. */
export const FULL_ACCURACY: Accuracy = { xtol: 1e-10, floor: 1e-5, sinking: 1e-10, isNormwise: false };
export const MODEST_ACCURACY: Accuracy = { xtol: 1e-8, floor: 1e-2, sinking: 1, isNormwise: true };

export const EXACT = converged('residual', 'Every residual is zero.');
const WITHIN_TOLERANCE = converged('user-tolerance', 'The residuals are within the tolerance.');
const NEGLIGIBLE = converged('residual', 'Every residual is negligible beside its change nearby.');
const AT_FLOOR = converged('residual', 'The residuals are as small as rounding or noise allows.');

/**
 * Decides whether a point is a root. A method asks `isDue` after each step and then `confirm`, and asks `conclude`
 * when it can go no further.
 */
export class RootTest {
  /** After `isDue`: by what factor the error has yet to fall, or 0 where that is unknown. */
  neededFall = 0;
  /** The size of each variable, as of the last `isDue`. */
  private readonly scales: Float64Array;
  /** How large each variable has been, up to 1: the unit of one that tends to zero. Larger units only ask for more. */
  private readonly usual: Float64Array;
  /** The estimated error of each variable, as of the last `isDue`. */
  private readonly errors: Float64Array;
  /** The residuals that the last probes would have passed, so that no call is spent on a hopeless one; or 0. */
  private readonly allowed: Float64Array;
  private readonly system: System;
  private readonly start: Iterate;
  private readonly options: RootTolerances;
  private readonly xtol: number;
  private readonly accuracy: Accuracy;
  private readonly probes: Probes;
  /** Residuals above this have not fallen enough to be worth a look. */
  private readonly ceiling: number;
  /** The bound on the residuals that the caller gave, if any. */
  private readonly bound: number | undefined = undefined;

  constructor(system: System, start: Iterate, options: RootTolerances, accuracy: Accuracy) {
    const { ftol, relativeFtol } = options;
    this.system = system;
    this.start = start;
    this.options = options;
    this.xtol = options.xtol ?? accuracy.xtol;
    this.accuracy = accuracy;
    const size = start.x.length;
    this.scales = system.workspace.vector(size);
    this.errors = system.workspace.vector(size);
    this.usual = system.workspace.vector(size);
    this.allowed = system.workspace.vector(start.values.length);
    for (let j = 0; j < size; j++) this.usual[j] = Math.min(1, Math.abs(system.origin.x[j]));
    this.probes = new Probes(system, this.scales);
    if (relativeFtol !== undefined)
      this.bound = Math.min(ftol ?? Infinity, relativeFtol * this.measure(system.origin.values));
    else this.bound = ftol;
    const isOwnTest = this.bound === undefined && options.absoluteXtol === undefined;
    this.ceiling = isOwnTest ? Math.max(LEAST_FALL, this.xtol) * maxNorm(system.origin.values) : Infinity;
  }

  /** Whether the residuals meet a bound that the caller gave. */
  meetsBound(values: Float64Array): boolean {
    return this.bound !== undefined && this.measure(values) <= this.bound;
  }

  /** Whether `current`, whose error is about `share` times the `step` that led to it, is worth confirming. */
  isDue({ x, values }: Iterate, step: Float64Array, share: number): boolean {
    const { scales, errors, options, allowed, accuracy, usual } = this;
    for (let j = 0; j < x.length; j++) {
      const size = Math.abs(x[j]);
      if (size > usual[j]) usual[j] = size < 1 ? size : 1;
    }
    this.neededFall = 0;
    if (maxNorm(values) > this.ceiling) return false;
    this.resize(x, accuracy.floor);
    // One long step from afar proves little, however much of the residual it removed.
    const doubt = share === 0 || this.bound !== undefined ? share : Math.max(share, 100 * Math.min(this.xtol, 1e-8));
    let error = 0;
    let travelled = 0;
    for (let j = 0; j < x.length; j++) {
      const isDistinct = Math.abs(x[j]) > 20 * Math.abs(step[j]);
      const isSinking = share < 2 && step[j] / x[j] < 0 && step[j] / x[j] > -5;
      const unit = isDistinct ? 0 : isSinking ? accuracy.sinking * scales[j] : scales[j];
      errors[j] = doubt * Math.abs(step[j]);
      error = Math.max(error, errors[j] / Math.max(Math.abs(x[j]), unit));
      travelled = Math.max(travelled, Math.abs(x[j] - this.start.x[j]) / scales[j]);
    }
    if (this.ceiling < Infinity) this.neededFall = this.xtol / error;
    const isPrecise = options.absoluteXtol === undefined || share * this.measure(step) <= options.absoluteXtol;
    if (this.bound !== undefined) return isPrecise && error <= (options.xtol ?? Infinity) && this.meetsBound(values);
    if (!isPrecise || !(error <= this.xtol || (options.absoluteXtol !== undefined && options.xtol === undefined)))
      return false;
    // A large variable may matter only in its last digits, so the error must be small beside the way made too.
    if (error > Math.max(LEAST_FALL, this.xtol) * travelled && this.ceiling < Infinity) return false;
    for (let i = 0; i < allowed.length; i++) if (allowed[i] > 0 && Math.abs(values[i]) > 4 * allowed[i]) return false;
    return true;
  }

  /** Whether no variable changes by more than the tolerance in this step from `x`. */
  isNegligible(x: Float64Array, step: Float64Array, tolerance = Math.min(this.xtol, 1e-10)): boolean {
    this.resize(x, this.accuracy.floor);
    for (let j = 0; j < x.length; j++) if (Math.abs(step[j]) > tolerance * this.scales[j]) return false;
    return true;
  }

  /** Checks a point that `isDue`, and may set its vanishing variables to zero. Gives nothing if it is no root yet. */
  *confirm(current: Iterate): Task<Stop | undefined> {
    const { run } = this.system;
    if (this.bound !== undefined) return WITHIN_TOLERANCE;
    if (!run.verifies) return UNVERIFIED;
    const { calls } = run;
    const { allowed, errors, scales, options } = this;
    let point = current;
    if (options.absoluteXtol === undefined) {
      this.dropUnits(current.x);
      // A variable with no digits yet may be on its way to zero, or to a tiny root. Only zero itself can tell.
      let isVague = false;
      for (let j = 0; j < errors.length; j++) isVague ||= errors[j] > VANISHING * scales[j];
      if (isVague) point = yield* this.withZeros(current, (j) => errors[j] > VANISHING * scales[j]);
    }
    let isRoot = yield this.isNegligibleNearby(point);
    if (!isRoot && (isRoot = yield this.isFaintTail(current))) point = current;
    const stop = isRoot ? yield* this.accept(point, current, NEGLIGIBLE) : undefined;
    run.checkCalls += run.calls - calls;
    if (stop) return stop;
    this.system.deadEnd ??= cloneIterate(current);
    // Where the probes saw nothing, they say nothing of the next point.
    for (let i = 0; i < allowed.length; i++) {
      const size = Math.abs(current.values[i]);
      allowed[i] = point === current ? allowed[i] || size / 40 : Math.max(allowed[i], size / 40);
    }
    return undefined;
  }

  /** The verdict on a point that the method cannot improve. `cause` says why it cannot, as a sentence. */
  *conclude(current: Iterate, cause: string): Task<Verdict> {
    if (this.meetsBound(current.values)) return WITHIN_TOLERANCE;
    const { run } = this.system;
    if (!run.verifies) {
      const hasFallen = this.bound === undefined && maxNorm(current.values) <= this.xtol * maxNorm(this.start.values);
      return hasFallen ? UNVERIFIED : { status: 'stalled', message: cause };
    }
    const { calls } = run;
    const verdict = yield* this.judgeFloor(current, cause);
    run.checkCalls += run.calls - calls;
    return verdict;
  }

  private *judgeFloor(current: Iterate, cause: string): Task<Verdict> {
    const point = allFinite(current.x) ? yield* this.findFloor(current) : undefined;
    if (!point) {
      this.system.deadEnd ??= cloneIterate(current);
      return { status: 'stalled', message: cause };
    }
    if (this.bound !== undefined) {
      const message = `Rounding or noise keeps the residuals above ${brief(this.bound)}. Loosen the tolerance, or leave it out.`;
      return { status: 'stalled', message, isAtFloor: true };
    }
    return yield* this.accept(point, current, AT_FLOOR);
  }

  /** Checks the residuals one by one. A jump, a pole or an equation in small units that was left behind fails here. */
  private *isNegligibleNearby({ x, values }: Iterate): Subtask {
    const distance = Math.min(LONGEST_PROBE, Math.sqrt(Math.max(this.xtol, 1e-8)));
    const isOwn = this.options.xtol === undefined && this.options.absoluteXtol === undefined;
    const share = isOwn ? Math.max(LEAST_RESIDUAL / distance, distance * strictness(x)) : distance;
    if (maxNorm(values) === 0) return 1;
    for (let direction = 0; direction < PROBE_DIRECTIONS; direction++) {
      yield this.probes.measure(x, direction % 2 === 0 ? distance : -distance, direction);
      if (this.probes.allow(values, share, this.allowed, direction === 0)) return 1;
    }
    return 0;
  }

  /**
   * An iterative method on many unknowns gives no digits to the faint parts of a field. Their residuals pass if they
   * are negligible beside
   * the largest unknown's effect on them, and also mere rounding beside the largest equation's own terms.
   */
  private *isFaintTail(point: Iterate): Subtask {
    const { allowed, scales } = this;
    if (!this.accuracy.isNormwise || scales.length <= FEW_VARIABLES) return 0;
    const rounding = (RESIDUAL_ROUNDING / this.accuracy.xtol) * maxNorm(allowed);
    if (point.values.some((value, i) => Math.abs(value) > Math.max(allowed[i], rounding))) return 0;
    scales.fill(maxNorm(point.x));
    return yield this.isNegligibleNearby(point);
  }

  /** The point, or the same with its far-shrunk variables at zero, if the residuals there are rounding or noise. */
  private *findFloor(current: Iterate): Task<Iterate | undefined> {
    const { x } = current;
    if (yield* this.isAtFloor(current)) return current;
    this.resize(x, 1);
    const shares = this.scales.map((scale, j) => Math.abs(x[j]) / scale || Infinity);
    let chosen = 0;
    for (const least of [1e-15, 1e-9, 1e-3]) {
      const count = shares.filter((share) => share <= least).length;
      if (count === chosen) continue;
      chosen = count;
      const point = yield* this.withZeros(current, (j) => shares[j] <= least);
      if (yield* this.isAtFloor(point)) return point;
    }
    return undefined;
  }

  /** A point at the floor by the variables' usual sizes may have no digit right in one that is far smaller. */
  private *isAtFloor(point: Iterate): Task<boolean> {
    const { x, values } = point;
    const { probes, scales, allowed } = this;
    this.resize(x, 1);
    if (!allFinite(values) || !(yield* probes.isAtFloor(point))) return false;
    const units = scales.slice();
    this.dropUnits(x);
    if (scales.every((scale, j) => scale > VANISHING * units[j]) || (yield this.isNegligibleNearby(point))) return true;
    if (yield this.isFaintTail(point)) return true;
    const rows = Array.from(values.keys()).filter((i) => Math.abs(values[i]) > allowed[i]);
    allowed.fill(0);
    this.resize(x, 1);
    return yield* probes.areStairs(point, rows);
  }

  /** The point with the chosen variables as near zero as the bounds allow. Probes then go by the sizes there. */
  private *withZeros(current: Iterate, isChosen: (j: number) => boolean): Task<Iterate> {
    const point = cloneIterate(current);
    for (let j = 0; j < point.x.length; j++) if (isChosen(j)) point.x[j] = 0;
    yield this.system.equations.values(this.system.space.project(point.x), point.values);
    this.dropUnits(point.x);
    return point;
  }

  /** Makes `point` the current one and reports `success`, unless the root lies at infinity. */
  private *accept(point: Iterate, current: Iterate, success: Stop): Task<Stop> {
    const { system, probes } = this;
    const j = yield* findRunaway(system, probes, point);
    if (j !== undefined) {
      const message = `The residuals only fade towards zero as ${system.space.label(j)} runs away. There may be no root.`;
      return { status: 'stalled', message };
    }
    copy(point.x, current.x);
    copy(point.values, current.values);
    return success;
  }

  /** Measures each variable by its own size at `x`, whatever it has been. */
  private dropUnits(x: Float64Array): void {
    const { scales } = this;
    for (let j = 0; j < x.length; j++) scales[j] = Math.abs(x[j]);
  }

  private resize(x: Float64Array, floor: number): void {
    const { usual, scales } = this;
    const { x: origin } = this.system.origin;
    let largest = 0;
    // Where one variable runs away, another may shrink in proportion without being nil: x·y = 1 and x = 0 has no root.
    let runaway = 1;
    for (let j = 0; j < x.length; j++) {
      largest = Math.max(largest, usual[j], Math.min(1, Math.abs(x[j])));
      runaway = Math.max(runaway, (LEAST_FALL * Math.abs(x[j])) / Math.max(1, Math.abs(origin[j])));
    }
    for (let j = 0; j < x.length; j++) {
      // A variable that began at zero and has stayed near it borrows its unit from the others.
      const unit = origin[j] === 0 ? Math.max(usual[j], 1e-4 * largest) || 1 : usual[j];
      scales[j] = Math.max(Math.abs(x[j]), (floor * unit) / runaway);
    }
  }

  private measure(vector: Float64Array): number {
    const { norm } = this.options;
    return norm ? readNumber(norm(vector.slice()), 'The result of norm') : maxNorm(vector);
  }
}

/** The error left after a step, as a fraction of the step, by the secant through the residuals before and after it. */
export function errorShare(before: Float64Array, after: Float64Array, weights?: Float64Array): number {
  let left = 0;
  let removed = 0;
  for (let i = 0; i < after.length; i++) {
    const weight = weights ? weights[i] : 1;
    const size = weight * Math.abs(after[i]);
    const change = weight * Math.abs(after[i] - before[i]);
    if (size > left) left = size;
    if (change > removed) removed = change;
  }
  return left === 0 ? 0 : left / removed;
}
