import type { Objective } from '../../core/objective.ts';
import type { Tolerances } from '../../core/options.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Gradient } from '../../derivatives/gradient.ts';
import { subtract } from '../../linalg/vector.ts';
import type { Iterate } from '../iterate.ts';
import { irregular, searchAlongKinks } from './kink-search.ts';
import { LocalModel } from './local-model.ts';
import { ModelSearch, PLATEAU_STEPS } from './model-search.ts';
import type { Prober } from './prober.ts';
import type { Travel } from './travel.ts';
import { followValley } from './valley.ts';

/**
 * What an examination found: a point that is lower by more than the tolerances (`lower`), or else the kind of place
 * that it could not improve on.
 */
export type Finding = 'lower' | 'smooth' | 'level' | 'kink' | 'noisy' | 'wall' | 'pole';

/** How many times its noise a second difference should be: rounding leaves room for more than real noise does. */
const CLEAR_OF_ROUNDING = 1e4;
const CLEAR_OF_NOISE = 100;
/** A model fits when it predicts a change to this share of what its axes would add up to. */
const FIT = 0.1;
/** The lengths of steps that are tried in turn, relative to the usual, while the model fails. */
const SHARES = [1, 1e-2, 1e-4];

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

  *run(gradient: Gradient): Task<Finding> {
    const { model, prober, point } = this;
    if (!gradient.differences && (yield* model.fitToGradients(point, gradient)) && (yield this.misfit()) === 0) {
      const finding = yield* this.followModel();
      this.usedGradient = finding !== undefined;
      if (finding) return finding;
    }
    let misfit = 0;
    let roughAxes = model.axes;
    for (const share of SHARES) {
      const found = { x: prober.x.slice(), value: prober.value };
      prober.moveTo(point);
      misfit = yield this.fitToValues(share);
      if (share === 1) roughAxes = model.axes;
      if (share === 1 && this.isPole()) return 'pole';
      const finding = yield* this.followModel();
      if (finding === 'lower') return finding;
      if (found.value < prober.value) prober.moveTo(found);
      if (prober.measuredNoise > 0) return this.unlessWalled('noisy');
      if (finding && misfit === 0) return this.unlessWalled(finding);
    }
    if (misfit === 0) return this.unlessWalled('smooth');
    const { value } = prober;
    yield searchAlongKinks(this.objective, prober, [...roughAxes, ...model.held]);
    return value - prober.value > this.leastGain() ? 'lower' : this.unlessWalled('kink');
  }

  /** Fits the model, over longer steps if noise turns out to spoil it. Gives its misfit. */
  private *fitToValues(share: number): Subtask {
    const { model, prober, point } = this;
    yield model.fitToValues(point, share, prober.noise, CLEAR_OF_ROUNDING * prober.noise);
    const misfit = yield this.misfit();
    if (misfit === 0 || share < 1) return misfit;
    const noise = yield this.measureNoise();
    if (!(noise > prober.noise && 10 * noise > misfit)) return misfit;
    prober.measuredNoise = noise;
    yield model.fitToValues(point, share, noise, CLEAR_OF_NOISE * noise);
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
    if (search.promised > 0) yield prober.descend(search.newton, isSettled ? 0 : search.promised);
    // A step that gains just what was promised leaves only a small part of itself to go.
    const isAsPromised =
      Math.abs(point.value - prober.value - search.promised) <= 0.03 * search.promised + prober.noise;
    isSettled ||= isAsPromised && this.isSmall(search.newton, 100 * xtol);
    if (!isSettled && this.hasAdvanced(point, xtol) && search.isFirm) return 'lower';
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

  /** By how much the model misses the values at two points that it has not seen; 0 if by too little to matter. */
  private *misfit(): Subtask {
    const { model, prober, offset } = this;
    const { noise, value } = prober;
    if (model.axes.length === 0) return 0;
    let expected = 0;
    offset.fill(0);
    const move = model.axes.map(({ variable, step, curvature, change, slope, obstacle }, i) => {
      // A model from gradients may rest on steps too short for values to resolve.
      const steps = change === slope && curvature > 0 ? Math.max(0.3, Math.sqrt((1e3 * noise) / curvature)) : 0.3;
      const signed = steps * (obstacle ? Math.abs(irregular(i)) : irregular(i));
      offset[variable] = prober.x[variable] + signed * step - prober.x[variable];
      expected += (Math.abs(curvature) * signed ** 2) / 2 + 1e-3 * Math.abs(slope * signed);
      return offset[variable] / step;
    });
    const { linear, quadratic } = model.predict(move);
    let misfit = Math.abs((yield prober.at(offset, 1)) - value - linear - quadratic);
    if (!model.axes.some((axis) => axis.obstacle)) {
      misfit = Math.max(misfit, Math.abs((yield prober.at(offset, -1)) - value + linear - quadratic));
    }
    return misfit <= FIT * expected + 4 * noise ? 0 : misfit;
  }

  /** Estimates the noise from third differences of close values, taken a little aside so as to miss any kink. */
  private *measureNoise(): Subtask {
    const values: number[] = [];
    for (let k = 0; k < 9; k++) values.push(yield this.prober.at(this.offset, 1 + k / 300));
    const thirds = values.slice(3).map((value, k) => value - values[k] - 3 * (values[k + 2] - values[k + 1]));
    // A third difference of independent errors has √20 times their deviation, and the noise is four deviations.
    const noise = (4 * Math.hypot(...thirds)) / Math.sqrt(20 * thirds.length);
    return Number.isFinite(noise) ? noise : 0;
  }

  private leastGain(): number {
    const { prober } = this;
    return Math.max((prober.measuredNoise > 0 ? 1 : 4) * prober.noise, this.tolerances.ftol * Math.abs(prober.value));
  }

  private hasAdvanced(from: { x: Float64Array; value: number }, tolerance: number): boolean {
    const { prober } = this;
    return (
      from.value - prober.value > this.leastGain() && !this.isSmall(subtract(prober.x, from.x, this.offset), tolerance)
    );
  }

  /** Whether a move is within tolerance. A variable at zero passes if its move matters no more than another's may. */
  private isSmall(move: Float64Array, tolerance: number): boolean {
    const { travel, model } = this;
    const { x } = this.point;
    let allowed = 0;
    for (const { variable, step, curvature } of model.axes) {
      allowed = Math.max(allowed, Math.abs(curvature) * ((tolerance * travel.size(variable, x[variable])) / step) ** 2);
    }
    const passes = ({ variable: i, step, curvature }: LocalModel['axes'][number]): boolean =>
      Math.abs(move[i]) <= tolerance * travel.size(i, x[i]) ||
      (travel.isSmallBesideRange(i, move[i], tolerance) && Math.abs(curvature) * (move[i] / step) ** 2 <= allowed);
    return model.axes.every(passes) && model.held.every(passes);
  }

  /** Whether the value is vastly below those a step away, as it is beside a pole. */
  private isPole(): boolean {
    const { value } = this.point;
    return (
      value < 0 && this.model.axes.some(({ change }) => Math.abs(change + value) < -1e-6 * value && change !== -value)
    );
  }

  private unlessWalled(finding: Finding): Finding {
    const { held, axes } = this.model;
    const isWalled =
      held.some((axis) => axis.obstacle === 'wall') ||
      axes.some((axis) => axis.obstacle === 'wall' && axis.change === 0 && !axis.isLevel);
    return isWalled ? 'wall' : finding;
  }
}
