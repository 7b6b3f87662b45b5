import { testMinimum } from '../verify/minimum.ts';
import type { Task } from '../core/protocol.ts';
import { UNVERIFIED, type EvidenceKind, type Stop } from '../core/status.ts';
import { isSuccess, type Finding } from '../verify/evidence.ts';
import { isSmooth, samplerAt } from '../verify/least-squares.ts';
import { Verifier, type Subject } from '../verify/resume.ts';
import type { Sampler } from '../verify/sampler.ts';
import { VariableScaleTracker } from '../verify/scales.ts';
import {
  FAR,
  FEW_VARIABLES,
  FORWARD_INDEPENDENCE,
  MANY_VARIABLES,
  NEARLY_DEPENDENT,
  STALLED_COSINE,
} from '../verify/thresholds.ts';
import { blindDirections } from './blind-directions.ts';
import type { ConvergenceRateMonitor } from './methods/convergence-rate.ts';
import type { SumOfSquares } from './model.ts';
import type { Region } from './region.ts';
import type { Stationarity } from './stationarity.ts';

/** The trust-region loop at a pause. */
export interface PausedLoop {
  readonly model: SumOfSquares;
  readonly region: Region;
  readonly tests: Stationarity;
  readonly rate: ConvergenceRateMonitor;
  readonly norm: number;
  /** Makes the point that was measured last the current one. */
  moveTo(x: Float64Array, norm: number): void;
}

/** A stop, and whether the Jacobian there has lost rank, so that a better point may lie elsewhere. */
export interface Judgement extends Stop {
  degenerate?: boolean;
}

const UNRESOLVED: Stop = {
  status: 'stalled',
  message:
    'Stalled: the Jacobian is too ill-conditioned for LSMR to show that no step helps. Give it as a sparse matrix, or precondition the variables.',
};

const endlessValley = (name: string): string => `in a valley along which ${name} grows without end`;

function stallAt(name: string, describe: (name: string) => string): Stop {
  return { status: 'stalled', message: `Stalled ${describe(name)}. Try another initial guess, or bounds for ${name}.` };
}

export const inEndlessValley = (name: string): Stop => stallAt(name, endlessValley);

/** Decides on a point where a least-squares method has paused. */
export class Judge implements Subject {
  readonly run: Subject['run'];
  readonly scales: VariableScaleTracker;
  private readonly loop: PausedLoop;
  private readonly verifier: Verifier;
  /** Whether values showed a smooth descent where the Jacobian gave none. */
  private isRefuted = false;
  private basis: Float64Array[] | undefined = undefined;

  constructor(loop: PausedLoop) {
    this.run = loop.model.run;
    this.scales = new VariableScaleTracker(loop.model.space);
    this.loop = loop;
    this.verifier = new Verifier(this, Infinity);
  }

  /** The point passed a first-order test for `reason`, or else steps stalled there. Returns nothing to carry on. */
  *decide(reason: string | undefined, isRough = false): Task<Judgement | undefined> {
    const { model, region, tests, rate, norm } = this.loop;
    const { subspace, local, x } = region;
    if (!this.run.verifies) {
      if (reason === undefined && model.refine()) return undefined;
      return reason !== undefined || tests.sloping().length === 0 ? UNVERIFIED : this.noDescent(tests.sloping()[0]);
    }
    if ((reason === undefined || subspace.independence < FORWARD_INDEPENDENCE) && model.refine()) return undefined;
    if (subspace.isUnresolved && !tests.hasVanished()) return UNRESOLVED;
    const weak = local.movable.filter((j) => tests.isWeak(j));
    const isStalled = reason === undefined || tests.steepest() !== undefined;
    const isInValley = isStalled && subspace.independence < NEARLY_DEPENDENT;
    const runaway = isInValley ? rate.runaway(x) : undefined;
    const hasLostRank = !tests.hasVanished() && (weak.length > 0 || subspace.isSingular);
    const sloping = isStalled ? tests.sloping().filter((j) => !tests.isWeak(j)) : [];
    const isByValues =
      isRough ||
      sloping.length > 0 ||
      runaway !== undefined ||
      (isStalled && x.length <= FEW_VARIABLES) ||
      ((isStalled || rate.wasMisled) && !(yield* this.isSmooth()));
    if (isByValues && x.length > MANY_VARIABLES) return this.noDescent(sloping[0] ?? this.farthest());
    const idle = isStalled ? [] : tests.idle();
    let stop: Judgement = firstOrder(this.loop, hasLostRank ? 'flat' : 'first-order', reason);
    if (isByValues || hasLostRank || idle.length > 0) {
      this.basis = isByValues ? undefined : blindDirections(region, weak, idle);
      const found = yield* this.verifier.decide(true);
      const { verdict, step, gain, noise } = this.verifier.finding as Finding;
      if (this.isRefuted && sloping.length > 0) return this.noDescent(sloping[0]);
      if (runaway !== undefined && (!isSuccess(verdict) || this.scales.growth(x) > FAR))
        return this.stall(runaway, endlessValley);
      if (!found || this.loop.norm !== norm) return undefined;
      if (verdict === 'asymptote' || verdict === 'plateau')
        return this.stall(weak[0] ?? this.farthest(), (name) => `on a plateau: ${name} has no effect here`);
      if (verdict === 'jump')
        return this.stall(sloping[0] ?? tests.steepest() ?? 0, (name) => `at a jump of the residuals along ${name}`);
      if (found.cause === 'valley') return this.stall(this.farthest(), endlessValley);
      // A free gauge leaves a curved set of minima, along whose tangents a smooth cost is quartic and so fits no parabola.
      const isGauge = !isByValues && x.length > FEW_VARIABLES && weak.length + idle.length === 0;
      if (verdict === 'rough' && isGauge && (yield* this.isSmooth())) return { ...stop, degenerate: true };
      if (verdict === 'rough' && !isByValues && x.length <= MANY_VARIABLES) return yield* this.decide(reason, true);
      if (found.status !== 'converged') return this.noDescent(sloping[0] ?? this.farthest());
      if (isByValues) {
        const kind = verdict as EvidenceKind;
        const { message } = found;
        stop = {
          status: 'converged',
          message,
          evidence: { kind, step, gain: gain * norm ** 2, noise: noise * norm ** 2 },
        };
      }
    }
    stop.degenerate = hasLostRank || isInValley;
    return stop;
  }

  test(earlier?: Finding): Task<Finding> {
    return testMinimum(this.sampler(), { ftol: this.loop.tests.ftol, basis: this.basis }, earlier);
  }

  *moveTo({ x, verdict, isAsPredicted, model }: Finding): Task<void> {
    const { loop } = this;
    if (verdict !== 'lower') return;
    this.isRefuted ||=
      loop.model.derivatives === 'exact' && !this.basis && isAsPredicted && (model?.gain ?? 0) > STALLED_COSINE;
    const norm = yield loop.model.measure(x);
    if (norm < Infinity) loop.moveTo(x, norm);
  }

  private *isSmooth(): Task<boolean> {
    const { calls } = this.run;
    const answer = yield* isSmooth(this.sampler());
    this.run.checkCalls += this.run.calls - calls;
    return answer;
  }

  private sampler(): Sampler {
    const { model, region, tests, norm } = this.loop;
    return samplerAt(model, { x: region.x, norm, rounding: tests.costNoise() }, this.scales);
  }

  private farthest(): number {
    const { x } = this.loop.region;
    const reaches = x.map((position, j) => Math.abs(position / (this.loop.model.space.start[j] || 1)));
    return Math.max(0, reaches.indexOf(reaches.reduce((most, reach) => Math.max(most, reach), 0)));
  }

  private stall(variable: number, describe: (name: string) => string): Stop {
    return stallAt(this.loop.model.space.label(variable), describe);
  }

  private noDescent(variable: number): Stop {
    const { derivatives, space } = this.loop.model;
    const advice =
      derivatives === 'exact'
        ? 'Check the Jacobian if you gave one, and whether the function is smooth here.'
        : 'If the function is noisy, set differenceStep; otherwise try another initial guess.';
    return {
      status: 'stalled',
      message: `Stalled: no step helps, though the cost slopes along ${space.label(variable)}. ${advice}`,
    };
  }
}

/** The success of a point that passed a test on its Gauss-Newton step. */
function firstOrder({ region, tests, norm }: PausedLoop, kind: EvidenceKind, reason: string | undefined): Stop {
  const gain = region.subspace.removable() ** 2;
  const evidence = { kind, step: tests.stepLength(), gain, noise: tests.costNoise() * norm ** 2 };
  return {
    status: 'converged',
    message: `Converged: ${reason ?? 'the gradient vanishes, and no step lowers the cost'}.`,
    evidence,
  };
}
