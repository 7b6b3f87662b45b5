import type { Owner } from '../../kernels/lease.ts';
import { factorCholesky } from '../../linalg/cholesky.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { allocate, scale } from '../../linalg/vector.ts';
import { ActiveSet } from './active-set.ts';
import { BlockPivoting } from './block-pivoting.ts';
import { KktSystem, type Metric } from './kkt-system.ts';

/** An equality within this many times the normals' error of a sum of others is taken to be that sum. */
export const DEPENDENCE_MARGIN = 10;
/** Marks an equality that follows from the active ones. */
const IMPLIED = 2;
/** From this many variables on, block pivoting is tried first. */
const FEWEST_PIVOTED = 16;

/**
 * Minimizes gradient·d + ½·dᵀ·H·d for a positive definite H, by the dual method of Goldfarb and Idnani.
 * Its limits are `rows` general ones, lower[i] ≤ normals[i]·d ≤ upper[i], and after them one for each variable.
 * Dependent and repeated limits do no harm as long as they are consistent.
 * A larger program first tries the active limits of its last solution, and corrects that guess by `BlockPivoting`.
 */
export class QuadraticProgram {
  readonly size: number;
  readonly rows: number;
  readonly lower: number[] = [];
  readonly upper: number[] = [];
  /** For each limit, the violation to ignore, and the size that violations are compared by. */
  readonly allowances: number[] = [];
  readonly units: number[] = [];
  /** The relative error of the normals. A violation that it can explain is ignored. */
  accuracy = 1e-13;
  readonly solution: Float64Array;
  /** gradient + H·solution = Σ multipliers[i]·normals[i]: positive at a lower limit, negative at an upper. */
  readonly multipliers: number[] = [];

  private readonly owner: Owner | undefined;
  /** The last Hessian that was given whole, and the H of the next solve. Neither is a copy. */
  private hessian: Matrix | undefined = undefined;
  private metric: Metric;
  private isFactored = false;
  /** Whether `pivoting` found the last solution, and still holds its factors. */
  private isPivoted = false;
  private readonly diagonal: Float64Array;
  private readonly pivoting: BlockPivoting | undefined;
  /** Stands in for its system in a program that is too small to have it. */
  private system: KktSystem | undefined = undefined;
  /** The dual method's factors, which are made when it first runs. */
  private factor: Matrix | undefined = undefined;
  private set!: ActiveSet;
  /** The active limits in the order of `set`, and for each limit +1 or −1 if it is active at its lower or upper side. */
  private readonly active: number[] = [];
  private readonly sides: number[] = [];
  private readonly work: Float64Array;
  private normals: Float64Array;

  /** The memory that it works in is reused once `owner` is over. */
  constructor(size: number, rows: number, owner?: Owner) {
    this.size = size;
    this.rows = rows;
    this.owner = owner;
    this.metric = this.diagonal = allocate(size);
    this.pivoting = size >= FEWEST_PIVOTED ? new BlockPivoting(this, owner) : undefined;
    this.solution = new Float64Array(size);
    this.normals = this.work = new Float64Array(size);
    for (let i = 0; i < rows + size; i++) {
      this.lower.push(-Infinity);
      this.upper.push(Infinity);
      this.allowances.push(0);
      this.units.push(1);
      this.multipliers.push(0);
      this.sides.push(0);
    }
  }

  /** Sets H, which must not change until it has been used. Returns false if it is not positive definite. */
  setHessian(hessian: Matrix): boolean {
    this.assumeHessian(hessian);
    return this.factorMetric();
  }

  /** The same for a matrix that only rounding could have made indefinite. `solve` may then fail. */
  assumeHessian(hessian: Matrix): void {
    this.metric = this.hessian = hessian;
    this.isFactored = false;
  }

  /** Sets H to the diagonal matrix with entries curvature / lengths[j]², which measures steps in those lengths. */
  setMetric(lengths: readonly number[], curvature = 1): void {
    const { size, diagonal } = this;
    const root = Math.sqrt(curvature);
    for (let j = 0; j < size; j++) diagonal[j] = root / lengths[j];
    this.metric = diagonal;
    this.isFactored = false;
  }

  /**
   * A function that multiplies by the inverse of the last whole Hessian, within the directions that keep the `held`
   * limits as they are. It lasts until the next solve. Gives nothing for dependent limits.
   */
  inverseWithin(
    held: readonly number[],
    normals: Float64Array,
  ): ((vector: Float64Array, out: Float64Array) => void) | undefined {
    const { hessian, pivoting } = this;
    if (!hessian) return undefined;
    const system = pivoting?.system ?? (this.system ??= new KktSystem(this.size, this.rows, this.owner));
    this.isPivoted = false;
    system.load(hessian, normals);
    if (!system.factor(held)) return undefined;
    return (vector, out) => {
      system.correct(vector, out.fill(0));
      scale(-1, out, out);
    };
  }

  /** Solves the program, with a zero gradient if none is given. Returns false if the limits are inconsistent. */
  solve(gradient: Float64Array | undefined, normals: Float64Array): boolean {
    const { solution, multipliers, sides } = this;
    this.normals = normals;
    this.isPivoted = this.pivoting?.solve(this.metric, gradient, normals, sides) ?? false;
    if (this.isPivoted) return true;
    for (let i = 0; i < sides.length; i++) multipliers[i] = sides[i] = 0;
    if (!this.isFactored && !this.factorMetric()) return false;
    const set = (this.set ??= new ActiveSet(this.size, this.owner));
    set.reset(this.factor as Matrix);
    if (gradient) set.consider(gradient);
    for (let j = 0; j < this.size; j++) solution[j] = gradient ? -set.primal[j] : 0;
    if (!this.enforceEqualities()) return false;
    // Each addition raises the dual objective, so only rounding can use these rounds up.
    for (let rounds = 10 * sides.length + 10; rounds > 0; rounds--) {
      const limit = this.mostViolated();
      if (limit < 0) return true;
      if (!this.enforce(limit)) return false;
      this.removeDrift();
    }
    return false;
  }

  /** Solves it again after its limits have been shifted, with H and the normals as they were. */
  solveShifted(gradient: Float64Array): boolean {
    const { pivoting, normals, sides } = this;
    return (this.isPivoted && pivoting?.resume(gradient, sides)) || this.solve(gradient, normals);
  }

  /** normals[limit]·solution */
  product(limit: number): number {
    const { size, normals, solution } = this;
    if (limit >= this.rows) return solution[limit - this.rows];
    let sum = 0;
    for (let j = 0; j < size; j++) sum += normals[limit * size + j] * solution[j];
    return sum;
  }

  /** How much of `product` the error of the normals could explain. */
  uncertainty(limit: number): number {
    const { size, normals, solution } = this;
    if (limit >= this.rows) return 0;
    let terms = 0;
    for (let j = 0; j < size; j++) terms += Math.abs(normals[limit * size + j] * solution[j]);
    return this.accuracy * terms;
  }

  private factorMetric(): boolean {
    const { size, metric } = this;
    const factor = (this.factor ??= new Matrix(size, size, allocate(size * size)));
    if (metric instanceof Matrix) return (this.isFactored = factorCholesky(metric, factor));
    for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) factor.set(i, j, i === j ? metric[i] : 0);
    return (this.isFactored = true);
  }

  /** Equalities go first, and never leave. One that follows from the others is left out, if it agrees with them. */
  private enforceEqualities(): boolean {
    const { lower, upper, units, solution, rows } = this;
    for (let i = 0; i < rows; i++) {
      if (lower[i] !== upper[i]) continue;
      if (!this.isImplied(i) && this.enforce(i)) {
        this.removeDrift();
        continue;
      }
      let length = 0;
      for (let j = 0; j < this.size; j++) length = Math.max(length, Math.abs(solution[j]) / units[rows + j]);
      const tolerance = this.allowances[i] + DEPENDENCE_MARGIN * this.accuracy * units[i] * length;
      if (Math.abs(this.product(i) - lower[i]) > tolerance) return false;
      this.sides[i] = IMPLIED;
    }
    return true;
  }

  /** Whether a row is a combination of the active rows, as far as the normals' accuracy can tell. */
  private isImplied(row: number): boolean {
    const { set, active, sides, normals, size, units, rows, work: normal } = this;
    if (set.count === 0) return false;
    for (let j = 0; j < size; j++) normal[j] = normals[row * size + j];
    set.consider(normal);
    let whole = 0;
    let left = 0;
    for (let j = 0; j < size; j++) {
      let entry = normal[j];
      for (let k = 0; k < set.count; k++) entry -= set.dual[k] * sides[active[k]] * normals[active[k] * size + j];
      whole = Math.max(whole, Math.abs(normal[j]) * units[rows + j]);
      left = Math.max(left, Math.abs(entry) * units[rows + j]);
    }
    return left <= DEPENDENCE_MARGIN * this.accuracy * whole;
  }

  /** The inactive limit to enforce next, or −1. */
  private mostViolated(): number {
    const { lower, upper, sides, units } = this;
    let worst = -1;
    let largest = 0;
    for (let i = 0; i < sides.length; i++) {
      if (sides[i] !== 0) continue;
      const product = this.product(i);
      const excess = Math.max(lower[i] - product, product - upper[i]);
      if (!(excess > this.allowances[i]) || excess <= largest * units[i] || excess <= this.uncertainty(i)) continue;
      worst = i;
      largest = excess / units[i];
    }
    return worst;
  }

  /** Raises a violated limit's multiplier until it is met, dropping the limits whose multipliers fall to zero. */
  private enforce(limit: number): boolean {
    const { set, active, sides, multipliers, solution, size, work: normal } = this;
    const side = this.product(limit) < this.lower[limit] ? 1 : -1;
    if (limit < this.rows) for (let j = 0; j < size; j++) normal[j] = side * this.normals[limit * size + j];
    else for (let j = 0; j < size; j++) normal[j] = j === limit - this.rows ? side : 0;
    for (;;) {
      const rate = set.consider(normal);
      const full = rate > 0 ? Math.max(this.shortfall(limit, side), 0) / rate : Infinity;
      const blocking = this.firstToVanish(full);
      const length = blocking < 0 ? full : this.lengthToVanish(blocking);
      if (!(length < Infinity)) return false;
      if (rate > 0) for (let j = 0; j < size; j++) solution[j] += length * set.primal[j];
      for (let k = 0; k < set.count; k++) multipliers[active[k]] -= sides[active[k]] * length * set.dual[k];
      multipliers[limit] += side * length;
      if (blocking < 0) break;
      multipliers[active[blocking]] = sides[active[blocking]] = 0;
      set.drop(blocking);
      for (let k = blocking; k < set.count; k++) active[k] = active[k + 1];
    }
    active[set.count] = limit;
    sides[limit] = side;
    set.add();
    return true;
  }

  /** The position of the active inequality whose multiplier reaches zero first, before `length`; or −1. */
  private firstToVanish(length: number): number {
    const { set, active } = this;
    let first = -1;
    for (let k = 0; k < set.count; k++) {
      if (!(set.dual[k] > 0) || this.lower[active[k]] === this.upper[active[k]]) continue;
      const own = this.lengthToVanish(k);
      if (!(own < length)) continue;
      first = k;
      length = own;
    }
    return first;
  }

  private lengthToVanish(position: number): number {
    const limit = this.active[position];
    return Math.max(this.sides[limit] * this.multipliers[limit], 0) / this.set.dual[position];
  }

  private shortfall(limit: number, side: number): number {
    return side > 0 ? this.lower[limit] - this.product(limit) : this.product(limit) - this.upper[limit];
  }

  /** The method starts from the free minimum, whose rounding can dwarf the solution: this puts it back on its limits. */
  private removeDrift(): void {
    const { set, active, work } = this;
    for (let k = 0; k < set.count; k++) work[k] = this.shortfall(active[k], this.sides[active[k]]);
    set.correct(work, this.solution);
  }
}
