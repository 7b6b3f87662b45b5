import type { Candidate } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import type { Tolerances } from '../../core/options.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Gradient } from '../../derivatives/gradient.ts';
import { subtract } from '../../linalg/vector.ts';
import type { Iterate } from '../../parts/iterate.ts';
import { classifyKink, searchAlongKinks } from './kink-search.ts';
import { LocalModel, type Axis, type HessianSource } from './local-model.ts';
import { measureNoise, misfitOf } from './misfit.ts';
import { ModelSearch, PLATEAU_STEPS } from './model-search.ts';
import type { Prober } from './prober.ts';
import type { Travel } from './travel.ts';
import { followValley } from './valley.ts';

/**
 * What an examination found: a point that is lower by more than the tolerances (`lower`), or else the kind of place
 * that it could not improve on.
 */
export type Finding = 'lower' | 'smooth' | 'level' | 'kink' | 'noisy' | 'wall' | 'jump' | 'pole';

/** How many times its noise a second difference should be: rounding leaves room for more than real noise does. */
const CLEAR_OF_ROUNDING = 1e4;
const CLEAR_OF_NOISE = 100;
/** The lengths of steps that are tried in turn, relative to the usual, while the model fails. */
const CLOSER = [1e-2, 1e-4];
/** No step longer than this, relative to the variables, is trusted to be the last. */
const LONGEST_LAST_STEP = 1e-4;
/** A last step that is this share of the tolerance is not worth a value and a gradient. */
const NEEDLESS = 1e-2;

/** A determined attempt to improve on a point, by a measured Hessian and by probes wherever that is in doubt. */
export class Examination {
  readonly model: LocalModel;
  /** Whether values bore out the supplied gradient. */
  usedGradient = false;
  /** Whether the model was sure in every direction. */
  isFirm = false;
  private readonly objective: Objective;
  private readonly prober: Prober;
  private readonly travel: Travel;
  private readonly tolerances: Required<Omit<Tolerances, 'gtol'>>;
  private readonly point: Iterate;
  /** The move by which the model was last tested. */
  private readonly offset: Float64Array;

  /** The prober stands at `point`, and ends at the lowest point found. */
  constructor(
    objective: Objective,
    prober: Prober,
    travel: Travel,
    point: Iterate,
    tolerances: Examination['tolerances'],
  ) {
    this.objective = objective;
    this.prober = prober;
    this.travel = travel;
    this.point = point;
    this.tolerances = tolerances;
    this.model = new LocalModel(objective, travel);
    this.offset = new Float64Array(point.x.length);
  }

  *run(gradient: Gradient, hessian?: HessianSource): Task<Finding> {
    const { model, prober, point } = this;
    if (
      !gradient.differences &&
      (yield* hessian ? model.fitToHessian(point, hessian) : model.fitToGradients(point, gradient)) &&
      (yield misfitOf(model, prober, this.offset)) === 0
    ) {
      const finding = yield* this.followModel();
      this.usedGradient = finding !== undefined;
      if (finding) return finding;
    }
    const misfit = yield this.fitToValues();
    if (this.isPole()) return 'pole';
    const finding = yield* this.followModel();
    if (finding === 'lower') return finding;
    if (prober.measuredNoise > 0) return this.unlessWalled('noisy');
    if (finding && misfit === 0) return this.unlessWalled(finding);
    return yield* this.lookCloser(misfit > 0);
  }

  /** When the model fails, either its steps were too long for the objective or there is a kink. */
  private *lookCloser(isRough: boolean): Task<Finding> {
    const { model, prober, point } = this;
    const axes = [...model.axes, ...model.held];
    for (const share of CLOSER) {
      const found = { x: prober.x.slice(), value: prober.value };
      prober.moveTo(point);
      yield model.fitToValues(point, share, prober.noise, CLEAR_OF_ROUNDING * prober.noise);
      const finding = yield* this.followModel();
      if (finding === 'lower') return finding;
      if (found.value < prober.value) prober.moveTo(found);
      if (finding && !isRough) return this.unlessWalled(finding);
    }
    const settled = { x: prober.x.slice(), value: prober.value };
    yield searchAlongKinks(this.objective, prober, axes, this.tolerances.xtol);
    if (this.hasAdvanced(settled, this.tolerances.xtol)) return 'lower';
    return this.unlessWalled(isRough ? yield* classifyKink(prober, axes) : 'smooth');
  }

  /** Fits the model, over longer steps if noise turns out to spoil it. Gives its misfit. */
  private *fitToValues(): Subtask {
    const { model, prober, point } = this;
    yield model.fitToValues(point, 1, prober.noise, CLEAR_OF_ROUNDING * prober.noise);
    const misfit = yield misfitOf(model, prober, this.offset);
    if (misfit === 0) return 0;
    const noise = yield measureNoise(prober, this.offset);
    if (!(noise > prober.noise && 10 * noise > misfit)) return misfit;
    prober.measuredNoise = noise;
    yield model.fitToValues(point, 1, noise, CLEAR_OF_NOISE * noise);
    return 0;
  }

  /** Takes Newton's step and explores the doubtful directions. Returns nothing if the step belied the model. */
  private *followModel(): Task<Finding | undefined> {
    const { prober, point, model, travel } = this;
    const { xtol } = this.tolerances;
    const softness = prober.measuredNoise > 0 ? 1 / CLEAR_OF_NOISE : 0;
    const search = new ModelSearch(model, prober, travel, this.objective.space, softness);
    this.isFirm = search.isFirm;
    let isSettled = search.promised <= this.leastGain() || this.isSmall(search.newton, xtol);
    const isNeedless = model.isExact && model.held.length === 0 && this.isSmall(search.newton, NEEDLESS * xtol);
    if (search.promised > 0 && !isNeedless) yield prober.descend(search.newton, search.promised, isSettled);
    // A step that gains just what was promised leaves only a small part of itself to go.
    const isAsPromised =
      Math.abs(point.value - prober.value - search.promised) <= 0.03 * search.promised + prober.noise;
    isSettled ||= isAsPromised && this.isSmall(search.newton, Math.min(100 * xtol, LONGEST_LAST_STEP));
    if (!isSettled && this.hasAdvanced(point, xtol) && search.isFirm) return 'lower';
    // An exact model may promise a gain that is lost in the rounding of the objective's terms.
    isSettled ||= model.isExact && search.promised <= CLEAR_OF_ROUNDING * prober.noise;
    if (search.isFirm) return isSettled ? 'smooth' : undefined;

    const settled = { x: prober.x.slice(), value: prober.value };
    yield search.exploreDoubts();
    const isLevel = model.axes.some((axis) => axis.isLevel);
    // A valley bends, so along it a far shorter step is still progress.
    if (this.hasAdvanced(settled, xtol / 10) || (!isSettled && this.hasAdvanced(point, xtol))) {
      yield followValley(prober, search.eigenSteps());
      return 'lower';
    }
    if (isLevel && !prober.plateau && point.x.length > 1) {
      const onward = subtract(prober.x, this.objective.space.start, this.offset);
      if (onward.some(Boolean)) yield prober.explore(onward, PLATEAU_STEPS, prober.noise);
      if (this.hasAdvanced(settled, xtol / 100)) return 'lower';
    }
    return isSettled ? (isLevel ? 'level' : 'smooth') : undefined;
  }

  private leastGain(): number {
    const { prober } = this;
    return Math.max((prober.measuredNoise > 0 ? 1 : 4) * prober.noise, this.tolerances.ftol * Math.abs(prober.value));
  }

  private hasAdvanced(from: Candidate, tolerance: number): boolean {
    const { prober } = this;
    const gain = from.value - prober.value;
    // Beside a pole a tiny move doubles the depth.
    const isPlunge = prober.value < 0 && gain > -0.1 * prober.value;
    return gain > this.leastGain() && (isPlunge || !this.isSmall(subtract(prober.x, from.x, this.offset), tolerance));
  }

  /** Whether a move is within tolerance. A variable at zero passes if its move matters no more than another's may. */
  private isSmall(move: Float64Array, tolerance: number): boolean {
    const { travel, model } = this;
    const { x } = this.point;
    let allowed = 0;
    for (const { variable, step, curvature } of model.axes) {
      allowed = Math.max(allowed, Math.abs(curvature) * ((tolerance * travel.size(variable, x[variable])) / step) ** 2);
    }
    const passes = ({ variable: i, step, curvature }: Axis): boolean =>
      Math.abs(move[i]) <= tolerance * travel.size(i, x[i]) ||
      (travel.isSmallBesideRange(i, move[i], tolerance) && Math.abs(curvature) * (move[i] / step) ** 2 <= allowed);
    return model.axes.every(passes) && model.held.every(passes);
  }

  /** Whether the value is vastly below those a step away, as it is beside a pole. A level of exactly 0 is no sign of one. */
  private isPole(): boolean {
    const { value } = this.point;
    return (
      value < 0 && this.model.axes.some(({ change }) => Math.abs(change + value) < -1e-6 * value && change !== -value)
    );
  }

  private unlessWalled(finding: Finding): Finding {
    return this.model.held.some((axis) => axis.obstacle === 'wall') || this.model.isBlind ? 'wall' : finding;
  }
}
