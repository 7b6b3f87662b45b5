import { checkpoint } from '../../../core/checkpoint.ts';
import { clamp } from '../../../core/numbers.ts';
import { Matrix } from '../../../linalg/matrix.ts';
import { addScaled, copy, dot, norm, scale } from '../../../linalg/vector.ts';
import { QuadraticProgram } from '../../../parts/qp/quadratic-program.ts';

/** A normal with less than this share outside the span of others depends on them. */
const DEPENDENT = 1e-9;

/** Linear limits on a step d: lower[i] ≤ normals[i]·d ≤ upper[i] for `rows` constraints, and then the bounds. */
export class Polyhedron {
  readonly size: number;
  readonly rows: number;
  readonly normals: Matrix;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** From the last `chooseFace`: positive at a lower limit, negative at an upper. */
  readonly multipliers: Float64Array;
  /** An orthonormal basis of the normals of the limits that `chooseFace` found binding. */
  private readonly basis: Float64Array[] = [];
  private readonly program: QuadraticProgram;

  constructor(size: number, rows: number) {
    this.size = size;
    this.rows = rows;
    this.normals = new Matrix(rows, size);
    this.lower = new Float64Array(rows + size);
    this.upper = new Float64Array(rows + size);
    this.multipliers = new Float64Array(rows + size);
    this.program = new QuadraticProgram(size, rows);
    this.program.setMetric(new Array<number>(size).fill(1));
    this.program.accuracy = 1e-9;
  }

  /** normals[limit]·step */
  product(limit: number, step: Float64Array): number {
    const { size, rows, normals } = this;
    if (limit >= rows) return step[limit - rows];
    let sum = 0;
    for (let j = 0; j < size; j++) sum += normals.data[limit * size + j] * step[j];
    return sum;
  }

  /** How far a step takes a row beyond its upper limit or, negative, beyond its lower. */
  excess(row: number, step: Float64Array): number {
    const product = this.product(row, step);
    return product - clamp(product, this.lower[row], this.upper[row]);
  }

  /** The Euclidean norm of the rows' excesses. */
  violation(step: Float64Array): number {
    let squares = 0;
    for (let i = 0; i < this.rows; i++) squares += this.excess(i, step) ** 2;
    return Math.sqrt(squares);
  }

  /** Writes the shortest step that meets every limit, for steps of about `radius`. Returns false if there is none. */
  nearest(radius: number, out: Float64Array): boolean {
    const { program, lower, upper } = this;
    for (let i = 0; i < lower.length; i++) {
      program.lower[i] = lower[i] / radius;
      program.upper[i] = upper[i] / radius;
    }
    if (!this.solve(undefined)) return false;
    scale(radius, program.solution, out);
    return true;
  }

  /**
   * Finds the least-squares multipliers of the limits within `distance` of `step`, with the signs that inequalities
   * need. That is the dual of projecting −gradient onto the cone of directions which those limits allow. The limits
   * with a multiplier, and the equalities, make the face that `project` keeps to.
   */
  chooseFace(gradient: Float64Array, step: Float64Array, distance: number): void {
    const { program, lower, upper, multipliers, basis } = this;
    let isFree = true;
    for (let i = 0; i < lower.length; i++) {
      const [product, margin] = [this.product(i, step), distance * this.normalLength(i)];
      const isEquality = lower[i] === upper[i];
      program.lower[i] = isEquality || product - lower[i] <= margin ? 0 : -Infinity;
      program.upper[i] = isEquality || upper[i] - product <= margin ? 0 : Infinity;
      isFree &&= program.lower[i] < 0 && program.upper[i] > 0;
    }
    basis.length = 0;
    multipliers.fill(0);
    if (isFree) return;
    const steepness = norm(gradient) || 1;
    const isSolved = this.solve(scale(1 / steepness, gradient, gradient.slice()));
    for (let i = 0; i < lower.length; i++) {
      if (isSolved) multipliers[i] = steepness * program.multipliers[i];
      const binds = isSolved ? multipliers[i] !== 0 : program.lower[i] === 0 || program.upper[i] === 0;
      if (binds || program.lower[i] === program.upper[i]) this.hold(i);
    }
  }

  /** How many directions the face has. */
  get freedom(): number {
    return this.size - this.basis.length;
  }

  /** Leaves only the part of a vector that lies along the face. Gram-Schmidt twice is accurate to rounding. */
  project(vector: Float64Array): Float64Array {
    for (let pass = 0; pass < 2; pass++)
      for (const normal of this.basis) addScaled(vector, -dot(normal, vector), normal, vector);
    return vector;
  }

  /** The multiple of `direction` that takes `step` to the first limit in its way. */
  room(step: Float64Array, direction: Float64Array): number {
    const least = DEPENDENT * norm(direction);
    let room = Infinity;
    for (let i = 0; i < this.lower.length; i++) {
      const rate = this.product(i, direction);
      if (!(Math.abs(rate) > least * this.normalLength(i))) continue;
      room = Math.min(room, ((rate > 0 ? this.upper[i] : this.lower[i]) - this.product(i, step)) / rate);
    }
    return Math.max(room, 0);
  }

  /** Narrows the face to the directions that leave a limit as it is. */
  private hold(limit: number): void {
    checkpoint();
    const normal = new Float64Array(this.size);
    if (limit < this.rows) copy(this.normals.row(limit), normal);
    else normal[limit - this.rows] = 1;
    const length = norm(this.project(normal));
    if (length > DEPENDENT * this.normalLength(limit)) this.basis.push(scale(1 / length, normal, normal));
  }

  private normalLength(limit: number): number {
    return limit < this.rows ? norm(this.normals.row(limit)) : 1;
  }

  private solve(gradient: Float64Array | undefined): boolean {
    const { program } = this;
    for (let i = 0; i < this.lower.length; i++) {
      program.units[i] = this.normalLength(i) || 1;
      program.allowances[i] = 1e-12 * program.units[i];
    }
    return program.solve(gradient, this.normals.data);
  }
}
