// Where the objective is close to quadratic, one gradient gives the exact minimum along a line, and the gradient there,
// by interpolation. With such line searches BFGS and L-BFGS take the steps of conjugate gradients (Nazareth, 1979), at
// one evaluation each. A series of them makes one iteration, which stands only if the value at its end bears it out.
import type { Objective } from '../../core/objective.ts';
import type { Subtask } from '../../core/protocol.ts';
import type { Gradient } from '../../derivatives/gradient.ts';
import { VectorStore, type Sides } from '../../kernels/vector-store.ts';
import { allFinite } from '../../linalg/vector.ts';
import { copyIterate, swapIterates, type Iterate } from '../../parts/iterate.ts';
import type { LineSearcher } from '../../parts/line-search/line.ts';
import { MODEL_ERROR, ROUNDING } from '../../verify/thresholds.ts';
import { multipleWithin } from '../bounded/box.ts';
import type { Convergence } from './convergence.ts';

/** A line is a parabola if the trapezoidal rule on its slopes gives its decrease to this fraction. */
const TRAPEZOID_ERROR = 0.02;
const MOST_STEPS = 16;
/** A series ends at a step that is not within this factor of the one proposed: interpolation would magnify errors. */
const MOST_FACTOR = 10;
/**
 * Conjugate gradients end after n steps only if the function was quadratic from the first, so they are restarted after
 * this many times n. Rounding can make them take far longer, so each restart doubles the wait.
 */
const FIRST_PERIOD = 1.2;

/** The method whose steps are taken. */
export interface QuasiNewton {
  /** Writes a step that stays within the box. */
  propose(from: Iterate, out: Float64Array): unknown;
  /** Learns from a move, which was `multiple` times the one proposed. */
  learn?(from: Iterate, to: Iterate, multiple: number): void;
  /** Forgets its curvature. A method that keeps the whole matrix has no need to. */
  restart?(): void;
  /** Where its iterates are kept, and its bounds. */
  store?: VectorStore;
  sides?: Sides;
}

/** The internal option by which the default method adds these steps to BFGS and L-BFGS-B. */
export interface WithQuadraticSteps {
  quadraticSteps?: typeof QuadraticSteps;
}

export class QuadraticSteps {
  /** Whether the last series ended because the convergence test is due. */
  isDue = false;
  private readonly objective: Objective;
  private readonly gradient: Gradient;
  private readonly convergence: Convergence;
  private readonly method: QuasiNewton;
  private readonly store: VectorStore;
  private readonly from: Iterate;
  private readonly to: Iterate;
  private readonly step: Float64Array;
  /** How many line searches in a row have met parabolas, and how many must. Each series that fails doubles that. */
  private parabolas = 0;
  private needed = 1;
  /** The steps since the last restart, and how many call for the next. */
  private steps = 0;
  private period: number;

  /** It takes five vectors from the method's store. */
  constructor(objective: Objective, gradient: Gradient, convergence: Convergence, method: QuasiNewton) {
    const { store = new VectorStore(objective.space.size) } = method;
    this.objective = objective;
    this.gradient = gradient;
    this.convergence = convergence;
    this.method = method;
    this.store = store;
    this.from = { x: store.create(), value: NaN, gradient: store.create() };
    this.to = { x: store.create(), value: NaN, gradient: store.create() };
    this.step = store.create();
    this.period = FIRST_PERIOD * objective.space.size;
  }

  /** An objective that has been undefined somewhere may have a gradient that cannot be called there. */
  get isReady(): boolean {
    return this.parabolas >= this.needed && this.objective.lastNonFinite === 0;
  }

  /** Notes a line search that has just ended on a step of this length. */
  observe({ value, slope, stepSlope, reached }: LineSearcher, length: number): void {
    const decrease = value - reached.value;
    const isParabola = Math.abs(decrease + (length * (slope + stepSlope)) / 2) <= TRAPEZOID_ERROR * decrease;
    this.parabolas = isParabola ? this.parabolas + 1 : 0;
  }

  /** Takes a series of steps. The reply is 1 if it has moved `current`, and otherwise 0. */
  *advance(current: Iterate): Subtask {
    const { objective, gradient, method, store, from, to, step } = this;
    let predicted = 0;
    let multiple = 0;
    let isSteady = true;
    copyIterate(current, from);
    this.isDue = false;
    if (this.steps > this.period) {
      method.restart?.();
      this.steps = 0;
      this.period *= 2;
    }
    for (let count = 1; ; count++) {
      this.steps++;
      method.propose(from, step);
      const slope = store.dot(from.gradient, step);
      if (!(slope < 0 && slope > -Infinity)) break;
      yield gradient.at(this.moveBy(1), NaN, to.gradient);
      store.subtract(to.gradient, from.gradient, to.gradient);
      const curvature = store.dot(to.gradient, step);
      const exact = -slope / curvature;
      if (!(exact > 0 && exact < Infinity)) break;
      isSteady = exact < MOST_FACTOR && exact > 1 / MOST_FACTOR;
      multiple = Math.min(exact, MOST_FACTOR);
      if (multiple > 1) multiple = Math.min(multiple, Math.max(1, multipleWithin(store, method.sides, from.x, step)));
      this.moveBy(multiple);
      store.sum(from.gradient, multiple, to.gradient, to.gradient);
      predicted -= multiple * (slope + (multiple * curvature) / 2);
      to.value = current.value - predicted;
      this.isDue = this.convergence.isDue(to);
      if (count === MOST_STEPS || this.isDue || !isSteady) break;
      method.learn?.(from, to, multiple);
      swapIterates(to, from);
      multiple = 0;
    }
    if (!(predicted > 0)) return this.giveUp();

    const end = multiple > 0 ? to : from;
    end.value = yield objective.value(end.x);
    const decrease = current.value - end.value;
    if (!(decrease >= Math.max(0, MODEL_ERROR * predicted - ROUNDING * Math.abs(end.value)))) return this.giveUp();
    yield gradient.at(end.x, end.value, end.gradient);
    if (!allFinite(end.gradient)) return this.giveUp();
    if (multiple > 0) method.learn?.(from, to, multiple);
    swapIterates(end, current);
    if (multiple > 0 && isSteady && Math.abs(decrease - predicted) <= MODEL_ERROR * predicted) this.needed = 1;
    else this.parabolas = 0;
    return 1;
  }

  private moveBy(multiple: number): Float64Array {
    const { x } = this.to;
    this.store.sum(this.from.x, multiple, this.step, x);
    if (this.method.sides) this.store.clamp(x, this.method.sides);
    return x;
  }

  private giveUp(): number {
    this.parabolas = 0;
    this.needed *= 2;
    return 0;
  }
}
