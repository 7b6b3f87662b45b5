import { EPSILON } from '../core/numbers.ts';
import type { Sampled } from '../core/objective.ts';
import { oneOf, positive, type Rules } from '../core/options.ts';
import type { Evaluation, Subtask } from '../core/protocol.ts';
import type { Space } from '../core/space.ts';
import { copy, maxNorm } from '../linalg/vector.ts';
import { StepSearch } from './step-search.ts';
import { probePosition, relativeStep, shortestStep, StepScales } from './step-scales.ts';

/** How missing derivatives are estimated. */
export interface DifferenceOptions {
  /** `forward` takes one call for each variable and `central` two. By default, central only where forward fall short. */
  differences?: 'forward' | 'central';
  /** A fixed step, relative to each variable's size, for a noisy function. By default steps adapt. */
  differenceStep?: number;
}

/** The same, where a step may also be given in the variables' own units. */
export interface StepOptions extends DifferenceOptions {
  /** A fixed step in the variables' own units: one for all, or one for each. It overrides `differenceStep`. */
  absoluteStep?: number | ArrayLike<number>;
}

/** A `differenceStep` for each free variable, in place of the one for all. */
export interface RelativeSteps {
  relativeSteps?: readonly number[];
}

export const differenceRules: Rules = {
  differences: oneOf(['forward', 'central']),
  differenceStep: positive,
};

const MANY_OUTPUTS = 16;

/**
 * Finite differences that stay within bounds and adapt their steps. Each round of probes is one batch, and a
 * variable is probed again only when its `StepSearch` distrusts the step.
 */
export class Differences {
  /** Whether differences are of second order. */
  central: boolean;
  /** The size of the numbers that were subtracted to make the outputs, where known: rounding is relative to it. */
  magnitude = 0;
  /** For each variable, the error that rounding alone leaves in its last slopes. */
  readonly error: number[] = [];
  /** For each variable, the second derivative of the first output after central differences; otherwise NaN. */
  readonly curvature: number[] = [];
  readonly scales: StepScales;

  private readonly source: Sampled;
  private readonly options: StepOptions & RelativeSteps;
  private readonly absoluteSteps: Float64Array | undefined;
  private readonly searches: StepSearch[] = [];
  private readonly probe: Float64Array;
  private readonly probed: number[] = [];
  private readonly positions: number[] = [];
  private samples: Float64Array | undefined = undefined;
  private buffer: Float64Array | undefined = undefined;
  private request: Evaluation | undefined = undefined;
  private x: Float64Array;
  private moved = 0;
  /** The first estimate of each order tests its steps against shorter ones. */
  private careful = true;

  constructor(source: Sampled, options: StepOptions = {}) {
    const { space } = source;
    this.source = source;
    this.options = options;
    this.absoluteSteps = options.absoluteStep === undefined ? undefined : readSteps(options.absoluteStep, space);
    this.central = options.differences === 'central';
    this.scales = new StepScales(space);
    this.probe = new Float64Array(space.size);
    this.x = space.start;
    for (let j = 0; j < space.size; j++) {
      this.searches.push(new StepSearch(j));
      this.error.push(0);
      this.curvature.push(NaN);
    }
  }

  /** Moves from forward to central differences. Returns false when there is nothing finer to move to. */
  refine(): boolean {
    if (this.central || this.options.differences === 'forward') return false;
    this.central = this.careful = true;
    return true;
  }

  /**
   * Estimates the slopes at `x`, where the outputs are `values`. Those for variable j land in `slopes` from
   * j·outputs on, and are NaN if no probe on either side was finite.
   */
  *estimate(x: Float64Array, values: Float64Array, slopes: Float64Array): Subtask {
    const { scales, central, searches, absoluteSteps } = this;
    const { options } = this;
    const size = Math.max(maxNorm(values), this.magnitude);
    this.x = x;
    copy(x, this.probe);
    for (const search of searches) {
      const j = search.variable;
      const differenceStep = options.relativeSteps?.[j] ?? options.differenceStep;
      scales.visit(j, x[j]);
      const step = differenceStep ? differenceStep * scales.scale(j, x[j], central) : scales.step(j, x[j], central);
      if (absoluteSteps) search.begin(x[j], Math.max(absoluteSteps[j], shortestStep(x[j])), this.careful, false);
      else search.begin(x[j], step, this.careful, !differenceStep);
    }
    this.careful = false;

    for (let open = searches; open.length > 0;) {
      // The first probes of many outputs land where their slopes belong, which saves fresh memory and a copy.
      yield this.stencil(open, open === searches && !central && values.length > MANY_OUTPUTS ? slopes : undefined);
      const unsettled: StepSearch[] = [];
      for (let k = 0; k < open.length; k++) {
        if (!this.review(open[k], central ? 2 * k : k, values, size, slopes)) unsettled.push(open[k]);
      }
      open = unsettled;
    }
    return 0;
  }

  /** The request for one round of probes. */
  private stencil(open: readonly StepSearch[], landing?: Float64Array): Evaluation {
    const { source, probed, positions, central } = this;
    const { lower, upper, size } = source.space;
    let count = 0;
    for (const { variable: j, step, side, oneSided } of open) {
      const position = this.x[j];
      let near = position + step;
      let far = position - step;
      if (!central) near = probePosition(position, step, side, lower[j], upper[j]);
      else if (oneSided || near > upper[j] || far < lower[j]) {
        far = probePosition(position, 2 * step, side, lower[j], upper[j]);
        near = position + (far - position) / 2;
      }
      probed[count] = j;
      positions[count++] = near;
      if (!central) continue;
      probed[count] = j;
      positions[count++] = far;
    }
    const length = (central ? 2 : 1) * size * source.outputs;
    if (!landing && this.buffer?.length !== length) this.buffer = new Float64Array(length);
    const samples = landing ?? (this.buffer as Float64Array);
    if (!this.request || this.samples !== samples) {
      this.samples = samples;
      this.request = source.batch(count, (index) => this.pointAt(index), samples);
    }
    this.request.size = count;
    return this.request;
  }

  private pointAt(index: number): Float64Array {
    this.probe[this.moved] = this.x[this.moved];
    this.moved = this.probed[index];
    this.probe[this.moved] = this.positions[index];
    return this.probe;
  }

  /** Turns a variable's probes into slopes and keeps them if its search says so. Returns true once it is settled. */
  private review(search: StepSearch, index: number, values: Float64Array, size: number, slopes: Float64Array): boolean {
    const { central, scales } = this;
    const samples = this.samples as Float64Array;
    const { outputs } = this.source;
    const j = search.variable;
    const position = this.x[j];
    const near = this.positions[index] - position;
    const far = central ? this.positions[index + 1] - position : 0;
    // A box only a few rounding errors wide has no room for two distinct probes.
    const parabolic = central && near !== 0 && near !== far;
    const nearStart = (central && !parabolic ? index + 1 : index) * outputs;
    const farStart = nearStart + outputs;
    const reach = central && !parabolic ? far : near;
    const curvature = parabolic
      ? (2 * ((samples[farStart] - values[0]) / far - (samples[nearStart] - values[0]) / near)) / (far - near)
      : NaN;

    const change = parabolic
      ? slopesOfParabolas(samples, nearStart, values, near, far)
      : slopesOfChords(samples, nearStart, values, reach);
    let shift = 0;
    if (search.hasEstimate) {
      for (let i = 0; i < outputs; i++) {
        const slope = samples[nearStart + i];
        shift = Math.max(shift, Math.abs(slope - slopes[j * outputs + i]));
      }
    }

    const settled = search.judge(change, shift, size, outputs === 1);
    if (search.accepted) {
      if (outputs <= 16) for (let i = 0; i < outputs; i++) slopes[j * outputs + i] = samples[nearStart + i];
      else if (samples !== slopes) slopes.set(samples.subarray(nearStart, farStart), j * outputs);
      this.error[j] = (EPSILON * size) / Math.abs(reach);
      this.curvature[j] = curvature;
    }
    if (!settled) return false;
    if (!search.hasEstimate) slopes.fill(NaN, j * outputs, (j + 1) * outputs);
    // A method that takes its scales from the slopes would go far along one that is only rounding.
    else if (search.isDrowned && outputs === 1) slopes[j] = 0;
    else if (search.learned) scales.adopt(j, position, central, search.keptStep);
    // A floor that was raised while the function was large sinks again as the function falls.
    else if (search.keptChange > 10 * relativeStep(central) * size && size > 0) scales.floor[j] /= 4;
    return true;
  }
}

/** Turns the outputs of one probe, from `start` on, into slopes. Returns the largest change, or NaN if any is NaN. */
function slopesOfChords(samples: Float64Array, start: number, values: Float64Array, step: number): number {
  const weight = 1 / step;
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const change = samples[start + i] - values[i];
    // The comparison spares most calls of Math.max, which is slow.
    if (!(Math.abs(change) <= largest)) largest = Math.max(largest, Math.abs(change));
    samples[start + i] = weight * change;
  }
  return largest;
}

/** The same for two probes, whose outputs follow one another. */
function slopesOfParabolas(
  samples: Float64Array,
  start: number,
  values: Float64Array,
  near: number,
  far: number,
): number {
  const nearWeight = far / (far - near) / near;
  const farWeight = near / (near - far) / far;
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const nearChange = samples[start + i] - values[i];
    const farChange = samples[start + values.length + i] - values[i];
    largest = Math.max(largest, Math.abs(nearChange), Math.abs(farChange));
    samples[start + i] = nearWeight * nearChange + farWeight * farChange;
  }
  return largest;
}

function readSteps(given: number | ArrayLike<number>, space: Space): Float64Array {
  const steps = typeof given === 'number' ? space.start.map(() => given) : space.read(given, 'absoluteStep');
  for (const step of steps) positive(step, 'absoluteStep');
  return steps;
}
