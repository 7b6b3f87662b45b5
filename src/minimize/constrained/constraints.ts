import { brief, clamp } from '../../core/numbers.ts';
import type { Objective, PointAt } from '../../core/objective.ts';
import { checkedLater, nonNegative, type Rules } from '../../core/options.ts';
import { Evaluation, Counts, type Task } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import type { Stop } from '../../core/status.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { copy } from '../../linalg/vector.ts';
import { readBlocks, readSides, type Block } from './block.ts';
import { describeRow } from './relation.ts';

export const constraintRules: Rules = { constraints: checkedLater, ctol: nonNegative };

const TOLERANCE = 1e-8;
/** No violation under this fraction of a row's size can be told from rounding. */
const ROUNDING = 1e-13;
const NOISE_MARGIN = 4;
/** How many violated rows a message names. */
const LISTED_ROWS = 3;

/**
 * All the constraints as solvers see them: `lower[i] ≤ values[i] ≤ upper[i]` for `count` rows, in the order given.
 * Begin with `const values = yield* constraints.first(x)`, which learns how many rows there are.
 */
export class Constraints {
  readonly run: Run;
  readonly space: Space;
  readonly blocks: readonly Block[];
  readonly lower: number[] = [];
  readonly upper: number[] = [];
  /** For each row, the violation that counts as none. `setSize` adapts it to the row's units. */
  readonly tolerances: number[] = [];
  count = 0;

  private readonly ctol: number | undefined;
  private noise: readonly number[] | undefined = undefined;
  private request: Evaluation | undefined = undefined;
  private x: Float64Array;
  private out: Float64Array;

  constructor(run: Run, space: Space, options: { constraints?: unknown; ctol?: number }) {
    this.run = run;
    this.space = space;
    this.blocks = readBlocks(run, space, options.constraints ?? []);
    this.ctol = options.ctol;
    this.x = this.out = space.start;
  }

  /** The first call of each constraint. Returns a new vector of all their values. */
  *first(x: Float64Array): Task<Float64Array> {
    const { blocks, lower, upper } = this;
    this.count = lower.length = upper.length = 0;
    for (let k = 0; k < blocks.length; k++) {
      const block = blocks[k];
      if (block.source instanceof SparseMatrix) block.source.times(this.space.expand(x), block.values);
      else block.values = yield* block.source.first(x);
      block.offset = this.count;
      this.count += block.values.length;
      if (blocks[k + 1]?.given !== block.given || !Array.isArray(block.given.fun)) {
        readSides(block, this.count - lower.length, lower, upper);
      }
    }
    const values = new Float64Array(this.count);
    for (const block of blocks) gather(block, values, 0);
    for (let i = 0; i < this.count; i++) {
      this.setSize(i, Math.max(finiteSize(values[i]), finiteSize(lower[i]), finiteSize(upper[i])));
    }
    return values;
  }

  /** Requests every row at `x`. The reply is the largest violation, or +Infinity if a value is not finite. */
  values(x: Float64Array, out: Float64Array): Evaluation {
    this.x = x;
    this.out = out;
    return (this.request ??= this.requestFor(
      1,
      () => this.x,
      () => this.out,
    ));
  }

  /** Requests every row at `count` points at once. Those of point k land in `out` from k·this.count on. */
  batch(count: number, pointAt: PointAt, out: Float64Array): Evaluation {
    return this.requestFor(count, pointAt, () => out);
  }

  /** How far `value` is outside the sides of `row`: 0 inside, +Infinity if it is not finite. */
  excess(row: number, value: number): number {
    return Number.isFinite(value) ? Math.max(this.lower[row] - value, value - this.upper[row], 0) : Infinity;
  }

  /** The largest excess, in the constraints' own units: a result's `violation`. */
  violation(values: Float64Array, offset = 0): number {
    let largest = 0;
    for (let i = 0; i < this.count; i++) largest = Math.max(largest, this.excess(i, values[offset + i]));
    return largest;
  }

  /** Whether every row is within its tolerance. */
  isFeasible(values: Float64Array, offset = 0): boolean {
    for (let i = 0; i < this.count; i++) if (this.excess(i, values[offset + i]) > this.tolerances[i]) return false;
    return true;
  }

  /** Tells how large the terms of a row are, such as Σ|∂c/∂xⱼ|·|xⱼ|. Until then, its first value and sides stand in. */
  setSize(row: number, size: number): void {
    const tolerance = size > 0 ? clamp(TOLERANCE, ROUNDING * size, TOLERANCE * size) : TOLERANCE;
    this.tolerances[row] = this.ctol ?? (this.noise ? Math.max(tolerance, NOISE_MARGIN * this.noise[row]) : tolerance);
  }

  /** Tells the measured noise of each row, below which no later tolerance falls. */
  setNoise(levels: readonly number[] | undefined): void {
    this.noise = levels;
  }

  /** How a message names a row. */
  label(row: number): string {
    const owner = this.blocks.findLast((block) => block.offset <= row) as Block;
    const parts = this.blocks.filter((block) => block.label === owner.label && block.given === owner.given);
    const isLone = parts.length === 1 && owner.values.length === 1;
    const index = row - parts[0].offset;
    return (
      describeRow(owner.given.fun, index, owner.label) ?? (isLone ? owner.label : `row ${index} of ${owner.label}`)
    );
  }

  /** A clause that names the most violated row, as in "constraints[1] is 0.5, but must be at least 3". */
  describeWorst(values: Float64Array): string {
    const weight = (row: number): number => {
      const excess = this.excess(row, values[row]);
      return excess > this.tolerances[row] ? excess : 0;
    };
    let worst = 0;
    for (let i = 1; i < this.count; i++) if (weight(i) > weight(worst)) worst = i;
    return this.describe(worst, values);
  }

  /** A clause on the best point of a run that has stalled, given its `values`. */
  describeBest(values: Float64Array | undefined): string {
    return values && !this.isFeasible(values)
      ? this.describeWorst(values)
      : 'the best point is feasible but not shown to be a minimum';
  }

  /** The stop for a point at which the violation is locally least, but too large. */
  infeasible(values: Float64Array): Stop {
    return {
      status: 'infeasible',
      message: `No feasible point was found: where the violation is least, ${this.describeWorst(values)}.${this.describeRunnersUp(values)} Check the constraints and bounds for a conflict, or try another initial guess.`,
    };
  }

  /** The stop for a start at which a constraint is not finite. */
  notFinite(values: Float64Array): Stop {
    return {
      status: 'not-finite',
      message: `At the initial guess, ${this.describeWorst(values)}. Start where every constraint is finite.`,
    };
  }

  /**
   * Offers a point to `objective.best`, and says whether it was kept. Feasible points rank by value and beat all others,
   * which rank by violation. The first offer takes the ranking over from the objective, and forgets its best point.
   */
  offer(objective: Objective, x: Float64Array, value: number, values: Float64Array): boolean {
    const { best } = objective;
    const violation = this.violation(values);
    const incumbent = best.constraintValues;
    objective.tracksBest = false;
    if (incumbent) {
      const rank = this.isFeasible(values) ? 0 : violation;
      const rankToBeat = this.isFeasible(incumbent) ? 0 : best.violation;
      if (!(rank === rankToBeat ? value < best.value : rank < rankToBeat && value < Infinity)) return false;
      copy(values, incumbent);
    } else best.constraintValues = values.slice();
    copy(x, best.x);
    best.value = value;
    best.violation = violation;
    return true;
  }

  /** The constraints' values at `objective.best`, once a point has been offered. */
  bestValues({ best }: Objective): Float64Array | undefined {
    return best.constraintValues;
  }

  /** A sentence that names the next most violated rows, if there are any. */
  private describeRunnersUp(values: Float64Array): string {
    const excess = values.map((value, row) => this.excess(row, value));
    const rows = [...excess.keys()].filter((row) => excess[row] > this.tolerances[row]);
    if (rows.length < 2) return '';
    const next = rows.sort((a, b) => excess[b] - excess[a]).slice(1, LISTED_ROWS);
    const list = next.map((row) => `${this.label(row)} (off by ${brief(excess[row], 3)})`).join(' and ');
    return ` Of ${rows.length} violated rows, next ${next.length > 1 ? 'come' : 'comes'} ${list}.`;
  }

  private describe(row: number, values: Float64Array): string {
    const [low, value, high] = [this.lower[row], values[row], this.upper[row]];
    if (!Number.isFinite(value)) return `${this.label(row)} is ${value}`;
    const demand = low === high ? `equal ${low}` : value < low ? `be at least ${low}` : `be at most ${high}`;
    return `${this.label(row)} is ${brief(value)} but must ${demand} (off by ${brief(this.excess(row, value), 3)})`;
  }

  /** One request for all blocks at all points, so that they run in parallel. */
  private requestFor(points: number, pointAt: PointAt, target: () => Float64Array): Evaluation {
    const { blocks, space } = this;
    const last = blocks.length - 1;
    const request = new Evaluation(
      Counts.nothing,
      (index) => {
        const { source, values } = blocks[index % blocks.length];
        if (source instanceof SparseMatrix) return undefined;
        return source.values(pointAt(Math.floor(index / blocks.length)), values).call(0);
      },
      (reply, index) => {
        const block = blocks[index % blocks.length];
        const point = Math.floor(index / blocks.length);
        if (block.source instanceof SparseMatrix) block.source.times(space.expand(pointAt(point)), block.values);
        else block.source.values(pointAt(point), block.values).accept(reply, 0);
        gather(block, target(), point * this.count);
        return index % blocks.length === last ? this.violation(target(), point * this.count) : 0;
      },
    );
    request.size = points * blocks.length;
    return request;
  }
}

function gather({ values, offset }: Block, out: Float64Array, start: number): void {
  for (let i = 0; i < values.length; i++) out[start + offset + i] = values[i];
}

function finiteSize(value: number): number {
  return Number.isFinite(value) ? Math.abs(value) : 0;
}
