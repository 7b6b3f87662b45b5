import { VariableScaleTracker } from '../../verify/scales.ts';
import { EPSILON } from '../../core/numbers.ts';
import type { Request, Subtask, Task } from '../../core/protocol.ts';
import type { Space } from '../../core/space.ts';
import { allFinite, norm, subtract } from '../../linalg/vector.ts';
import type { Constraints } from './constraints.ts';
import { QuadraticProgram } from '../../parts/qp/quadratic-program.ts';
import type { Scales } from './scales.ts';

/** A point with the objective, the constraints' values and, once it has been differentiated, their derivatives. */
export class Iterate {
  readonly x: Float64Array;
  value = NaN;
  readonly values: Float64Array;
  readonly gradient: Float64Array;
  /** Row after row. */
  readonly jacobian: Float64Array;

  constructor(size: number, rows: number) {
    this.x = new Float64Array(size);
    this.values = new Float64Array(rows);
    this.gradient = new Float64Array(size);
    this.jacobian = new Float64Array(rows * size);
  }

  hasFiniteDerivatives(): boolean {
    return allFinite(this.gradient) && allFinite(this.jacobian);
  }

  /** out = ∇f − Σ multipliers[i]·∇cᵢ, the gradient of the Lagrangian. */
  lagrangianGradient(multipliers: ArrayLike<number>, out: Float64Array): Float64Array {
    const { gradient, jacobian } = this;
    const size = gradient.length;
    for (let j = 0; j < size; j++) out[j] = gradient[j];
    for (let i = 0; i < this.values.length; i++) {
      const multiplier = multipliers[i];
      if (multiplier !== 0) for (let j = 0; j < size; j++) out[j] -= multiplier * jacobian[i * size + j];
    }
    return out;
  }

  /** How much the Lagrangian is greater here than at `base`. */
  lagrangianRise(base: Iterate, multipliers: ArrayLike<number>): number {
    let rise = this.value - base.value;
    for (let i = 0; i < this.values.length; i++) rise -= multipliers[i] * (this.values[i] - base.values[i]);
    return rise;
  }
}

/** How derivatives are obtained: `exact` ones, or the coarsest differences in use. */
export type Precision = 'exact' | 'forward' | 'central';

/** Tolerances in the user's own units. Meeting any one of them is enough. */
export interface AbsoluteTolerances {
  /** A negligible gain of the objective. */
  absoluteFtol?: number;
  /** A negligible slope of the Lagrangian. */
  absoluteGtol?: number;
  /** A negligible distance. */
  absoluteXtol?: number;
}

/** What the steps and the optimality test work on: users' own problem, or that of least violation. */
export abstract class Problem {
  readonly space: Space;
  readonly constraints: Constraints;
  readonly scales: Scales;
  /** The scales that the convergence test goes by, which owe nothing to the method's. */
  readonly tracker: VariableScaleTracker;
  readonly size: number;
  readonly rows: number;
  /** Scratch for whoever needs a program over these variables and rows: its user sets it up before each solve. */
  readonly program: QuadraticProgram;
  /** Where the method stands, and the point that it is trying. */
  current: Iterate;
  trial: Iterate;
  firstValue = 0;
  /** Set once the method's Hessian has been learnt over earlier solves, and so is a good one from the first step. */
  isResumed = false;
  /** The measured noise of the objective, and then that of each row; empty while they are taken to be smooth. */
  noise: readonly number[] = [];
  absolute: AbsoluteTolerances = {};
  /** The rows that no iterate may violate. */
  keptRows: readonly number[] = [];
  /** What the method adds to the state of each iteration. */
  details: (() => object) | undefined = undefined;

  constructor(constraints: Constraints, scales: Scales) {
    this.space = constraints.space;
    this.constraints = constraints;
    this.scales = scales;
    this.tracker = new VariableScaleTracker(this.space);
    this.size = this.space.size;
    this.rows = constraints.count;
    this.program = new QuadraticProgram(this.size, this.rows, constraints.run);
    this.current = new Iterate(this.size, this.rows);
    this.trial = new Iterate(this.size, this.rows);
  }

  /** Requests the objective at a point whose constraints have been evaluated. The caller stores the reply. */
  abstract valueAt(point: Iterate): Request;
  /** Requests the derivatives at a point whose values are known. */
  abstract differentiate(point: Iterate): Request;
  /** Ends an iteration at the current point. */
  abstract report(): Request;
  /** The last value of the objective that was not finite, as users' code gave it. */
  abstract readonly lastNonFinite: number;
  abstract precision(): Precision;
  /** Whether the objective's gradient costs no more than a call. */
  abstract hasCheapGradient(): boolean;
  /** Moves from forward to central differences. Returns false when there is nothing finer. */
  abstract refine(): boolean;
  /** Chooses the order of every difference, with no new test of the steps. */
  abstract setCentral(isCentral: boolean): void;
  /** Measures the noise at the current point. Returns true if there is some, and differences now allow for it. */
  abstract adaptToNoise(): Task<boolean>;

  /** Whether the current point is good enough to stop at without being optimal. */
  isSufficient(): boolean {
    return false;
  }

  /** Requests the constraints at a point. The reply is +Infinity if one is not finite. */
  constrain(point: Iterate): Request {
    return this.constraints.values(point.x, point.values);
  }

  /** Requests the constraints and then the objective at a point. The reply is 1 if all are finite, and otherwise 0. */
  *evaluate(point: Iterate): Subtask {
    point.value = (yield this.constrain(point)) < Infinity ? yield this.valueAt(point) : Infinity;
    return point.value < Infinity ? 1 : 0;
  }

  /** Puts the trial point at current + length·direction, within the bounds. */
  aim(length: number, direction: Float64Array): Iterate {
    const { current, trial } = this;
    for (let j = 0; j < this.size; j++) trial.x[j] = current.x[j] + length * direction[j];
    this.space.project(trial.x);
    return trial;
  }

  /**
   * Differentiates the trial point and makes it the current one; the old one becomes `trial`. The reply is 0, and
   * nothing moves, if a kept row is violated or a derivative is not finite.
   */
  *commit(): Subtask {
    const { trial: reached, constraints } = this;
    for (const row of this.keptRows) {
      if (constraints.excess(row, reached.values[row]) > constraints.tolerances[row]) return 0;
    }
    yield this.differentiate(reached);
    if (!reached.hasFiniteDerivatives()) return 0;
    this.trial = this.current;
    this.current = reached;
    this.scales.visit(reached);
    this.tracker.visit(reached.x);
    return 1;
  }

  /** Whether a step of this gain and length, from a point of this slope, is within an absolute tolerance. */
  isAbsolutelySmall(gain: number, slope: number, length: number): boolean {
    const { absoluteFtol = 0, absoluteGtol = 0, absoluteXtol = 0 } = this.absolute;
    return Math.abs(gain) < absoluteFtol || Math.abs(slope) < absoluteGtol || length < absoluteXtol;
  }

  /** Whether the way from the current point to a lower one is within an absolute tolerance. */
  isAbsolutelyNear({ x, value }: Iterate): boolean {
    const gain = this.current.value - value;
    const length = norm(subtract(x, this.current.x, new Float64Array(x.length)));
    return this.isAbsolutelySmall(gain, (2 * gain) / length, length);
  }

  /** Limits each variable's scale to the size that the check goes by, where that is far less. Says whether any was. */
  shortenScales(): boolean {
    const { limits, differenceLengths } = this.scales;
    let hasChanged = false;
    this.current.x.forEach((position, j) => {
      const size = this.tracker.size(j, position);
      if (differenceLengths[j] < 100 * size) return;
      limits[j] = size;
      hasChanged = true;
    });
    if (hasChanged) this.scales.visit(this.current);
    return hasChanged;
  }

  isFeasible(point = this.current): boolean {
    return this.constraints.isFeasible(point.values);
  }

  /** The largest violation as a fraction of its row's size. */
  relativeViolation({ values }: Iterate = this.current): number {
    const { constraints, scales } = this;
    let largest = 0;
    for (let i = 0; i < this.rows; i++) largest = Math.max(largest, constraints.excess(i, values[i]) / scales.rows[i]);
    return largest;
  }

  /** The exact penalty: Σ |weights[i]|·(violation of row i). */
  penalty(values: Float64Array, weights: ArrayLike<number>): number {
    let sum = 0;
    for (let i = 0; i < this.rows; i++) sum += Math.abs(weights[i]) * this.constraints.excess(i, values[i]);
    return sum;
  }

  /**
   * The size of the objective itself, or of its fall since the start. No gain that matters beside this is negligible,
   * however short its step: a variable may be large and the functions still turn within a small part of it.
   */
  objectiveScale(): number {
    const { value } = this.current;
    return Math.max(Math.abs(value), Math.abs(this.firstValue - value));
  }

  /** A direction of about the variables' size that moves each away from its nearer bound, and favours no pattern. */
  inward(): Float64Array {
    const { space, scales } = this;
    return this.current.x.map((position, j) => {
      const side = space.upper[j] - position >= position - space.lower[j] ? 1 : -1;
      return (side * scales.variables[j]) / Math.sqrt(j + 2);
    });
  }

  /** The uncertainty of a row's value. */
  rowNoise(row: number): number {
    return Math.max(EPSILON * this.scales.terms[row], this.noise.length > 0 ? this.noise[row + 1] : 0);
  }

  /** The uncertainty of the objective plus the constraints times these weights, near the current point. */
  valueNoise(weights: ArrayLike<number>): number {
    let sum = Math.max(EPSILON * Math.abs(this.current.value), this.noise.length > 0 ? this.noise[0] : 0);
    for (let i = 0; i < this.rows; i++) sum += Math.abs(weights[i]) * this.rowNoise(i);
    return sum;
  }
}
