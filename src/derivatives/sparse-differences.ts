import type { Sampled } from '../core/objective.ts';
import type { Subtask } from '../core/protocol.ts';
import { copy } from '../linalg/vector.ts';
import type { DifferenceOptions } from './differences.ts';
import { groupColumns, type Pattern } from './sparse-pattern.ts';
import { probePosition, StepScales } from './step-scales.ts';
import { StepSearch } from './step-search.ts';

/** Forward differences for a sparse Jacobian: variables that share no output are probed in the same call. */
export class SparseDifferences {
  readonly pattern: Pattern;
  /** The last estimate: `slopes[j][k]` belongs to output `pattern[j][k]`. It is NaN where no probe was finite. */
  readonly slopes: number[][];
  readonly scales: StepScales;
  private readonly source: Sampled;
  private readonly fixedStep: number | undefined;
  private readonly groups: StepSearch[][] = [];
  private readonly probe: Float64Array;
  private readonly samples: Float64Array;
  private careful = true;

  constructor(source: Sampled, pattern: Pattern, options: DifferenceOptions) {
    if (options.differences === 'central') {
      throw new RangeError(
        'Differences over a band or a sparsity pattern are forward: leave out differences: "central".',
      );
    }
    this.source = source;
    this.pattern = pattern;
    this.fixedStep = options.differenceStep;
    this.slopes = pattern.map((rows) => rows.map(() => NaN));
    this.scales = new StepScales(source.space);
    groupColumns(pattern, source.outputs).forEach((group, j) => (this.groups[group] ??= []).push(new StepSearch(j)));
    this.probe = new Float64Array(source.space.size);
    this.samples = new Float64Array(this.groups.length * source.outputs);
  }

  /** Fills `slopes` for the point `x`, where the outputs are `values`. */
  *estimate(x: Float64Array, values: Float64Array): Subtask {
    const { source, scales, fixedStep } = this;
    for (const search of this.groups.flat()) {
      const j = search.variable;
      scales.visit(j, x[j]);
      const step = fixedStep ? fixedStep * scales.scale(j, x[j], false) : scales.step(j, x[j], false);
      search.begin(x[j], step, this.careful, !fixedStep);
    }
    this.careful = false;

    for (let open = this.groups; open.length > 0;) {
      const round = open;
      yield source.batch(round.length, (index) => this.pointFor(x, round[index]), this.samples);
      open = round
        .map((group, index) => group.filter((search) => !this.review(search, x, values, index * source.outputs)))
        .filter((group) => group.length > 0);
    }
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
  private review(search: StepSearch, x: Float64Array, values: Float64Array, offset: number): boolean {
    const j = search.variable;
    const rows = this.pattern[j];
    const slopes = this.slopes[j];
    const reach = this.positionFor(x, search) - x[j];
    let [size, change, shift] = [0, 0, 0];
    for (let k = 0; k < rows.length; k++) {
      const difference = this.samples[offset + rows[k]] - values[rows[k]];
      size = Math.max(size, Math.abs(values[rows[k]]));
      change = Math.max(change, Math.abs(difference));
      if (search.hasEstimate) shift = Math.max(shift, Math.abs(difference / reach - slopes[k]));
    }
    const settled = search.judge(change, shift, size, false) || rows.length === 0;
    if (search.accepted) rows.forEach((i, k) => (slopes[k] = (this.samples[offset + i] - values[i]) / reach));
    if (settled && !search.hasEstimate) slopes.fill(NaN);
    else if (settled && search.learned) this.scales.adopt(j, x[j], false, search.keptStep);
    return settled;
  }
}
