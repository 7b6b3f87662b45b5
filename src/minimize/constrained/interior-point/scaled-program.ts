import { clamp } from '../../../core/numbers.ts';
import type { Objective } from '../../../core/objective.ts';
import type { Request, Subtask } from '../../../core/protocol.ts';
import type { Run } from '../../../core/run.ts';
import { Gradient } from '../../../derivatives/gradient.ts';
import { allFinite, maxNorm } from '../../../linalg/vector.ts';
import type { Constraints } from '../constraints.ts';
import { Assembly, Term } from './assembly.ts';
import { blockJacobian, freePositions, type BlockJacobian } from './block-jacobian.ts';
import { SparseLagrangianHessian, type SparseHessianOptions } from './hessian.ts';
import type { Curvature, Point, Program } from './program.ts';

/**
 * Each function is scaled for its largest slope at the start to lie between these (Wächter and Biegler, section 3.8).
 */
const LEAST_SLOPE = 0.1;
const LARGEST_SLOPE = 100;
/** A variable within this factor of 1 keeps its units. */
const USUAL_SIZE = 1e3;
/** The sides of an inequality are moved out by this fraction of its tolerance, so that there is always an interior. */
const RELAXATION = 0.01;
/** A row whose gradient vanishes at the solution keeps this fraction of the size that it had. */
const LEAST_SHARE = 1e-4;

/** Users' problem in units of its own. Every factor is a power of two, so that no bound or value is rounded. */
export class ScaledProgram implements Program {
  readonly run: Run;
  readonly size: number;
  readonly rows: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly objective: Objective;
  readonly constraints: Constraints;
  readonly gradient: Gradient;
  readonly jacobians: BlockJacobian[];
  readonly hessian: SparseLagrangianHessian;
  readonly positions: Int32Array;
  /** Users' variables are ours times these, and our functions are theirs times those. */
  readonly units: Float64Array;
  readonly rowFactors: Float64Array;
  /** The units again, over all of users' variables. */
  readonly allUnits: Float64Array;
  objectiveFactor = 1;
  /** What the method adds to the state of each iteration. */
  details: (() => object) | undefined = undefined;
  private readonly assembly: Assembly;
  private readonly terms: (Term | undefined)[];
  private readonly largestRows: Float64Array;
  private readonly x: Float64Array;
  private readonly values: Float64Array;

  /** The constraints must have had their first call. */
  constructor(objective: Objective, constraints: Constraints, options: SparseHessianOptions) {
    const { space } = objective;
    this.run = objective.run;
    this.size = space.size;
    this.rows = constraints.count;
    this.objective = objective;
    this.constraints = constraints;
    this.lower = new Float64Array(this.size + this.rows);
    this.upper = new Float64Array(this.size + this.rows);
    this.units = new Float64Array(this.size).fill(1);
    this.rowFactors = new Float64Array(this.rows).fill(1);
    this.positions = freePositions(space);
    this.gradient = new Gradient(objective, options);
    this.jacobians = constraints.blocks
      .filter(({ values }) => values.length > 0)
      .map((block) => blockJacobian(block, space, this.positions, options));
    this.assembly = new Assembly(this.rows, this.size);
    this.allUnits = new Float64Array(space.shape.size).fill(1);
    const allRows = new Int32Array(this.rows).map((_, i) => i);
    this.terms = this.jacobians.map(({ matrix, block: { offset } }) => {
      const layout = { rows: allRows.subarray(offset), rowFactors: this.rowFactors.subarray(offset) };
      return matrix && new Term(matrix, { ...layout, columns: this.positions, columnFactors: this.allUnits });
    });
    this.largestRows = new Float64Array(this.rows);
    this.x = new Float64Array(this.size);
    this.values = new Float64Array(this.rows);
    this.hessian = new SparseLagrangianHessian(this, options);
  }

  get hasExactSlopes(): boolean {
    return !this.gradient.differences && this.jacobians.every(({ differences }) => !differences);
  }

  /** Moves from forward to central differences. Returns false when there is nothing finer. */
  refine(): boolean {
    const refined = this.jacobians.map(({ differences }) => differences?.refine?.());
    return this.gradient.refine() || refined.includes(true);
  }

  /** Users' variables at a point, valid until the next call. */
  variables({ x }: Pick<Point, 'x'>): Float64Array {
    for (let j = 0; j < this.size; j++) this.x[j] = x[j] * this.units[j];
    return this.objective.space.project(this.x);
  }

  /** Users' constraints at a point, likewise. */
  constraintValues({ values }: Point): Float64Array {
    for (let i = 0; i < this.rows; i++) this.values[i] = values[i] / this.rowFactors[i];
    return this.values;
  }

  isFeasible(point: Point): boolean {
    return this.constraints.isFeasible(this.constraintValues(point));
  }

  *evaluate(point: Point): Subtask {
    const { values } = point;
    const x = this.variables(point);
    if (this.rows > 0 && !((yield this.constraints.values(x, values)) < Infinity)) return 0;
    for (let i = 0; i < this.rows; i++) values[i] *= this.rowFactors[i];
    point.value = this.objectiveFactor * (yield this.objective.value(x));
    return Number.isFinite(point.value) ? 1 : 0;
  }

  *differentiate(point: Point, ofObjective = true, ofRows = true): Subtask {
    const { units, rowFactors, objectiveFactor, assembly } = this;
    const x = this.variables(point);
    if (ofObjective) {
      yield this.gradient.at(x, point.value / objectiveFactor, point.gradient);
      for (let j = 0; j < this.size; j++) point.gradient[j] *= objectiveFactor * units[j];
    }
    if (!ofRows) return allFinite(point.gradient) ? 1 : 0;
    for (const { block, differences, entries } of this.jacobians) {
      const { offset, values } = block;
      if (differences) {
        for (let i = 0; i < values.length; i++) values[i] = point.values[offset + i] / rowFactors[offset + i];
        // A constraint near zero hides how much its terms round, so no step shrinks with its variable.
        units.forEach((unit, j) => (differences.scales.floor[j] = unit / 10));
      }
      yield entries(x, (i, j, slope) => assembly.add(offset + i, j, slope * rowFactors[offset + i] * units[j]));
    }
    for (const term of this.terms) if (term) assembly.addTerm(term);
    point.jacobian = assembly.finish();
    return allFinite(point.gradient) && allFinite(point.jacobian.values) ? 1 : 0;
  }

  curvature(point: Point, multipliers: Float64Array): Subtask<Curvature> {
    return this.hessian.at(point, multipliers, 1);
  }

  report(point: Point): Request {
    const { objective, constraints } = this;
    this.visit(point);
    const value = point.value / this.objectiveFactor;
    const details = (): object => ({
      ...(this.rows > 0 && { violation: constraints.violation(this.constraintValues(point)) }),
      ...this.details?.(),
    });
    return objective.report(this.variables(point), value, details);
  }

  /**
   * Brings the constraints' tolerances up to date at a point that has been differentiated, and offers it as the best.
   */
  visit(point: Point): void {
    const { constraints, largestRows, rowFactors } = this;
    if (this.rows === 0) return;
    for (let i = 0; i < this.rows; i++) {
      const terms = point.rowTerms(i, 1);
      largestRows[i] = Math.max(largestRows[i], Math.min(terms, 1));
      constraints.setSize(i, Math.max(terms, LEAST_SHARE * largestRows[i]) / rowFactors[i]);
    }
    const value = point.value / this.objectiveFactor;
    constraints.offer(this.objective, this.variables(point), value, this.constraintValues(point));
  }

  /** Chooses the units from a start that has been differentiated in users' own, and converts that point. */
  scale(start: Point): void {
    const { size, rows, units, rowFactors, constraints, lower, upper } = this;
    const { x, gradient, values, jacobian } = start;
    const { space } = this.objective;
    const lengths = influenceLengths(start, constraints);
    for (let j = 0; j < size; j++) {
      const width = space.upper[j] - space.lower[j];
      const typical = Math.min(Math.max(Math.abs(x[j]), Math.min(lengths[j], 1)), width);
      if (typical > USUAL_SIZE || typical < 1 / USUAL_SIZE) units[j] = powerOfTwo(typical);
      x[j] /= units[j];
      gradient[j] *= units[j];
      lower[j] = space.lower[j] / units[j];
      upper[j] = space.upper[j] / units[j];
    }
    this.allUnits.set(space.pad(units, 1));
    this.objectiveFactor = factorFor(maxNorm(gradient), Math.abs(start.value) / size);
    start.value *= this.objectiveFactor;
    for (let j = 0; j < size; j++) gradient[j] *= this.objectiveFactor;
    for (let i = 0; i < rows; i++) {
      const [from, to] = [jacobian.starts[i], jacobian.starts[i + 1]];
      let slope = 0;
      for (let k = from; k < to; k++)
        slope = Math.max(slope, Math.abs((jacobian.values[k] *= units[jacobian.indices[k]])));
      rowFactors[i] = factorFor(slope, Math.max(constraints.excess(i, values[i]), slackOf(constraints, i, values[i])));
      for (let k = from; k < to; k++) jacobian.values[k] *= rowFactors[i];
      values[i] *= rowFactors[i];
    }
    this.visit(start);
    for (let i = 0; i < rows; i++) {
      const [low, high] = [constraints.lower[i], constraints.upper[i]];
      const margin = low < high ? RELAXATION * Math.min(constraints.tolerances[i], 1e-8 / rowFactors[i]) : 0;
      lower[size + i] = (low - margin) * rowFactors[i];
      upper[size + i] = (high + margin) * rowFactors[i];
    }
  }
}

/** For each variable, how far it must move to change some function by the size of all its terms, to first order. */
function influenceLengths(start: Point, constraints: Constraints): Float64Array {
  const { starts, indices, values } = start.jacobian;
  const terms = Math.abs(start.value) + start.objectiveTerms();
  const lengths = start.gradient.map((slope) => terms / Math.abs(slope) || Infinity);
  start.values.forEach((value, i) => {
    const change = Math.max(start.rowTerms(i) + constraints.excess(i, value), slackOf(constraints, i, value));
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      lengths[indices[k]] = Math.min(lengths[indices[k]], change / Math.abs(values[k]) || Infinity);
    }
  });
  return lengths;
}

function slackOf({ lower, upper }: Constraints, row: number, value: number): number {
  return Math.min(value - lower[row], upper[row] - value);
}

/** A slope may be small by accident, so a function is scaled up only as far as its `size` is small too. */
function factorFor(slope: number, size: number): number {
  if (slope > LARGEST_SLOPE) return powerOfTwo(LARGEST_SLOPE / slope);
  const largest = Math.max(slope, size);
  return largest > 0 && largest < LEAST_SLOPE ? powerOfTwo(LEAST_SLOPE / largest) : 1;
}

function powerOfTwo(size: number): number {
  return 2 ** clamp(Math.round(Math.log2(size)), -300, 300);
}
