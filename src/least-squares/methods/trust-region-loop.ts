// The trust-region loop that all least-squares methods share. They differ in their `StepRule`.
import { inEndlessValley, Judge, type Judgement } from '../judge.ts';
import { clamp, EPSILON } from '../../core/numbers.ts';
import { Report, type Subtask, type Task } from '../../core/protocol.ts';
import { converged } from '../../core/status.ts';
import { addScaled, allFinite, areEqual, copy } from '../../linalg/vector.ts';
import { FEW_VARIABLES, FORWARD_INDEPENDENCE, MANY_VARIABLES } from '../../verify/thresholds.ts';
import { ConvergenceRateMonitor } from './convergence-rate.ts';
import { furtherSteps } from './further-steps.ts';
import { SecantModel } from './secant-model.ts';
import type { AnySquaresModel, SquaresOptions, SquaresOutcome, SquaresPoint } from '../model.ts';
import { Region, scaledLength, type StepRule } from '../region.ts';
import { SOME_VARIABLES, Stationarity, WITHIN_FTOL } from '../stationarity.ts';
import { RANK_TOLERANCE } from '../subspace.ts';

/** Steps are accepted, and the radius shrinks or grows, at these ratios of the actual to the predicted fall. */
const ACCEPTABLE = 1e-4;
const POOR = 0.25;
const GOOD = 0.75;
/** The second-order corrections of one step: how many, and how long each may be beside it. */
const MOST_CORRECTIONS = 8;
const LONGEST_CORRECTION = 0.75;
/** The most that the radius grows at once. */
const MOST_GROWTH = 16;
/** Columns closer than this to dependent are left to dense QR, where the problem is small enough. */
const SPARSE_INDEPENDENCE = 1e-4;
/** How a search for a step ended. */
const MOVED = 1;
const STALLED = 0;

const ZERO = converged('residual', 'Converged: the residuals are zero, to rounding.');
const ALL_BUT_ZERO = converged('residual', 'Converged: the residuals are all but zero.');

export function iterationLimit(size: number): number {
  return 1000 + 100 * size;
}

export function iterate(
  model: AnySquaresModel,
  start: SquaresPoint,
  options: SquaresOptions,
  makeRule: (region: Region) => StepRule,
): Task<SquaresOutcome> {
  return new Iteration(model, start, options, makeRule).run();
}

class Iteration {
  readonly model: AnySquaresModel;
  private readonly options: SquaresOptions;
  readonly region: Region;
  private readonly makeRule: (region: Region) => StepRule;
  private readonly rule: StepRule;
  readonly tests: Stationarity;
  readonly rate = new ConvergenceRateMonitor();
  private readonly trial: Float64Array;
  private readonly progress: Report;
  norm: number;
  private secant: SecantModel | undefined = undefined;
  private judge: Judge | undefined = undefined;
  /** NaN until the next linearization sets it afresh. */
  private radius = NaN;
  /** Set when the last step was both poor and tiny. */
  private isCrawling = false;
  private wasPoor = false;
  /** Set when the last step was so small, and so well foretold, that a next one would gain less than `ftol`. */
  private isPolished = false;
  /** The function evaluations of the last Jacobian. */
  private jacobianCost = 0;

  constructor(
    model: AnySquaresModel,
    start: SquaresPoint,
    options: SquaresOptions,
    makeRule: (region: Region) => StepRule,
  ) {
    this.model = model;
    this.options = options;
    this.region = new Region(model, start.x);
    this.makeRule = makeRule;
    this.rule = makeRule(this.region);
    this.tests = new Stationarity(model, this.region, start.norm, options);
    this.trial = new Float64Array(model.space.size);
    this.norm = start.norm;
    const { x } = this.region;
    this.progress = new Report(
      () => options.describe?.(x, this.norm) ?? { x: model.space.point(x), value: this.norm ** 2 },
    );
  }

  *run(): Task<SquaresOutcome> {
    const { model, tests } = this;
    const { x, local, subspace } = this.region;
    while (this.norm > 0) {
      const { evaluations } = model.run;
      yield local.request(x);
      this.jacobianCost = model.run.evaluations - evaluations;
      if (!local.update(x, this.norm)) {
        if (model.refine()) continue;
        const message =
          'The Jacobian is not finite here. Try another initial guess, or bounds that keep the function defined.';
        return this.end({ status: 'not-finite', message });
      }
      subspace.select(local.movable, RANK_TOLERANCE[model.derivatives]);
      if (!local.triangle && subspace.independence < SPARSE_INDEPENDENCE && model.turnDense?.()) {
        const next = new Iteration(model, { x, norm: this.norm }, this.options, this.makeRule);
        next.tests.inherit(tests);
        return yield* next.run();
      }
      // Forward differences blur a lost rank, and steps would wander along their noise.
      const isBlurred = x.length >= SOME_VARIABLES && subspace.independence < 10 * FORWARD_INDEPENDENCE;
      if (isBlurred && model.derivatives === 'forward' && subspace.independence > 0 && model.refine()) continue;
      tests.observe();
      if (tests.isRounding(this.norm) && tests.steepest() === undefined) break;
      this.rescale();

      let reason = tests.reason();
      if (reason === undefined && !this.isCrawling && (yield this.advance()) === MOVED) {
        yield this.progress;
        if (tests.isSettled(this.norm)) return { ...this.end(ALL_BUT_ZERO), triangle: undefined };
        const runaway = this.rate.endless;
        if (runaway !== undefined)
          return { ...this.end(inEndlessValley(model.space.label(runaway))), triangle: undefined };
        if (!this.isPolished) continue;
        local.norm = this.norm;
        reason = WITHIN_FTOL;
      }
      const outcome = yield* this.pause(reason);
      if (outcome) return outcome;
      this.radius = NaN;
      this.isCrawling = false;
    }
    return this.end(ZERO);
  }

  /** Sets the scale of each variable, and the radius where that is due. Moré's scales only ever tighten. */
  private rescale(): void {
    const { x, lengths, local } = this.region;
    const { largestColumn, largestSize } = this.tests;
    const { scale, scaling = this.rule.scaling, stepBound = this.rule.stepBound } = this.options;
    const byJacobian = !scale && scaling === 'jacobian';
    for (let j = 0; j < x.length; j++) {
      if (scale) lengths[j] = scale[j];
      else if (byJacobian) lengths[j] = 1 / largestColumn[j];
      else lengths[j] = Math.max(largestSize[j], lengths[j]) || this.norm / local.columnNorms[j];
      if (!(lengths[j] < Infinity)) lengths[j] = 0;
    }
    if (this.radius > 0) return;
    // Scaled by the Jacobian, a step has the units of the residuals, whose norm serves where the start is near zero.
    const size = scaledLength(
      x.map((value, j) => (lengths[j] > 0 ? value : 0)),
      lengths,
    );
    // Many variables share that length, so each still moves little.
    const share = x.length < SOME_VARIABLES ? 0.01 : Math.min(Math.sqrt(x.length) / 20, 1);
    this.radius = stepBound * (byJacobian ? Math.max(size, share * this.norm) : size || 1);
  }

  /** Tries steps, shrinking the radius after each failure, until one is accepted or none could be told from noise. */
  private *advance(): Subtask {
    const { model, trial, tests } = this;
    const { region, rule } = this.secant?.update() ? this.secant : { region: this.region, rule: this.rule };
    const { x, step, local, subspace, damped } = region;
    const noise = tests.costNoise();
    // Once the whole gain is below the cost's rounding, the model is the better judge of a step.
    const isBlind = (subspace.removable() / this.norm) ** 2 <= noise;
    // A loose ftol is a reason to stop sooner, and none to distrust a step.
    const negligible = Math.max(noise, Math.min(tests.ftol, 1e-8));
    for (let failures = 0, widenings = 0; failures < 100;) {
      if (subspace.variables.length < local.movable.length) subspace.select(local.movable);
      const length = rule.propose(this.radius);
      this.placeTrial();
      const predicted = local.predictedFall(step);
      // A radius that a poor step has just cut is not too small by chance: to widen it again would cycle.
      const mayWiden = failures === 0 && !this.wasPoor && widenings++ < 100;
      if (mayWiden && predicted <= 100 * negligible && length >= this.radius / 2) {
        this.radius *= 10;
        continue;
      }
      if (!allFinite(trial) || areEqual(trial, x) || (failures > 0 && predicted <= noise)) break;

      let norm = yield model.measure(trial);
      if (damped.correct && !isBlind) norm = yield this.bend(norm, predicted, length);
      const actual = 1 - (norm / this.norm) ** 2;
      const ratio = isBlind && actual >= -noise ? 1 : predicted > 0 ? actual / predicted : -1;
      this.resize(ratio, length, actual);
      this.rate.noteTrial(predicted, actual, noise);
      this.isCrawling = ratio < GOOD && Math.abs(actual) <= negligible && predicted <= negligible;
      if (ratio >= ACCEPTABLE) {
        const isPlain = region === this.region;
        this.wasPoor = ratio < POOR;
        this.isPolished = isPlain && tests.isLastStep(predicted, ratio);
        this.rate.record(x, norm, norm / this.norm, ratio);
        if (this.rate.isSlow && local.triangle && x.length <= MANY_VARIABLES)
          this.secant ??= new SecantModel(this.region, this.makeRule);
        this.secant?.note(step, actual);
        const further = isPlain && !this.isPolished && ratio >= POOR && furtherSteps(this, actual, this.jacobianCost);
        this.moveTo(trial, norm);
        if (further) yield further;
        return MOVED;
      }
      if (this.isCrawling) break;
      failures++;
    }
    return STALLED;
  }

  /**
   * A straight step climbs the wall of a curved valley. Second-order corrections bring it back, at a call each, as in
   * geodesic acceleration (Transtrum and Sethna, 2012). Leaves the best trial as the last measured, and returns its norm.
   */
  private *bend(norm: number, predicted: number, length: number): Subtask {
    const { model, trial } = this;
    const { step, lengths, damped } = this.region;
    const ratioAt = (reached: number): number => (1 - (reached / this.norm) ** 2) / predicted;
    for (let round = 0; round < MOST_CORRECTIONS && norm < Infinity && ratioAt(norm) < GOOD; round++) {
      const bent = new Float64Array(trial.length);
      damped.correct?.(step, bent);
      if (!(scaledLength(bent, lengths) <= LONGEST_CORRECTION * length)) break;
      const reached = yield model.measure(model.space.project(addScaled(trial, 1, bent, bent)));
      if (!(reached < norm)) return ratioAt(norm) >= ACCEPTABLE ? yield model.measure(trial) : norm;
      // Corrections converge linearly, so one that closes little of the gap is the last that pays.
      const isSlow = 1 - ratioAt(reached) > 0.7 * (1 - ratioAt(norm));
      copy(bent, trial);
      norm = reached;
      if (isSlow) break;
    }
    return norm;
  }

  /** A variable far below its start may be on its way to zero, or to a small value. Only zero itself can tell. */
  private *tryZeros(): Subtask {
    const { model, trial, tests } = this;
    addScaled(this.region.x, 1, this.region.step, trial);
    for (const j of tests.presumedZero) trial[j] = 0;
    tests.forget();
    const norm = yield model.measure(model.space.project(trial));
    if (norm < this.norm / 1000) this.moveTo(trial, norm);
    return 0;
  }

  /** Sets the trial point, exactly on any bound that the step reaches, and makes the step the one truly taken. */
  private placeTrial(): void {
    const { region, trial } = this;
    const { x, step, space } = region;
    for (let j = 0; j < x.length; j++) {
      const reachesBound = step[j] !== 0 && Math.abs(step[j]) >= region.room(j, step[j]) * (1 - 8 * EPSILON);
      trial[j] = reachesBound ? (step[j] > 0 ? space.upper[j] : space.lower[j]) : x[j] + step[j];
      step[j] = trial[j] - x[j];
    }
  }

  private resize(ratio: number, length: number, actual: number): void {
    if (ratio >= GOOD) {
      // The model's error grows with the step, so a small error allows a leap, which pays where iterations are expensive.
      const growth = this.trial.length < SOME_VARIABLES ? 2 : clamp((1 - GOOD) / Math.abs(1 - ratio), 2, MOST_GROWTH);
      this.radius = Math.max(this.radius, growth * length);
    } else if (ratio < POOR) {
      // The minimum of the parabola through the cost, its slope and the trial's cost.
      const slope = this.region.local.slope(this.region.step);
      this.radius = clamp(slope / (2 * (slope + actual)) || 0, 0.1, 0.5) * Math.min(this.radius, length);
    }
  }

  moveTo(x: Float64Array, norm: number): void {
    this.model.keep();
    copy(x, this.region.x);
    this.norm = norm;
  }

  /** Decides on a point that passed a test for `reason`, or where steps stalled. Returns nothing to carry on. */
  private *pause(reason: string | undefined): Task<SquaresOutcome | undefined> {
    const { tests, region, norm } = this;
    if (reason === undefined) region.subspace.select(region.local.movable);
    if (tests.isNearlyExact()) reason ??= 'what a step could still remove is only rounding';
    if (tests.presumedZero.length > 0) {
      yield this.tryZeros();
      return undefined;
    }
    const judgement = yield* (this.judge ??= new Judge(this)).decide(reason);
    if (!judgement && this.norm !== norm) yield this.progress;
    return judgement && this.end(judgement);
  }

  private end({ status, message, evidence, degenerate = false }: Judgement): SquaresOutcome {
    const { x, local } = this.region;
    const triangle = this.norm > 0 && status !== 'not-finite' ? local.triangle : undefined;
    // Among many variables that all have an effect, lost rank is a freedom of the model, such as a choice of origin.
    const isGauge =
      degenerate &&
      evidence?.kind === 'flat' &&
      x.length > FEW_VARIABLES &&
      !local.movable.some((j) => this.tests.isWeak(j));
    return { status, message, evidence, x, norm: this.norm, triangle, degenerate: degenerate && !isGauge };
  }
}
