import { EPSILON } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import { numberThat, positive, type Rules } from '../../core/options.ts';
import type { Subtask } from '../../core/protocol.ts';
import type { Gradient } from '../../derivatives/gradient.ts';
import { allFinite, areEqual, norm } from '../../linalg/vector.ts';
import { iterateAt, type Iterate } from '../iterate.ts';
import type { RadiusRule, TrustRegionTrial } from './radius.ts';
import type { ScaledModel } from './scaled-model.ts';
import type { SubproblemSolver } from './subproblem.ts';
import { firstStepLength } from '../diagonal-scaling.ts';

/** The settings of every trust-region method. */
export interface RegionSettings {
  /** The greatest length of the first step. By default it follows from the size of the start and of the objective. */
  initialRadius?: number;
  /** The greatest length of any step. By default there is none. */
  maxRadius?: number;
  /** The fraction of the predicted reduction that a step must achieve to be taken. Default 0.01. */
  sufficientDecrease?: number;
}

export const regionRules: Rules = {
  initialRadius: positive,
  maxRadius: numberThat((value) => value > 0, 'positive'),
  sufficientDecrease: numberThat((value) => value >= 0 && value < 1, 'at least 0 and below 1'),
};

/** What a `Region` works with. */
export interface RegionParts {
  objective: Objective;
  gradient: Gradient;
  model: ScaledModel;
  solver: SubproblemSolver;
  rule: RadiusRule;
  /** Whether the model has the exact Hessian. */
  isExact?: boolean;
  /** Whether a recorder wants the trial points. */
  keepsPoints: boolean;
}

const MOST_TRIALS = 100;
/** An exact model earns a wider first region: a step too long costs one call, and one too short an iteration. */
const BOLDNESS = 2;

/** The region of one run: it tries steps from the current point, with a changing radius, until one is good enough. */
export class Region {
  /** The step last tried, in the problem's own units. */
  readonly step: Float64Array;
  /** The point last tried. After a search that succeeded it has its gradient too. */
  readonly reached: Iterate;
  /** The trials of the last search, and their points if those are kept. */
  trials: TrustRegionTrial[] = [];
  points: Float64Array[] = [];

  private readonly parts: RegionParts;
  private readonly settings: RegionSettings;
  private readonly current: Iterate;
  private readonly scaledStep: Float64Array;
  /** NaN while it is yet to be chosen. */
  private radius: number;
  /** The radius as a multiple of the last step, which is what stays the same when the units change. */
  private reach = NaN;
  private wasLostInRounding = false;

  constructor(parts: RegionParts, current: Iterate, settings: RegionSettings) {
    this.parts = parts;
    this.settings = settings;
    this.current = current;
    this.reached = iterateAt(current);
    this.step = new Float64Array(current.x.length);
    this.scaledStep = new Float64Array(current.x.length);
    this.radius = settings.initialRadius ?? NaN;
  }

  /** Chooses the radius afresh for the next step. */
  reopen(): void {
    this.radius = this.reach = NaN;
  }

  /** Returns 1 once it has reached a better point, or 0 when no step is long enough to be judged. */
  *search(): Subtask {
    const { objective, gradient, model, solver, rule } = this.parts;
    const { current, reached, scaledStep } = this;
    const { sufficientDecrease = 0.01, maxRadius = Infinity } = this.settings;
    yield model.build();
    this.fitRadius();
    this.points = [];
    for (this.trials = []; this.trials.length < MOST_TRIALS && this.radius > 0;) {
      const radius = Math.min(this.radius, maxRadius, 1e150);
      const solved = solver(model, radius, scaledStep);
      const predictedReduction = typeof solved === 'number' ? solved : yield solved;
      if (!(predictedReduction > 0 && predictedReduction < Infinity) || !this.placeTrial()) return 0;
      // Values cannot confirm a fall below their own rounding. One such step is taken on the model's word.
      const isLostInRounding = predictedReduction <= 2 * EPSILON * Math.abs(current.value);
      if (isLostInRounding && (this.wasLostInRounding || this.trials.length > 0)) return 0;

      reached.value = yield objective.value(reached.x);
      const fall = current.value - reached.value;
      let ratio = isLostInRounding && fall >= 0 ? 1 : fall / predictedReduction;
      if (ratio > sufficientDecrease) {
        yield gradient.at(reached.x, reached.value, reached.gradient);
        if (!allFinite(reached.gradient)) ratio = -Infinity;
      }
      const outcome = { radius, length: norm(scaledStep), value: reached.value, ratio };
      this.trials.push(outcome);
      if (this.parts.keepsPoints) this.points.push(reached.x.slice());
      this.radius = rule(outcome);
      if (!(this.radius >= 0))
        throw new RangeError(`The radius rule must give a positive number, but gave ${this.radius}.`);
      if (ratio > sufficientDecrease) {
        this.wasLostInRounding = isLostInRounding;
        this.reach = this.radius / outcome.length;
        return 1;
      }
      this.radius = Math.min(this.radius, outcome.length / 2);
    }
    return 0;
  }

  /** Carries the radius over into the units of a new model. */
  private fitRadius(): void {
    const { step, scaledStep } = this;
    const { units, gradient } = this.parts.model;
    if (this.reach > 0) {
      for (let i = 0; i < step.length; i++) scaledStep[i] = step[i] / units[i];
      this.radius = this.reach * norm(scaledStep);
    } else if (!(this.radius > 0)) {
      this.radius = (this.parts.isExact ? BOLDNESS : 1) * firstStepLength(this.current, units, norm(gradient));
    }
  }

  /** Returns false when the step is too short to move the point. */
  private placeTrial(): boolean {
    const { step, scaledStep, current, reached } = this;
    const { units } = this.parts.model;
    for (let i = 0; i < step.length; i++) {
      step[i] = scaledStep[i] * units[i];
      reached.x[i] = current.x[i] + step[i];
    }
    return allFinite(reached.x) && !areEqual(reached.x, current.x);
  }
}
