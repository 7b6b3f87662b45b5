import { EPSILON, SQRT_EPSILON } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import { flag, nonNegative, type Rules, type Tolerances } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import { compareGradient, compareSlope, type Comparison } from '../../derivatives/gradient-check.ts';
import { gradientRules, type Gradient, type GradientOptions } from '../../derivatives/gradient.ts';
import { allFinite, areEqual, copy, maxNorm } from '../../linalg/vector.ts';
import { Examination, type Finding } from '../../verify/old/examination.ts';
import { LargeExamination } from '../../verify/old/large-examination.ts';
import type { HessianSource, LocalModel } from '../../verify/old/local-model.ts';
import { irregular } from '../../verify/old/misfit.ts';
import { Prober } from '../../verify/old/prober.ts';
import { Travel } from '../../verify/old/travel.ts';
import { verdicts } from '../../verify/old/verdicts.ts';
import type { Iterate } from '../../parts/iterate.ts';

/** The options of every method that follows a gradient. */
export interface ConvergenceOptions extends Tolerances, GradientOptions {
  /** Compares a supplied gradient with finite differences at the start, and throws if they disagree. */
  checkDerivatives?: boolean;
  /** A gain that is negligible whatever the size of the value, in the objective's own units. */
  absoluteFtol?: number;
}

export const convergenceRules: Rules = { ...gradientRules, checkDerivatives: flag, absoluteFtol: nonNegative };

const DEFAULT_XTOL = 1e-6;
/** A step that is this short, or gains this little, calls for a check. Both are relative. */
const SHORT_STEP = 1e-4;
const SLIGHT_GAIN = 1e-9;
/** From a step this short, the length of Newton's next can be foretold. */
const CLOSING_STEP = 0.1;
/** Up to this many variables the check measures the whole Hessian; up to the second, only where gradients mislead. */
const SMALL = 30;
const MEDIUM = 150;
/** From this many variables on, following them costs a good part of an iteration, so it is done at every fourth. */
const LONG = 10_000;
const MOST_STALLS = 40;
/** Below this, the next step may overflow. */
const ABYSS = -1e280;
/** Growth by this factor calls for a check, which will find out in a few calls if it goes on for ever. */
const RUNAWAY = 1e4;
/** A run is creeping if it takes this many steps to get far away, or if this many checks gain only this share. */
const CREEPING_STEPS = 500;
const CREEPING_CHECKS = 10;
const CREEPING_GAIN = 1e-6;
/** A value below this share of the start's may hide a further fall from probes on the scale of the start. */
const DWARFED = 1e-12;
/** A stopping rule of the user's has stopped at a minimum if no variable is further off than this share of its extent. */
const NEAR = 1e-3;

/**
 * Decides when a method that follows a gradient has finished, and how. A short step only calls for a check. The check
 * tries hard to find a lower point, and the run has converged when it cannot.
 */
export class Convergence {
  private readonly objective: Objective;
  private readonly gradient: Gradient;
  private readonly options: ConvergenceOptions;
  private readonly travel: Travel;
  private readonly prober: Prober;
  private readonly shortStep: number;
  private readonly slightGain: number;
  private startValue = NaN;
  private lastValue = NaN;
  /** The value some checks ago. */
  private milestone = Infinity;
  private farSize: number;
  private steps = 0;
  private stalls = 0;
  private failures = 0;
  /** Iterations to go before a short step counts again. */
  private pause = 0;
  /** The last examination of a few variables. */
  private examination: Examination | undefined = undefined;
  private hessian: HessianSource | undefined = undefined;

  /** `hasRule` says that a stopping rule of the user's takes the place of the default tolerances. */
  constructor(objective: Objective, gradient: Gradient, options: ConvergenceOptions, hasRule = false) {
    const usesDefaults = options.gtol === undefined && !hasRule;
    this.objective = objective;
    this.gradient = gradient;
    this.options = options;
    this.travel = new Travel(objective.space);
    this.prober = new Prober(objective, this.travel.startSize);
    // Differences may never meet a gtol, and must not crawl after it for ever.
    const shortest = options.gtol !== undefined && gradient.differences ? SQRT_EPSILON : 0;
    this.shortStep = Math.max(options.xtol ?? (usesDefaults ? SHORT_STEP : 0), shortest);
    this.slightGain = options.ftol ?? (usesDefaults ? SLIGHT_GAIN : -1);
    this.farSize = RUNAWAY * this.travel.startSize;
  }

  /** Lets the check use the exact Hessian that the method follows, in place of differences of gradients. */
  useHessian(hessian: HessianSource): void {
    this.hessian = hessian;
  }

  /** Fills in the gradient at the start. Returns a stop if the run ends there. */
  *begin(current: Iterate): Task<Stop | undefined> {
    yield this.gradient.at(current.x, current.value, current.gradient);
    this.startValue = this.lastValue = current.value;
    this.prober.termRounding = 16 * EPSILON * Math.min(Math.abs(current.value), 1);
    this.travel.visit(current.x);
    if (this.options.checkDerivatives && !this.gradient.differences) {
      const { ok, message } = yield* this.compare(current);
      if (!ok) throw new RangeError(message);
    }
    if (allFinite(current.gradient)) return this.meetsGtol(current) ? yield* this.check(current, false) : undefined;
    return { status: 'not-finite', message: 'The gradient is not finite at the start. Start from another point.' };
  }

  /** Notes an accepted step, and says whether it is time for `check`. It calls nothing. */
  isDue(current: Iterate): boolean {
    const { travel, startValue } = this;
    const { value } = current;
    const gain = Math.abs(this.lastValue - value);
    const earlierMove = travel.lastMove;
    this.lastValue = value;
    if (++this.steps % 4 === 0 || current.x.length < LONG) travel.visit(current.x);
    else travel.lastMove = Infinity;
    const isRunningAway = value < ABYSS || (value < startValue && travel.lastSize > this.farSize);
    const isBoundForZero = travel.isNearOrigin && this.failures === 0 && this.shortStep > 0;
    if (isRunningAway || isBoundForZero || this.meetsGtol(current)) return true;
    // Where the value is mostly an added constant, the fall since the start is the better measure.
    const size = Math.min(Math.abs(value), startValue - value + 1e-5 * Math.abs(value));
    // What remains to be gained is usually several times the last gain.
    const isSlight = gain <= this.slightGain * size || 10 * gain < (this.options.absoluteFtol ?? 0);
    // Newton's method converges quadratically, and the check can take its last step for it.
    const shrinkage = this.hessian && travel.lastMove < CLOSING_STEP ? Math.min(travel.lastMove / earlierMove, 1) : 1;
    return --this.pause < 0 && (travel.lastMove * shrinkage ** 2 <= this.shortStep || isSlight);
  }

  /** Returns how the run ends, or nothing if it should go on from `current`, which has then been improved in place. */
  *check(current: Iterate, isStalled: boolean): Task<Stop | undefined> {
    const { gradient, prober } = this;
    if (this.meetsGtol(current)) {
      if (gradient.refine()) yield gradient.at(current.x, current.value, current.gradient);
      if (this.meetsGtol(current)) return verdicts.gtol;
      if (!isStalled) return undefined;
    }
    if (this.isBottomless(current)) return verdicts.bottomless;
    if (current.x.length >= LONG) this.travel.visit(current.x);
    yield* this.tryZeros(current);
    if (current.value !== 0 && Math.abs(current.value) < DWARFED * this.startValue)
      this.travel.forgetFarStart(current.x);
    const finding = yield* this.examine(current);
    if (prober.isBottomless || this.isBottomless(prober)) return verdicts.bottomless;
    // A point that cannot be judged ends the run only when the method can go no further.
    if (finding !== 'lower' && (finding || isStalled)) return yield* this.finish(current, finding);

    const accusation = (isStalled ? this.stalls : this.failures) < 3 ? yield* this.accuseGradient(current) : undefined;
    if (accusation) return accusation;
    if (isStalled || this.failures > 0) gradient.refine();
    yield* this.moveToProber(current);
    this.pause = Math.min(2 ** this.failures++, 10 + current.x.length) - 1;
    this.farSize = Math.max(this.farSize, 10 * maxNorm(current.x));
    if (this.isCreeping(current)) return verdicts.valley;
    return isStalled && ++this.stalls >= MOST_STALLS ? verdicts.stuck : undefined;
  }

  /** Judges the point at which a stopping rule of the user's has ended the run, and leaves it as it is. */
  *judge(current: Iterate): Task<Stop> {
    const { prober, travel } = this;
    const finding = yield* this.examine(current);
    if (prober.isBottomless) return verdicts.bottomless;
    if (finding !== 'lower') return this.verdictOn(finding);
    // Where the model is unsure, the minimum may be much further off than the point that was found.
    const share = this.examination?.isFirm === false ? NEAR / 100 : NEAR;
    const isNear = current.x.every((position, i) => Math.abs(prober.x[i] - position) <= share * travel.extent(i));
    return isNear ? verdicts.rule : verdicts.early;
  }

  /** The model by which the check confirmed a smooth minimum, if it was sure in every direction. */
  firmModel(stop: Stop): LocalModel | undefined {
    return stop === verdicts.smooth && this.examination?.isFirm ? this.examination.model : undefined;
  }

  private *examine(current: Iterate): Task<Finding | undefined> {
    const { objective, gradient, prober, travel } = this;
    const { xtol = DEFAULT_XTOL, absoluteFtol = 0 } = this.options;
    const ftol = Math.max(this.options.ftol ?? 0, absoluteFtol / (Math.abs(current.value) || Infinity));
    prober.moveTo(current);
    prober.measuredNoise = 0;
    prober.plateau = undefined;
    this.examination = undefined;
    if (current.x.length > SMALL) {
      if (gradient.refine()) yield gradient.at(current.x, current.value, current.gradient);
      const large = new LargeExamination(objective, gradient, prober, travel, current);
      const finding = yield* large.run(xtol, ftol);
      if (current.x.length > MEDIUM || finding === 'lower' || (finding && !large.isIllConditioned)) return finding;
      prober.moveTo(current);
    }
    this.examination = new Examination(objective, prober, travel, current, { xtol, ftol });
    return yield* this.examination.run(gradient, this.hessian);
  }

  /** Ends the run at the point that the examination left, a last small step from `current`. */
  private *finish(current: Iterate, finding: Exclude<Finding, 'lower'> | undefined): Task<Stop> {
    const { prober, examination } = this;
    if (!finding) return (yield* this.accuseGradient(current)) ?? verdicts.rough;
    if (examination && this.gradient.differences) {
      examination.model.gradientAt(current.x, prober.x, current.gradient);
      copy(prober.x, current.x);
      current.value = prober.value;
    } else if (!areEqual(prober.x, current.x)) yield* this.moveToProber(current);
    // Far enough out, rounding makes a floor for a valley that has none.
    const hasRunAway =
      maxNorm(current.x) > 1e12 * this.travel.startSize && current.value < -1e6 * Math.abs(this.startValue);
    if (examination?.isFirm) return this.verdictOn(finding);
    if (hasRunAway) return verdicts.bottomless;
    const hasCreptAway = this.steps > CREEPING_STEPS && maxNorm(current.x) > RUNAWAY * this.travel.startSize;
    return hasCreptAway && examination && finding === 'smooth' ? verdicts.valley : this.verdictOn(finding);
  }

  /** Whether Newton's method, which should need no second check, has had many and gained next to nothing by them. */
  private isCreeping({ value }: Iterate): boolean {
    if (!this.hessian || this.failures % CREEPING_CHECKS !== 1) return false;
    const gain = this.milestone - value;
    this.milestone = value;
    return gain < CREEPING_GAIN * Math.min(Math.abs(value), this.startValue - value);
  }

  private verdictOn(finding: Exclude<Finding, 'lower'> | undefined): Stop {
    if (finding === 'wall' && this.objective.lastNonFinite === -Infinity) return verdicts.bottomless;
    if (this.prober.plateau) return this.prober.plateau === 'found' ? verdicts.plateau : verdicts.fading;
    return verdicts[finding ?? 'rough'];
  }

  /** No relative tolerance is ever met on the way to zero, so variables that seem to be going there are sent there. */
  private *tryZeros(current: Iterate): Task<void> {
    const { objective, prober, travel } = this;
    const { x } = current;
    let isMoved = false;
    for (let i = 0; i < x.length; i++) {
      prober.x[i] = travel.isVanishing(i, x[i]) ? 0 : x[i];
      isMoved ||= prober.x[i] !== x[i];
    }
    if (!isMoved) return;
    prober.value = yield objective.value(objective.space.project(prober.x));
    if (prober.value === Infinity) yield prober.lookForAbyss(prober.x);
    if (prober.value < current.value) yield* this.moveToProber(current);
  }

  private *moveToProber(current: Iterate): Task<void> {
    const { x, value } = this.prober;
    const earlier = current.gradient.slice();
    yield this.gradient.at(x, value, current.gradient);
    if (!allFinite(current.gradient)) copy(earlier, current.gradient);
    copy(x, current.x);
    current.value = this.lastValue = value;
    this.travel.visit(x);
  }

  /** After a stall short of a minimum: the stop that blames a supplied gradient, if it is to blame. */
  private *accuseGradient(current: Iterate): Task<Stop | undefined> {
    const { objective, gradient, prober, examination } = this;
    if (gradient.differences || objective.formula || examination?.usedGradient || prober.measuredNoise > 0)
      return undefined;
    const here = yield* this.compare(current);
    if (here.ok) return undefined;
    // On a kink a right gradient disagrees with differences, but a little way off it does not.
    const x = objective.space.project(
      current.x.map((position, i) => position + 1e-2 * irregular(i) * this.travel.length(i, position)),
    );
    const aside = { x, value: yield objective.value(x), gradient: new Float64Array(x.length) };
    if (aside.value < Infinity) {
      yield gradient.at(x, aside.value, aside.gradient);
      if ((yield* this.compare(aside)).ok) return undefined;
    }
    return { status: 'stalled', message: `${verdicts.misled.message} ${here.message}` };
  }

  private compare({ x, value, gradient }: Iterate): Task<Comparison> {
    const { differenceStep } = this.options;
    return (x.length > MEDIUM ? compareSlope : compareGradient)(this.objective, x, value, gradient, { differenceStep });
  }

  private isBottomless({ x, value }: { x: Float64Array; value: number }): boolean {
    return value < this.startValue && (value < ABYSS || maxNorm(x) > this.prober.horizon);
  }

  private meetsGtol({ x, gradient }: Iterate): boolean {
    const { gtol } = this.options;
    if (gtol === undefined) return false;
    const { lower, upper } = this.objective.space;
    for (let i = 0; i < x.length; i++) {
      if (!(Math.abs(gradient[i]) <= gtol) && x[i] !== (gradient[i] > 0 ? lower[i] : upper[i])) return false;
    }
    return true;
  }
}
