// The first-order conditions that `trust-constr` reports, measured at one point. With SciPy's signs the Lagrangian is
// f + v·c, so a multiplier is positive at an upper limit (Nocedal and Wright, sections 12.3 and 18.1).
import type { MatrixLike } from '../../core/point.ts';
import { Jacobian, type JacobianOptions } from '../../derivatives/jacobian.ts';
import { gmresSolver } from '../../linalg/iterative/gmres.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { addScaled, dot, maxNorm, norm } from '../../linalg/vector.ts';
import { readSides } from '../bounds.ts';
import { rowsAt, type ReadConstraint } from '../constraints.ts';
import { jacobianAt } from '../jacobian-at.ts';

type Vector = Float64Array;

/** The functions and their derivatives at a point. The slope along a fixed variable is NaN if nothing supplies it. */
export interface Linearization {
  x: number[];
  gradient: number[];
  values: number[][];
  jacobians: SparseMatrix[];
}

/** Multipliers, and what they leave of the gradient. */
export interface Conditions extends Linearization {
  multipliers: Vector;
  boundMultipliers: Vector;
  slope: Vector;
  /** 1 for a row that binds and for a variable that no bound holds, 0 for the opposite, and in between on the way. */
  rowShares: Vector;
  variableShares: Vector;
}

/** A limit further off than this fraction of its size does not bind. */
const NEAR = 1e-4;
/** The step of the differences of gradients, as a fraction of the variables' sizes. */
const PRODUCT_STEP = 1e-5;
/** The point has passed the check, so a longer Newton step than this shows only that the equations are singular. */
const LONGEST_STEP = 1e-3;
const MOST_PRODUCTS = 100;

export class Lagrangian {
  private readonly constraints: readonly ReadConstraint[];
  private readonly bounds: [number, number][] | undefined;
  private readonly gradientAt: (x: number[]) => number[];
  private lower: number[] = [];
  private upper: number[] = [];

  constructor(constraints: ReadConstraint[], bounds: Lagrangian['bounds'], gradientAt: Lagrangian['gradientAt']) {
    this.constraints = constraints;
    this.bounds = bounds;
    this.gradientAt = gradientAt;
  }

  linearize(x: number[], gradient = this.gradientAt(x)): Linearization {
    const { constraints, bounds } = this;
    const values = constraints.map((constraint) => rowsAt(constraint, x));
    const sides = constraints.map(({ lower, upper }, k) => readSides({ lb: lower, ub: upper }, values[k].length));
    [this.lower, this.upper] = [0, 1].map((end) => sides.flatMap((pair) => pair[end]));
    const jacobians = constraints.map(({ matrix, fun, jacobian }) => {
      const given = matrix ?? jacobian?.(x.slice());
      const options: JacobianOptions = { differences: 'central' };
      const rows = given ?? jacobianAt(fun, x, (source) => new Jacobian(source, options), bounds);
      return SparseMatrix.from(rows as MatrixLike, "A constraint's jac", x.length);
    });
    return { x, gradient, values, jacobians };
  }

  /**
   * The least-squares multipliers. At a solution, `known` multipliers tell which limits bind. Elsewhere a multiplier
   * costs its product with the distance to its limit, as in the complementarity condition.
   */
  conditions(point: Linearization, known?: ArrayLike<number>): Conditions {
    const { x, values } = point;
    const share = (distance: number, value: number, multiplier: number): number =>
      known
        ? Number(distance <= Math.min(Math.abs(multiplier), NEAR * Math.max(1, Math.abs(value))))
        : 1 / (1 + distance ** 2);
    const rowShares = Float64Array.from(values.flat(), (value, i) => {
      const [low, high] = [this.lower[i], this.upper[i]];
      return low === high ? 1 : share(Math.max(0, Math.min(value - low, high - value)), value, known?.[i] ?? 0);
    });
    const multipliers = rowShares.map((rowShare, i) => rowShare * (known?.[i] ?? 0));
    const held = (slope: Vector): Vector =>
      slope.map((entry, j) => {
        const [low, high] = this.bounds?.[j] ?? [-Infinity, Infinity];
        return share(entry > 0 ? x[j] - low : high - x[j], x[j], entry);
      });
    const first = slopeOf(point, multipliers);
    const variableShares = held(first).map((heldShare) => 1 - heldShare);
    const project = (slope: Vector): Vector => weigh(times(point, weigh(slope, variableShares)), rowShares);
    const change = solveBy(project(first), 1e-14, (v) =>
      project(transposeTimes(point, weigh(v, rowShares))).map((entry, i) => entry + (1 - rowShares[i]) * v[i]),
    );
    addScaled(multipliers, -1, weigh(change, rowShares), multipliers);
    const whole = slopeOf(point, multipliers);
    const boundMultipliers = held(whole).map((heldShare, j) => 0 - heldShare * whole[j]);
    const slope = addScaled(whole, 1, boundMultipliers, whole);
    return { ...point, multipliers, boundMultipliers, slope, rowShares, variableShares };
  }

  /** How far each row is outside its limits; for a row that binds, how far from the nearer. */
  excesses({ values }: Linearization, binding?: Vector): Vector {
    return Float64Array.from(values.flat(), (value, i) => {
      const [above, below] = [value - this.upper[i], value - this.lower[i]];
      if (binding?.[i]) return Math.abs(above) < Math.abs(below) ? above : below;
      return above > 0 ? above : Math.min(below, 0);
    });
  }

  /** The larger of the Lagrangian's slope and the violation: what SciPy's `gtol` bounds. */
  error(at: Conditions): number {
    return Math.max(maxNorm(at.slope), maxNorm(this.excesses(at)));
  }

  /**
   * One Newton step on the equations of the limits that bind. Near a minimum values no longer tell points apart, and
   * gradients still do. Returns nothing unless the step is short, lowers the error, and stays feasible.
   */
  newtonStep(at: Conditions, sizes: Vector): Conditions | undefined {
    const { x, rowShares, variableShares, multipliers } = at;
    const slope = slopeOf(at, multipliers);
    const reach = (step: Vector): number => maxNorm(step.map((entry, j) => entry / sizes[j]));
    const moved = (step: Vector, length: number): number[] =>
      x.map((entry, j) =>
        Math.min(Math.max(entry + length * step[j], this.bounds?.[j][0] ?? -Infinity), this.bounds?.[j][1] ?? Infinity),
      );
    const product = (v: Vector): Vector => {
      const step = weigh(v.subarray(0, x.length), variableShares);
      const top = transposeTimes(at, weigh(v.subarray(x.length), rowShares));
      const length = PRODUCT_STEP / reach(step);
      if (length < Infinity) {
        const ahead = slopeOf(this.linearize(moved(step, length)), multipliers);
        top.forEach((entry, j) => (top[j] = entry + (ahead[j] - slope[j]) / length));
      }
      return Float64Array.from([...weigh(top, variableShares), ...weigh(times(at, step), rowShares)]);
    };
    const target = Float64Array.from([...at.slope, ...weigh(this.excesses(at, rowShares), rowShares)]);
    const step = weigh(solveBy(target, 1e-4, product).subarray(0, x.length), variableShares);
    if (!(reach(step) <= LONGEST_STEP)) return undefined;
    const next = this.conditions(this.linearize(moved(step, -1)), multipliers);
    const crossesAnother = this.excesses(next).some((excess, i) => excess !== 0 && !rowShares[i]);
    return !crossesAnother && this.error(next) < this.error(at) ? next : undefined;
  }

  /** The most that the objective may rise, to first order, on the way from one point to another. */
  allowedRise(from: Conditions, to: Conditions): number {
    const step = Float64Array.from(to.x, (entry, j) => Math.abs(entry - from.x[j]));
    const excesses = this.excesses(from, from.rowShares);
    return dot(from.slope.map(Math.abs), step) + dot(from.multipliers.map(Math.abs), excesses.map(Math.abs));
  }
}

function weigh(vector: Vector, shares: Vector): Vector {
  return vector.map((entry, i) => shares[i] && shares[i] * entry);
}

function times({ jacobians }: Linearization, step: Vector): Vector {
  return Float64Array.from(jacobians.flatMap((jacobian) => Array.from(jacobian.times(step))));
}

function transposeTimes({ x, jacobians }: Linearization, weights: Vector): Vector {
  const sum = new Float64Array(x.length);
  let offset = 0;
  for (const each of jacobians)
    addScaled(sum, 1, each.transposeTimes(weights.subarray(offset, (offset += each.rows))), sum);
  return sum;
}

/** The gradient of the Lagrangian without the bounds. */
function slopeOf(point: Linearization, multipliers: Vector): Vector {
  return transposeTimes(point, multipliers).map((entry, j) => entry + (point.gradient[j] || 0));
}

/** Solves a linear system that is known by its products, until `share` of the residual is left. */
function solveBy(target: Vector, share: number, product: (v: Vector) => Vector): Vector {
  const size = norm(target);
  if (!(size > 0 && size < Infinity)) return target.map(() => 0);
  const maxIterations = Math.min(target.length, MOST_PRODUCTS);
  const work = gmresSolver(maxIterations, 0)({ target, tolerance: share * size, maxIterations });
  let step = work.next();
  while (!step.done) step = work.next(product(step.value));
  return step.value;
}
