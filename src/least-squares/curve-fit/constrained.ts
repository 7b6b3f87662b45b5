// The augmented Lagrangian in Powell's form, which is a sum of squares: each constraint adds the residual
// weight·(c + shift − its nearest allowed value), and the shifts carry the multipliers (Nocedal and Wright, 17.3).
import { BestPoint } from '../../core/best-point.ts';
import { brief, clamp } from '../../core/numbers.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import { VectorFunction } from '../../core/vector-function.ts';
import { Jacobian } from '../../derivatives/jacobian.ts';
import { foldRows } from '../../kernels/fold.ts';
import { Matrix, times } from '../../linalg/matrix.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { norm } from '../../linalg/vector.ts';
import { readBlocks, readSides } from '../../minimize/constrained/block.ts';
import type { SquaresMethod, SquaresModel, SquaresOptions, SquaresOutcome } from '../model.ts';
import { unitColumns } from './covariance.ts';

const MOST_ROUNDS = 12;
/** A constraint's residual outweighs the data along its gradient by 10 at first, and at most by this. */
const GREATEST_WEIGHT = 1e4;
/** A constraint holds when mending it would change the residuals by less than this share. */
const FEASIBLE = 1e-9;

interface Row {
  label: string;
  lower: number;
  upper: number;
  /** At the current point and at the last trial. */
  value: number;
  trial: number;
  gradient: Float64Array;
  weight: number;
  shift: number;
}

/** The rows of the option `constraints`, over the free parameters. */
export class FitConstraints {
  readonly rows: Row[] = [];
  private readonly blocks;

  constructor(run: Run, space: Space, constraints: unknown) {
    this.blocks = readBlocks(run, space, constraints).map((block) => {
      const { source: given } = block;
      const whole = new Float64Array(space.shape.size);
      const linear = (matrix: Matrix) => ({
        value: (point: unknown) => (space.shape.read(point, 'x', whole), times(matrix, whole, block.values)),
        jacobian: () => matrix,
      });
      const source =
        given instanceof SparseMatrix
          ? new VectorFunction(run, space, linear(given.toDense()), { what: block.label, counts: 0 })
          : given;
      const { jacobian } = block.given as { jacobian?: never };
      return { block, source, slopes: new Jacobian(source, { jacobian, differences: 'central' }), rows: [] as Row[] };
    });
  }

  /** The constraints that hold a solution: equalities, and inequalities that press on it. */
  get active(): Row[] {
    return this.rows.filter(({ lower, upper, shift }) => lower === upper || shift !== 0);
  }

  *measure(x: Float64Array): Task<void> {
    for (const { block, source, rows } of this.blocks) {
      const values = yield* source.first(x);
      if (rows.length === 0) {
        const [lower, upper]: number[][] = [[], []];
        readSides(block, values.length, lower, upper);
        const blank = { label: block.label, value: 0, trial: 0, gradient: x, weight: 0, shift: 0 };
        rows.push(...lower.map((low, i) => ({ ...blank, lower: low, upper: upper[i] })));
        this.rows.push(...rows);
      }
      rows.forEach((row, i) => (row.trial = values[i]));
    }
  }

  *differentiate(x: Float64Array): Task<void> {
    for (const { slopes, rows } of this.blocks) {
      const matrix = new Matrix(rows.length, x.length);
      const values = Float64Array.from(rows, (row) => row.value);
      yield slopes.rows(x, values, matrix.data);
      rows.forEach((row, i) => (row.gradient = matrix.row(i)));
    }
  }
}

const excess = (row: Row, value: number): number => value + row.shift - clamp(value + row.shift, row.lower, row.upper);

/** A fit's sum of squares with the constraints' residuals below it. */
class Augmented implements SquaresModel {
  readonly run: Run;
  readonly space: Space;
  readonly rows: number;
  readonly dataNorm: number;
  readonly best: BestPoint;
  readonly residuals = undefined;
  private readonly model: SquaresModel;
  private readonly constraints: FitConstraints;

  constructor(model: SquaresModel, constraints: FitConstraints, start: Float64Array) {
    this.model = model;
    this.constraints = constraints;
    this.run = model.run;
    this.space = model.space;
    this.rows = model.rows;
    this.dataNorm = Math.hypot(model.dataNorm, ...constraints.active.map((row) => row.weight * row.value));
    this.best = new BestPoint(start);
  }

  get derivatives(): SquaresModel['derivatives'] {
    return this.model.derivatives;
  }

  *measure(x: Float64Array): Subtask {
    const misfit = yield this.model.measure(x);
    yield* this.constraints.measure(x);
    const total = Math.hypot(misfit, ...this.constraints.rows.map((row) => row.weight * excess(row, row.trial)));
    this.best.offer(x, total);
    return total < Infinity ? total : Infinity;
  }

  keep(): void {
    this.model.keep();
    for (const row of this.constraints.rows) row.value = row.trial;
  }

  *linearize(x: Float64Array, triangle: Float64Array): Subtask {
    yield this.model.linearize(x, triangle);
    yield* this.constraints.differentiate(x);
    const width = x.length + 1;
    const rows: ArrayLike<number>[] = Array.from({ length: width }, (_, i) => triangle.subarray(i * width));
    for (const row of this.constraints.rows) {
      const residual = excess(row, row.value);
      if (residual || row.lower === row.upper)
        rows.push([...row.gradient, residual].map((entry) => row.weight * entry));
    }
    triangle.set(foldRows(rows, width));
    return 0;
  }

  refine(): boolean {
    return this.model.refine();
  }
}

/** Minimizes a sum of squares from `x` under constraints. `reach` hears of the best point of each round. */
export function* solveConstrained(
  model: SquaresModel,
  constraints: FitConstraints,
  x: Float64Array,
  { method, options }: { method: SquaresMethod; options: SquaresOptions },
  reach: (best: BestPoint) => void,
): Task<SquaresOutcome> {
  const triangle = new Float64Array((x.length + 1) ** 2);
  const { rows } = constraints;
  for (const row of rows) row.shift = row.weight = 0;
  let outcome: SquaresOutcome | undefined;
  for (let round = 0; ; round++) {
    const misfit = yield model.measure(x);
    yield* constraints.measure(x);
    new Augmented(model, constraints, x).keep();
    const broken = rows.find((row) => !Number.isFinite(row.value));
    if (broken)
      return {
        status: 'not-finite',
        message: `${broken.label} is ${broken.value} at the initial guess.`,
        x,
        norm: Infinity,
      };
    yield model.linearize(x, triangle);
    yield* constraints.differentiate(x);
    const { lengths } = unitColumns(triangle, x.length);
    let violated: Row | undefined;
    for (const row of rows) {
      // How much the residuals change for each unit of the constraint, along its gradient.
      const rate = 1 / norm(row.gradient.map((slope, j) => (lengths[j] > 0 ? slope / lengths[j] : 0)));
      const unit = rate > 0 && rate < Infinity ? rate : (misfit || 1) / (Math.abs(excess(row, row.value)) || 1);
      const shift = outcome ? excess(row, row.value) : 0;
      const allowed = (FEASIBLE * misfit + 1e-13 * model.dataNorm) / unit + 1e-13 * Math.abs(row.value);
      if (!(Math.abs(shift - row.shift) <= allowed)) violated = row;
      const weight = unit * Math.min(10 ** (round + 1), GREATEST_WEIGHT);
      row.shift = shift * (row.weight / weight) ** 2;
      row.weight = weight;
    }
    if (outcome && !violated) return { ...outcome, norm: misfit };
    if (violated && round === MOST_ROUNDS) {
      const { label, value, lower, upper } = violated;
      const message = `${label} is still violated by ${brief(Math.abs(value - clamp(value, lower, upper)))}. Check that the constraints and bounds can all hold, or try another initial guess.`;
      return { status: 'infeasible', message, x, norm: Infinity };
    }
    const augmented = new Augmented(model, constraints, x);
    reach(augmented.best);
    const start = { x, norm: yield augmented.measure(x) };
    augmented.keep();
    outcome = yield* method.solve(augmented, start, options);
    x = outcome.x.slice();
  }
}
