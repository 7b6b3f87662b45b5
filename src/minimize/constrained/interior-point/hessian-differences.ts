import { clamp } from '../../../core/numbers.ts';
import { outcomeOf, type Subtask } from '../../../core/protocol.ts';
import type { Space } from '../../../core/space.ts';
import { readPattern, type SparsityOptions } from '../../../derivatives/sparse-pattern.ts';
import type { SparseMatrix } from '../../../linalg/sparse/matrix.ts';
import { irregular } from '../../../verify/sampler.ts';
import { Assembly } from './assembly.ts';
import { detectPattern, groupRuns, LONGEST_ROW, MOST_GROUPS, type HessianPattern } from './hessian-pattern.ts';
import type { Point, Program } from './program.ts';

/** Steps over a variable's size: for an exact gradient, for one from differences, and to find the pattern. */
const EXACT_STEP = 3e-7;
const ESTIMATED_STEP = 1e-4;
const PATTERN_STEP = 1e-2;
/** Up to this size, looking for a pattern costs more than it saves. */
const FEW = 12;
const MOST_DETECTIONS = 4;

/** The functions whose Hessians are wanted. */
export interface Differentiable {
  /** 1 for each row among them, and 0 for the others. */
  readonly weights: Float64Array;
  readonly ofObjective: boolean;
  /** Gives a point with their derivatives at `x`, valid until the next call; or nothing if they are not finite. */
  differentiate(x: Float64Array): Subtask<Point | undefined>;
}

/** Reads the option `hessianSparsity`, and makes it symmetric. */
export function readHessianPattern(given: unknown, space: Space, positions: Int32Array): HessianPattern | undefined {
  const sparsity = given as SparsityOptions['sparsity'];
  const columns = readPattern({ sparsity }, space, space.shape.size, 'hessianSparsity');
  return columns && symmetric(columns.map((rows) => rows.map((i) => positions[i]).filter((i) => i >= 0)));
}

/** A sparse Hessian from differences of the gradient, one for each group of columns that share no row. */
export class HessianDifferences {
  private readonly program: Program;
  private readonly step: number;
  private readonly assembly: Assembly;
  private pattern: HessianPattern | undefined = undefined;
  private groups: number[][] = [];
  private rowsOf: number[][] = [];
  private detectionsLeft: number;

  /** Without a pattern, it finds one. */
  constructor(program: Program, pattern: HessianPattern | undefined, areSlopesExact: boolean) {
    const { size } = program;
    this.program = program;
    this.step = areSlopesExact ? EXACT_STEP : ESTIMATED_STEP;
    this.assembly = new Assembly(size, size);
    this.detectionsLeft = pattern || size <= FEW ? 0 : MOST_DETECTIONS;
    if (this.detectionsLeft === 0) this.adopt(pattern ?? new Array<undefined>(size).fill(undefined));
  }

  /** The Hessian of weight·f − yᵀc, or nothing if it is too dense for differences. */
  *estimate(
    point: Point,
    multipliers: Float64Array,
    weight: number,
    source: Differentiable,
  ): Subtask<SparseMatrix | undefined> {
    const { size } = this.program;
    const x = point.x.subarray(0, size);
    const base = point.lagrangianGradient(multipliers, new Float64Array(size), weight);
    const change = new Float64Array(size);
    // Beside a bound the gradient may turn within the distance to it, as that of x·log x does.
    const steps = x.map((_, j) => {
      const length = this.step * Math.max(Math.abs(x[j]), 0.1);
      return this.inward(point, j, clamp(Math.min(point.below[j], point.above[j]) / 100, length / 100, length));
    });
    function* measure(moved: Float64Array): Subtask<void> {
      const task = source.differentiate(moved);
      const probe = outcomeOf(task, yield task);
      probe?.lagrangianGradient(multipliers, change, weight);
      for (let i = 0; i < size; i++) change[i] = probe ? change[i] - base[i] : 0;
    }
    for (let isFresh = !this.pattern; ; isFresh = true) {
      if (isFresh && !(yield this.detect(point, source))) return undefined;
      for (const group of this.groups) {
        const moved = x.slice();
        for (const j of group) moved[j] += steps[j];
        yield measure(moved);
        for (const j of group) this.addColumn(j, change, steps[j]);
      }
      const matrix = this.assembly.finish();
      if (isFresh || this.detectionsLeft === 0) return matrix;
      // A function that is defined piece by piece has entries here that it had not where the pattern was found.
      yield measure(x.map((position, j) => position + steps[j] * Math.abs(irregular(j))));
      if (this.explains(matrix, steps, change, base)) return matrix;
    }
  }

  private addColumn(j: number, change: Float64Array, step: number): void {
    const { assembly } = this;
    const pattern = this.pattern as HessianPattern;
    const add = (i: number, share: number): void => {
      assembly.add(i, j, (share * change[i]) / step);
      assembly.add(j, i, (share * change[i]) / step);
    };
    if (pattern[j]) for (const i of this.rowsOf[j]) add(i, 0.5);
    else for (let i = 0; i < change.length; i++) add(i, pattern[i] ? 1 : 0.5);
  }

  /** Whether the matrix accounts for the change of the gradient over a step in all the variables. */
  private explains(
    { starts, indices, values }: SparseMatrix,
    steps: Float64Array,
    change: Float64Array,
    base: Float64Array,
  ): boolean {
    let [error, terms] = [0, 0];
    change.forEach((found, i) => {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const term = values[k] * steps[indices[k]] * Math.abs(irregular(indices[k]));
        found -= term;
        terms = Math.max(terms, Math.abs(term));
      }
      error = Math.max(error, Math.abs(found) - 1e-12 * Math.abs(base[i]));
    });
    return error <= 0.01 * terms;
  }

  /** Looks at a point nearby, and with irregular multipliers, so that no entry is zero by accident. */
  private *detect(point: Point, source: Differentiable): Subtask {
    const { size } = this.program;
    const draw = this.detectionsLeft--;
    const weights = source.weights.map((weight, i) => weight * irregular(i, draw));
    const x = point.x.subarray(0, size);
    const moves = x.map((position, j) => this.inward(point, j, PATTERN_STEP * Math.max(Math.abs(position), 0.1)) / 2);
    const center = x.map((position, j) => position + moves[j] * Math.abs(irregular(j, draw + MOST_DETECTIONS)));
    function* gradientAt(moved: Float64Array): Subtask<Float64Array | undefined> {
      const task = source.differentiate(moved);
      return outcomeOf(task, yield task)?.lagrangianGradient(
        weights,
        new Float64Array(size),
        Number(source.ofObjective),
      );
    }
    const base = yield* gradientAt(center);
    function* changedRows(columns: readonly number[]): Subtask<number[] | undefined> {
      const moved = center.slice();
      for (const j of columns) moved[j] += moves[j] * Math.abs(irregular(j));
      const gradient = yield* gradientAt(moved);
      if (!base || !gradient) return undefined;
      const rows: number[] = [];
      for (let i = 0; i < size; i++) if (Math.abs(gradient[i] - base[i]) > 1e-14 * Math.abs(base[i])) rows.push(i);
      return rows;
    }
    const found = (yield* detectPattern(size, changedRows)) ?? new Array<undefined>(size).fill(undefined);
    const { pattern: old } = this;
    this.adopt(symmetric(old ? found.map((row, i) => row && old[i] && [...row, ...old[i]]) : found));
    return this.groups.length <= MOST_GROUPS ? 1 : 0;
  }

  private adopt(pattern: HessianPattern): void {
    const { members, rowsOf } = groupRuns(pattern, pattern.length);
    this.pattern = pattern;
    this.rowsOf = rowsOf;
    this.groups = [...members, ...pattern.flatMap((row, j) => (row ? [] : [[j]]))];
  }

  /** A step for variable `j` of at most this length, away from its nearer bound, that is exact in floating point. */
  private inward({ x, below, above }: Point, j: number, length: number): number {
    const step = below[j] <= above[j] ? Math.min(length, above[j] / 2) : -Math.min(length, below[j] / 2);
    return x[j] + step - x[j] || step;
  }
}

/** The union of a pattern and its transpose. A long row becomes full, and is then left out of the others. */
function symmetric(pattern: HessianPattern): HessianPattern {
  const sets = pattern.map((row) => row && new Set(row));
  pattern.forEach((row, i) => row?.forEach((j) => sets[j]?.add(i)));
  const long = sets.filter((set) => !set || set.size > LONGEST_ROW).length;
  const isFull = sets.map((set) => !set || (set.size > LONGEST_ROW && long < set.size));
  return sets.map((set, i) => (set && !isFull[i] ? [...set].filter((j) => !isFull[j]) : undefined));
}
