import type { Sampled } from '../core/objective.ts';
import type { Subtask } from '../core/protocol.ts';
import { allocate, copy } from '../linalg/vector.ts';
import type { DifferenceOptions, RelativeSteps } from './differences.ts';
import { groupColumns, type Pattern } from './sparse-pattern.ts';
import { probePosition, relativeStep, StepScales } from './step-scales.ts';
import { StepSearch } from './step-search.ts';

/** How many calls go in one request, so that their outputs take little memory. */
export function callsPerBatch(outputs: number): number {
  return Math.max(8, Math.floor(2 ** 21 / outputs));
}

/** Differences for a sparse Jacobian: variables that share no output are probed in the same call. */
export class SparseDifferences {
  readonly pattern: Pattern;
  /** The last estimate: `slopes[j][k]` belongs to output `pattern[j][k]`. It is NaN where no probe was finite. */
  readonly slopes: number[][];
  readonly scales: StepScales;
  central: boolean;
  private readonly mayRefine: boolean;
  private readonly source: Sampled;
  private readonly fixedStep: number | undefined;
  private readonly relativeSteps: RelativeSteps['relativeSteps'];
  private readonly searches: StepSearch[];
  private readonly batchSize: number;
  private readonly groups: StepSearch[][] = [];
  private readonly probe: Float64Array;
  private readonly samples: Float64Array;
  private pairs: Float64Array | undefined = undefined;
  private careful = true;

  constructor(source: Sampled, pattern: Pattern, options: DifferenceOptions & RelativeSteps) {
    this.central = options.differences === 'central';
    this.mayRefine = options.differences === undefined;
    this.source = source;
    this.pattern = pattern;
    this.fixedStep = options.differenceStep;
    this.relativeSteps = options.relativeSteps;
    this.slopes = pattern.map((rows) => new Array<number>(rows.length).fill(NaN));
    this.scales = new StepScales(source.space);
    this.searches = pattern.map((_, j) => new StepSearch(j));
    groupColumns(pattern, source.outputs).forEach((group, j) => (this.groups[group] ??= []).push(this.searches[j]));
    this.batchSize = Math.min(this.groups.length, callsPerBatch(source.outputs));
    this.probe = allocate(source.space.size);
    this.samples = allocate(this.batchSize * source.outputs);
  }

  /** Fills `slopes` for the point `x`, where the outputs are `values`, and are made of terms as large as `sizes`. */
  *estimate(x: Float64Array, values: Float64Array, sizes = values): Subtask {
    const { source, scales, batchSize } = this;
    for (const search of this.searches) {
      const j = search.variable;
      const fixedStep = this.relativeSteps?.[j] ?? this.fixedStep;
      scales.visit(j, x[j]);
      const step = fixedStep ? fixedStep * scales.scale(j, x[j], false) : scales.step(j, x[j], false);
      search.begin(x[j], step, this.careful, !fixedStep);
    }
    this.careful = false;

    for (const open = this.groups.slice(); open.length > 0;) {
      const round = open.splice(0, batchSize);
      yield source.batch(round.length, (index) => this.pointFor(x, round[index]), this.samples);
      for (let index = 0; index < round.length; index++) {
        const unsettled = [];
        for (const search of round[index]) {
          if (!this.review(search, x, values, sizes, index * source.outputs)) unsettled.push(search);
        }
        if (unsettled.length > 0) open.push(unsettled);
      }
    }
    for (let first = 0; this.central && first < this.groups.length; first += batchSize) {
      yield this.sharpen(x, values, this.groups.slice(first, first + batchSize));
    }
    return 0;
  }

  /** Moves to central differences. Returns false if they are in use already, or are not wanted. */
  refine(): boolean {
    return !this.central && this.mayRefine && (this.central = true);
  }

  /** The forward step that variable `j` had in the last estimate. */
  stepOf(j: number): number {
    return this.searches[j].keptStep;
  }

  /** Replaces slopes by those of parabolas, through a point on each side or, beside a bound, two on one. */
  private *sharpen(x: Float64Array, values: Float64Array, groups: readonly StepSearch[][]): Subtask {
    const { source, probe, pattern, slopes } = this;
    const { outputs } = source;
    const { lower, upper } = source.space;
    const positionOf = ({ variable: j, keptStep }: StepSearch, which: number): number => {
      const step = this.fixedStep ? keptStep : (keptStep * relativeStep(true)) / relativeStep(false);
      if (x[j] - step >= lower[j] && x[j] + step <= upper[j]) return which ? x[j] - step : x[j] + step;
      const far = probePosition(x[j], 2 * step, 1, lower[j], upper[j]);
      return which ? far : (x[j] + far) / 2;
    };
    const pointAt = (index: number): Float64Array => {
      copy(x, probe);
      for (const search of groups[index >> 1]) probe[search.variable] = positionOf(search, index & 1);
      return probe;
    };
    const samples = (this.pairs ??= new Float64Array(2 * this.samples.length));
    yield source.batch(2 * groups.length, pointAt, samples);
    groups.forEach((group, index) => {
      for (const search of group) {
        const j = search.variable;
        const [a, b] = [positionOf(search, 0) - x[j], positionOf(search, 1) - x[j]];
        pattern[j].forEach((i, k) => {
          const first = (samples[2 * index * outputs + i] - values[i]) / a;
          const second = (samples[(2 * index + 1) * outputs + i] - values[i]) / b;
          const slope = (b * first - a * second) / (b - a);
          if (Number.isFinite(slope)) slopes[j][k] = slope;
        });
      }
    });
    return 0;
  }

  private pointFor(x: Float64Array, group: readonly StepSearch[]): Float64Array {
    copy(x, this.probe);
    for (const search of group) this.probe[search.variable] = this.positionFor(x, search);
    return this.probe;
  }

  private positionFor(x: Float64Array, { variable: j, step, side }: StepSearch): number {
    const { lower, upper } = this.source.space;
    return probePosition(x[j], step, side, lower[j], upper[j]);
  }

  /** Judges one variable's probe by its own outputs, which begin at `offset`. Returns true once it is settled. */
  private review(
    search: StepSearch,
    x: Float64Array,
    values: Float64Array,
    sizes: Float64Array,
    offset: number,
  ): boolean {
    const j = search.variable;
    const rows = this.pattern[j];
    const slopes = this.slopes[j];
    const reach = this.positionFor(x, search) - x[j];
    let size = 0;
    let change = 0;
    let shift = 0;
    for (let k = 0; k < rows.length; k++) {
      const difference = this.samples[offset + rows[k]] - values[rows[k]];
      size = Math.max(size, Math.abs(sizes[rows[k]]));
      change = Math.max(change, Math.abs(difference));
      if (search.hasEstimate) shift = Math.max(shift, Math.abs(difference / reach - slopes[k]));
    }
    const settled = search.judge(change, shift, size, false) || rows.length === 0;
    for (let k = 0; search.accepted && k < rows.length; k++)
      slopes[k] = (this.samples[offset + rows[k]] - values[rows[k]]) / reach;
    if (settled && !search.hasEstimate) slopes.fill(NaN);
    else if (settled && search.learned) this.scales.adopt(j, x[j], false, search.keptStep);
    // A floor that is far above the variable's scale sinks.
    else if (settled && search.keptChange > 10 * relativeStep(false) * size && size > 0) this.scales.floor[j] /= 4;
    return settled;
  }
}
