// Feasibility restoration (Wächter and Biegler 2006, section 3.3), in the Euclidean norm: the same method minimizes
// ½·ρ·‖r‖² subject to c(x) − r = s. It needs one more variable for each row, and no more bounds.
import { outcomeOf, type Request, type Subtask, type Task } from '../../../core/protocol.ts';
import { maxNorm } from '../../../linalg/vector.ts';
import { Assembly } from './assembly.ts';
import { CentralPath, type Goal } from './central-path.ts';
import { leaveSaddle } from './curvature-probes.ts';
import { PrimalDual } from './primal-dual.ts';
import { Point, type Curvature, type Program } from './program.ts';
import type { ScaledProgram } from './scaled-program.ts';

/** The size of the multipliers at the start of a restoration. */
const PENALTY = 1000;
/** The violation is least once the error of its conditions is this fraction of the multipliers. */
const STATIONARY = 1e-9;
const MOST_RESTARTS = 3;

/** `least`: the violation is at a local minimum. */
export type Restored = 'restored' | 'least' | 'blocked';

class LeastViolation implements Program {
  readonly size: number;
  readonly rows: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** ρ */
  weight = 1;
  /** The point of the original program that was last evaluated. */
  readonly inner: Point;
  private readonly original: ScaledProgram;
  private readonly jacobian: Assembly;
  private readonly hessian: Assembly;

  constructor(original: ScaledProgram) {
    const { size, rows } = original;
    const widen = (bounds: Float64Array, open: number): Float64Array => {
      const wide = new Float64Array(size + 2 * rows).fill(open);
      wide.set(bounds.subarray(0, size));
      wide.set(bounds.subarray(size), size + rows);
      return wide;
    };
    this.original = original;
    this.size = size + rows;
    this.rows = rows;
    this.lower = widen(original.lower, -Infinity);
    this.upper = widen(original.upper, Infinity);
    this.inner = new Point(original);
    this.jacobian = new Assembly(rows, this.size);
    this.hessian = new Assembly(this.size, this.size);
  }

  *evaluate(point: Point): Subtask {
    const { inner, original, rows } = this;
    for (const part of ['x', 'below', 'above'] as const) {
      inner[part].set(point[part].subarray(0, original.size));
      inner[part].set(point[part].subarray(this.size), original.size);
    }
    if (!(yield original.evaluate(inner))) return 0;
    point.value = 0;
    for (let i = 0; i < rows; i++) {
      const residual = point.x[original.size + i];
      point.values[i] = inner.values[i] - residual;
      point.value += (this.weight * residual * residual) / 2;
    }
    return 1;
  }

  *differentiate(point: Point): Subtask {
    const { inner, original, jacobian } = this;
    if (!(yield original.differentiate(inner))) return 0;
    jacobian.addMatrix(inner.jacobian);
    for (let i = 0, j = original.size; i < this.rows; i++, j++) {
      jacobian.add(i, j, -1);
      point.gradient[j] = this.weight * point.x[j];
    }
    point.jacobian = jacobian.finish();
    return 1;
  }

  /** The paper's term of proximity, √μ·‖x − x₀‖²/2, only damps the steps here, so that it moves no minimum. */
  *curvature({ x }: Point, multipliers: Float64Array, barrier: number): Subtask<Curvature> {
    const { original, hessian, size } = this;
    const task = original.hessian.at(this.inner, multipliers, 0);
    const { matrix, lowRank } = outcomeOf(task, yield task);
    hessian.addMatrix(matrix);
    const damping = Math.min(Math.sqrt(barrier), 10 * barrier);
    for (let j = 0; j < size; j++)
      hessian.add(j, j, j < original.size ? damping / Math.max(1, x[j] ** 2) : this.weight);
    const widened = lowRank.map(({ vector, sign }) => {
      const wide = new Float64Array(size);
      wide.set(vector);
      return { vector: wide, sign };
    });
    return { matrix: hessian.finish(), lowRank: widened };
  }

  report(): Request {
    return this.original.report(this.inner);
  }
}

export class Restoration {
  private readonly program: LeastViolation;
  private readonly state: PrimalDual;

  constructor(original: ScaledProgram) {
    this.program = new LeastViolation(original);
    this.state = new PrimalDual(this.program);
  }

  /** Lowers the violation until a point `isEnough`. However it ends, `outer` moves to where it did. */
  *restore(outer: PrimalDual, isEnough: (point: Point) => boolean): Task<Restored> {
    const { program, state } = this;
    const goal: Goal<Restored> = {
      damps: true,
      isReached: () => (isEnough(program.inner) ? 'restored' : undefined),
      examine: () => this.examine(),
      gapWanted: () => 1e-7 * state.point.value,
    };
    let ending: Restored = 'blocked';
    for (let round = 0; round <= MOST_RESTARTS; round++) {
      const before = outer.point.infeasibility();
      if (!(before > 0) || !(yield this.begin(outer))) break;
      ending = yield* new CentralPath(state).follow(goal);
      if (!(yield this.moveOuter(outer))) return 'blocked';
      if (ending === 'restored') break;
      if (ending === 'blocked' && state.errors(0).dual <= Math.sqrt(STATIONARY) * maxNorm(state.multipliers))
        ending = 'least';
      // A violation that has fallen far is weighed afresh before it counts as least.
      if (outer.point.infeasibility() > (ending === 'least' ? 1e-3 : 0.9) * before) break;
    }
    return ending;
  }

  private *examine(): Task<'least' | 'moved' | undefined> {
    const { program, state } = this;
    const { dual, primal, gap } = state.errors(0);
    const size = maxNorm(state.multipliers);
    const negligible = 1e-6 * state.point.value;
    if (!(dual <= STATIONARY * size && primal * program.weight <= 1e-6 * size && gap <= negligible)) return undefined;
    // Where a row's gradient vanishes, as that of x² = 1 does at 0, its violation may be greatest.
    return state.shift > state.damping && (yield leaveSaddle(state, state.shift, negligible)) ? 'moved' : 'least';
  }

  private *begin(outer: PrimalDual): Subtask {
    const { program, state } = this;
    const { point } = state;
    const { size, rows } = outer.program;
    const residuals = outer.residuals(outer.point, new Float64Array(rows));
    for (const part of ['x', 'below', 'above'] as const) {
      point[part].fill(Infinity).set(outer.point[part].subarray(0, size));
      point[part].set(outer.point[part].subarray(size), size + rows);
    }
    point.x.set(residuals, size);
    const largest = maxNorm(residuals);
    state.damping = 0;
    program.weight = PENALTY / largest;
    state.barrier = Math.max(Math.min(outer.barrier, 100 * largest), largest);
    for (let i = 0; i < rows; i++) state.multipliers[i] = -program.weight * residuals[i];
    state.setDuals((distance) => Math.min(state.barrier / distance, PENALTY));
    return (yield program.evaluate(point)) && (yield program.differentiate(point));
  }

  private *moveOuter(outer: PrimalDual): Subtask {
    const { program, state } = this;
    const { point, trial } = outer;
    const { size } = outer.program;
    for (const part of ['x', 'below', 'above'] as const) {
      trial[part].set(state.point[part].subarray(0, size));
      trial[part].set(state.point[part].subarray(program.size), size);
    }
    if (!(yield outer.program.evaluate(trial)) || !(yield outer.program.differentiate(trial))) return 0;
    outer.point = trial;
    outer.trial = point;
    return 1;
  }
}
