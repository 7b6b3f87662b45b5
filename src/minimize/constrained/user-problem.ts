import { CLEAR_OF_ROUNDING, NOISE_SAMPLES, PROBE, ROUNDING } from '../../verify/thresholds.ts';
import { noiseOf } from '../../verify/noise.ts';
import { clamp } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import type { Request, Subtask, Task } from '../../core/protocol.ts';
import type { Differences } from '../../derivatives/differences.ts';
import { Gradient, type GradientOptions } from '../../derivatives/gradient.ts';
import { probePosition } from '../../derivatives/step-scales.ts';
import { ConstraintJacobian } from './constraint-jacobian.ts';
import type { Constraints } from './constraints.ts';
import { Problem, type Iterate, type Precision } from './problem.ts';
import { Scales, SMALL_UNITS } from './scales.ts';

/** The factor between the lengths at which a variable of unknown units is probed, and the most such leaps. */
const LEAP = 1e3;
const MOST_LEAPS = 5;

/** Users' objective and constraints, with their derivatives. */
export class UserProblem extends Problem {
  readonly objective: Objective;
  gradient: Gradient;
  jacobian: ConstraintJacobian;
  private readonly options: GradientOptions;
  private differences: Differences[];
  private readonly floors: number[] = [];

  /** The constraints must have had their first call. */
  constructor(objective: Objective, constraints: Constraints, options: GradientOptions) {
    super(constraints, new Scales(constraints));
    this.objective = objective;
    this.options = options;
    this.gradient = new Gradient(objective, options);
    this.jacobian = new ConstraintJacobian(constraints, options);
    this.differences = this.allDifferences();
  }

  /** Learns the units at the start, which has been differentiated. */
  *learnScales(): Subtask {
    const { scales, current, space } = this;
    scales.begin(current);
    let [hasChanged, isNoisy] = [false, false];
    for (let j = 0; j < this.size; j++) {
      const guess = scales.typical[j];
      const length = Math.min(scales.influenceLength(current, j), space.upper[j] - space.lower[j]);
      const usual = Math.min(1, space.upper[j] - space.lower[j]);
      const isInferred = guess > Math.abs(current.x[j]) && guess < Math.min(usual, SMALL_UNITS);
      if (isInferred && this.precision() !== 'exact' && (yield this.isSlopeNoise(j, guess))) {
        scales.typical[j] = usual;
        hasChanged = isNoisy = true;
        continue;
      }
      // A weak slope may mean large units, or be an accident, as beside a minimum. Only a probe tells the two apart.
      if (Math.abs(current.x[j]) >= 1 || !(length > LEAP * guess)) continue;
      scales.typical[j] = yield this.probeLength(j, guess);
      hasChanged ||= scales.typical[j] !== guess;
    }
    if (!hasChanged) return 0;
    if (isNoisy) for (const slopes of [current.gradient, current.jacobian]) slopes.fill(0);
    scales.visit(current);
    const isAdapted = isNoisy && (yield* this.adaptToNoise());
    yield this.differentiate(current);
    if (isAdapted) scales.visit(current);
    return 0;
  }

  /**
   * Readies it for a new start. What was a remedy at the last solution is dropped, and what says something of units
   * stays.
   */
  resume(): void {
    const { current, scales, tracker, options } = this;
    this.isResumed = true;
    if (this.noise.length > 0) {
      this.noise = [];
      this.constraints.setNoise(undefined);
      this.useDifferences(options);
    }
    this.setCentral(options.differences === 'central');
    scales.limits.fill(Infinity);
    for (let j = 0; j < this.size; j++) {
      // After a jump, a variable's range fades to its size.
      const range = tracker.range[j];
      tracker.range[j] = Math.min(range, Math.max(range / 2, Math.abs(current.x[j])));
      tracker.units[j] = current.x[j] === 0 ? 1 : 0;
    }
  }

  setCentral(isCentral: boolean): void {
    for (const differences of this.differences) differences.central = isCentral;
  }

  get lastNonFinite(): number {
    return this.objective.lastNonFinite;
  }

  valueAt(point: Iterate): Request {
    return this.objective.value(point.x);
  }

  differentiate(point: Iterate): Request {
    this.setStepFloors();
    return this.rows > 0 ? this.differentiateAll(point) : this.gradient.at(point.x, point.value, point.gradient);
  }

  private *differentiateAll(point: Iterate): Subtask {
    yield this.gradient.at(point.x, point.value, point.gradient);
    return yield this.jacobian.rows(point.x, point.values, this.scales.terms, point.jacobian);
  }

  report(): Request {
    const { x, value, values } = this.current;
    if (this.rows === 0) return this.objective.report(x, value, this.details);
    this.constraints.offer(this.objective, x, value, values);
    return this.objective.report(x, value, () => ({
      violation: this.constraints.violation(values),
      ...this.details?.(),
    }));
  }

  precision(): Precision {
    if (this.differences.length === 0) return 'exact';
    return this.differences[0].central ? 'central' : 'forward';
  }

  hasCheapGradient(): boolean {
    return this.gradient.differences === undefined;
  }

  refine(): boolean {
    let refined = false;
    for (const differences of this.differences) refined = differences.refine() || refined;
    return refined;
  }

  *adaptToNoise(): Task<boolean> {
    if (this.noise.length > 0) return false;
    const found = yield* this.measureNoise();
    if (!found) return false;
    this.noise = found.levels;
    this.constraints.setNoise(found.levels.slice(1));
    if (this.options.differenceStep !== undefined) return true;
    const differenceStep = clamp(Math.cbrt(found.share), 1e-5, 0.05);
    this.useDifferences({ ...this.options, differences: 'central', differenceStep });
    return true;
  }

  private useDifferences(options: GradientOptions): void {
    this.gradient = new Gradient(this.objective, options);
    this.jacobian = new ConstraintJacobian(this.constraints, options);
    this.differences = this.allDifferences();
  }

  /** The noise of the objective and then of each row, and the largest as a fraction of its function's size. */
  private *measureNoise(): Task<{ levels: number[]; share: number } | undefined> {
    const { current, scales } = this;
    const direction = this.inward();
    const table: number[][] = [];
    for (let k = 1; k <= NOISE_SAMPLES; k++) {
      const trial = this.aim((k * PROBE) / NOISE_SAMPLES, direction);
      if (!(yield this.evaluate(trial))) return undefined;
      table.push([trial.value, ...trial.values]);
    }
    const sizes = [
      Math.abs(current.value) + scales.objective,
      ...scales.terms.map((terms, i) => terms + scales.rows[i]),
    ];
    let share = 0;
    const levels = sizes.map((size, column) => {
      const level = noiseOf(table.map((row) => row[column]));
      if (!(level > CLEAR_OF_ROUNDING * ROUNDING * size)) return 0;
      share = Math.max(share, level / size);
      return level;
    });
    return share > 0 ? { levels, share } : undefined;
  }

  /**
   * A steep difference may mean small units, or be noise. It is noise if a far longer step changes the functions
   * little, or a far shorter one changes them much.
   */
  private *isSlopeNoise(j: number, guess: number): Subtask {
    const { scales, current, trial, space } = this;
    for (const length of [SMALL_UNITS, guess / LEAP ** 2]) {
      trial.x.set(current.x);
      trial.x[j] = probePosition(current.x[j], length, 1, space.lower[j], space.upper[j]);
      if (!(yield this.evaluate(trial))) continue;
      const change = scales.influence(current, trial);
      if (length === SMALL_UNITS ? change < 0.1 : change > 0.01) return 1;
    }
    return 0;
  }

  /**
   * Finds a length over which variable `j` changes some function by a fair share of itself. The reply is that, or
   * `guess`.
   */
  private *probeLength(j: number, guess: number): Subtask {
    const { scales, current, trial, space } = this;
    const room = Math.max(space.upper[j] - current.x[j], current.x[j] - space.lower[j]);
    const side = space.upper[j] - current.x[j] === room ? 1 : -1;
    for (let leaps = 0, length = guess, factor = 0; leaps <= MOST_LEAPS; leaps++, length *= factor) {
      trial.x.set(current.x);
      trial.x[j] += side * Math.min(length, room / 2);
      const change = (yield this.evaluate(trial)) ? scales.relativeChange(current, trial) : Infinity;
      const wanted = change < 1 / LEAP ** 2 ? LEAP : change > LEAP ** 2 ? 1 / LEAP : 0;
      // A change that leaps from nothing to everything is a cliff, which says nothing of units.
      if (wanted === 0) return leaps === 0 ? guess : length / Math.sqrt(change);
      if (factor === 0) factor = wanted;
      if (wanted !== factor || length > room || length < Math.abs(current.x[j])) break;
    }
    return guess;
  }

  /**
   * A variable near zero is differenced over its scale: a constraint near zero hides how much its terms round. A longer
   * step, found where a slope drowned, is kept only for the objective's forward differences, to save its calls.
   */
  private setStepFloors(): void {
    const { floors, differences, gradient } = this;
    const lengths = this.scales.differenceLengths;
    for (let k = 0; k < differences.length; k++) {
      const { floor, ceiling } = differences[k].scales;
      const remembers = differences[k] === gradient.differences && !differences[k].central;
      for (let j = 0; j < lengths.length; j++) {
        if (!(remembers && floor[j] > Math.max(floors[j] ?? 0, lengths[j]))) floor[j] = lengths[j];
        if (this.scales.limits[j] < Infinity) ceiling[j] = this.scales.limits[j];
      }
    }
    for (let j = 0; j < lengths.length; j++) floors[j] = lengths[j];
  }

  private allDifferences(): Differences[] {
    const { gradient, jacobian } = this;
    return gradient.differences ? [gradient.differences, ...jacobian.differences] : jacobian.differences;
  }
}
