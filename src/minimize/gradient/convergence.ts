import { SQRT_EPSILON } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import { flag, nonNegative, type Rules, type Tolerances } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { converged, UNVERIFIED, type Stop } from '../../core/status.ts';
import { compareGradient, compareSlope, type Comparison } from '../../derivatives/gradient-check.ts';
import { gradientRules, type Gradient, type GradientOptions } from '../../derivatives/gradient.ts';
import { allFinite } from '../../linalg/vector.ts';
import type { Iterate } from '../../parts/iterate.ts';
import { inverseHessianOf } from '../../verify/derivative-model.ts';
import { isSuccess, stopFor } from '../../verify/evidence.ts';
import { GradientSubject, type HessianSource } from '../../verify/gradient-subject.ts';
import { Verifier } from '../../verify/resume.ts';
import { irregular } from '../../verify/sampler.ts';
import {
  BARE_FTOL,
  BARE_XTOL,
  DEFAULT_XTOL,
  FEW_VARIABLES,
  MANY_VARIABLES,
  NEAR_MINIMUM,
  SHORT_STEP,
  SLIGHT_GAIN,
} from '../../verify/thresholds.ts';
import { Trigger } from '../../verify/trigger.ts';

/** The options of every method that follows a gradient. */
export interface ConvergenceOptions extends Tolerances, GradientOptions {
  /** Compares a supplied gradient with finite differences at the start, and throws if they disagree. */
  checkDerivatives?: boolean;
  /** A decrease that is negligible whatever the size of the value, in the objective's own units. */
  absoluteFtol?: number;
}

export type GradientSettings = Omit<ConvergenceOptions, 'gradient'>;

export const convergenceRules: Rules = { ...gradientRules, checkDerivatives: flag, absoluteFtol: nonNegative };

const WITHIN_GTOL = converged('user-tolerance', 'No component of the projected gradient exceeds gtol.');
const RULE_MET = converged('user-tolerance', 'The stopping rule was met, close to a minimum.');
const RULE_MET_EARLY: Stop = {
  status: 'stopped',
  message: 'The stopping rule was met, but not at a minimum. Tighten the rule, or leave it out.',
};
const NO_DESCENT = 'No step along the gradient lowers the objective.';

/** The stopping tests that the methods with a gradient share, and their way to the convergence test. */
export class Convergence {
  private readonly objective: Objective;
  private readonly gradient: Gradient;
  private readonly options: ConvergenceOptions;
  private readonly subject: GradientSubject;
  private readonly trigger: Trigger;
  private readonly verifier: Verifier;
  private accusations = 0;

  /** `hasRule` says that a stopping rule of the user's takes the place of the default tolerances. */
  constructor(
    objective: Objective,
    gradient: Gradient,
    current: Iterate,
    options: ConvergenceOptions,
    hasRule = false,
  ) {
    const { verifies } = objective.run;
    const usesDefaults = options.gtol === undefined && !hasRule;
    // Differences may never meet a gtol, and must not crawl after it for ever.
    const shortest = options.gtol !== undefined && gradient.differences ? SQRT_EPSILON : 0;
    this.objective = objective;
    this.gradient = gradient;
    this.options = options;
    this.subject = new GradientSubject(objective, gradient, current, options);
    this.verifier = new Verifier(this.subject, current.value);
    this.trigger = new Trigger(this.subject.scales, current, {
      step: Math.max(options.xtol ?? (!usesDefaults ? 0 : verifies ? SHORT_STEP : BARE_XTOL), shortest),
      gain: options.ftol ?? (!usesDefaults ? -1 : verifies ? SLIGHT_GAIN : BARE_FTOL),
      absoluteGain: options.absoluteFtol ?? 0,
      anticipates: verifies,
      isPatient:
        verifies && usesDefaults && current.x.length >= FEW_VARIABLES && (options.xtol ?? options.ftol) === undefined,
    });
  }

  /** Lets the check use the exact Hessian that the method follows, in place of differences of gradients. */
  useHessian(hessian: HessianSource): void {
    this.subject.hessian = hessian;
    this.trigger.isQuadratic = this.objective.run.verifies;
  }

  /** Lets the check reach Newton's step sooner, by the method's estimate of the inverse Hessian. */
  usePreconditioner(precondition: GradientSubject['precondition'], reset?: () => void): void {
    this.subject.resetPreconditioner = reset;
    this.subject.precondition = precondition;
  }

  /** Fills in the gradient at the start. Returns a stop if the run ends there. */
  *begin(current: Iterate): Task<Stop | undefined> {
    yield this.gradient.at(current.x, current.value, current.gradient);
    if (this.options.checkDerivatives && !this.gradient.differences) {
      const { ok, message } = yield* this.compare(current);
      if (!ok) throw new RangeError(message);
    }
    if (allFinite(current.gradient)) return this.meetsGtol(current) ? yield* this.check(current, false) : undefined;
    return { status: 'not-finite', message: 'The gradient is not finite at the initial guess. Try another.' };
  }

  /** Notes an accepted step, and says whether it is time for `check`. It calls nothing. */
  isDue(current: Iterate): boolean {
    return this.trigger.isDue(current) || this.meetsGtol(current);
  }

  /** Returns how the run ends, or nothing if it should go on from `current`, which has then been improved in place. */
  *check(current: Iterate, isStalled: boolean): Task<Stop | undefined> {
    const { gradient, trigger, subject } = this;
    if (this.meetsGtol(current)) {
      if (gradient.refine()) yield gradient.at(current.x, current.value, current.gradient);
      if (this.meetsGtol(current)) return subject.run.verifies ? WITHIN_GTOL : UNVERIFIED;
      if (!isStalled) return undefined;
    }
    if (trigger.hasDiverged(current)) return stopFor('unbounded');
    if (!subject.run.verifies) return isStalled ? yield* this.judgeBareStall(current) : UNVERIFIED;
    const stop = yield* this.verifier.decide(isStalled);
    if (stop && stop.cause !== 'rough' && !subject.doubted) return stop;
    const { doubted } = subject;
    subject.doubted = undefined;
    const accusation = doubted && this.accusations++ < 3 ? yield* this.accuseGradient(doubted) : undefined;
    if (accusation ?? stop) return accusation ?? stop;
    if ((isStalled || trigger.failures > 0) && gradient.refine())
      yield gradient.at(current.x, current.value, current.gradient);
    trigger.postpone(current);
    return undefined;
  }

  /** Judges the point at which a stopping rule of the user's has ended the run, and leaves it as it is. */
  *judge(current: Iterate): Task<Stop> {
    const { subject } = this;
    const { run, scales } = subject;
    if (!run.verifies) return UNVERIFIED;
    const { calls } = run;
    const finding = yield* subject.test();
    run.checkCalls += run.calls - calls;
    const { verdict, x, isAsPredicted } = finding;
    if (verdict !== 'lower') return isSuccess(verdict) ? RULE_MET : stopFor(verdict);
    // Where the model is unsure, the minimum may be much further off than the point that was found.
    const near = isAsPredicted ? NEAR_MINIMUM : NEAR_MINIMUM / 100;
    return current.x.every((position, j) => Math.abs(x[j] - position) <= near * scales.extent(j))
      ? RULE_MET
      : RULE_MET_EARLY;
  }

  /** The inverse of the Hessian that the check measured at a minimum, if that is positive definite. */
  inverseHessian(): Float64Array | undefined {
    const { finding } = this.verifier;
    if (finding?.verdict !== 'second-order' || !finding.model) return undefined;
    return inverseHessianOf(finding.model, finding.x.length);
  }

  /** The classical test where a line search fails: the scaled gradient of Dennis and Schnabel, section 7.2. */
  private *judgeBareStall(current: Iterate): Task<Stop | undefined> {
    const { gradient, subject, trigger } = this;
    const size = Math.max(Math.abs(current.value), trigger.startValue - current.value);
    if (this.isGradientWithin(current, (j) => (DEFAULT_XTOL * size) / subject.scales.extent(j))) return UNVERIFIED;
    if (!gradient.refine()) return { status: 'stalled', message: NO_DESCENT };
    yield gradient.at(current.x, current.value, current.gradient);
    return undefined;
  }

  /** The stop that blames a supplied gradient, if it is to blame for what values found at `point`. */
  private *accuseGradient(point: Iterate): Task<Stop | undefined> {
    const { objective, gradient, subject } = this;
    const here = yield* this.compare(point);
    if (here.ok) return undefined;
    // On a kink a right gradient disagrees with differences, but a little way off it does not.
    const x = objective.space.project(
      point.x.map((position, j) => position + 1e-2 * irregular(j) * subject.scales.extent(j)),
    );
    const aside = { x, value: yield objective.value(x), gradient: new Float64Array(x.length) };
    if (aside.value < Infinity) {
      yield gradient.at(x, aside.value, aside.gradient);
      if ((yield* this.compare(aside)).ok) return undefined;
    }
    return { status: 'stalled', message: `${NO_DESCENT} ${here.message}`, cause: 'wrong-gradient' };
  }

  private compare({ x, value, gradient }: Iterate): Task<Comparison> {
    const { differenceStep } = this.options;
    const compare = x.length > MANY_VARIABLES ? compareSlope : compareGradient;
    return compare(this.objective, x, value, gradient, { differenceStep });
  }

  private meetsGtol(current: Iterate): boolean {
    const { gtol } = this.options;
    return gtol !== undefined && this.isGradientWithin(current, () => gtol);
  }

  private isGradientWithin({ x, gradient }: Iterate, limit: (j: number) => number): boolean {
    const { lower, upper } = this.objective.space;
    return gradient.every((slope, j) => Math.abs(slope) <= limit(j) || x[j] === (slope > 0 ? lower[j] : upper[j]));
  }
}
