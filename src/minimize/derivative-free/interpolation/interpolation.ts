// Powell, The BOBYQA algorithm for bound constrained optimization without derivatives (2009), sections 2 and 4.
// Of all quadratics with given values at the points yₖ, the one whose Hessian Σ λₖ·yₖ·yₖᵀ has the least Frobenius norm
// solves W·(λ, c, g) = (values, 0, 0). `inverse` is Powell's H = W⁻¹: its row k holds the k-th Lagrange function.
import { checkpoint } from '../../../core/checkpoint.ts';
import { LuFactors, solveLuColumns } from '../../../linalg/lu.ts';
import { Matrix, times } from '../../../linalg/matrix.ts';
import { addScaled, allFinite, copy, dot, scale, subtract } from '../../../linalg/vector.ts';

/** The points that quadratic models interpolate, with their Lagrange functions. */
export class Interpolation {
  /** Each point, measured from `base`. */
  readonly points: Float64Array[];
  readonly base: Float64Array;
  /** Which point the models are centred on. */
  best: number;
  private inverse = new Matrix(0, 0);
  /** H·w for the point last considered. It begins with the value there of each Lagrange function. */
  private lagrange = new Float64Array(0);
  private column = new Float64Array(0);
  private beta = 0;
  private readonly scratch: Float64Array;

  /** Call `rebuild` next. */
  constructor(points: Float64Array[], best: number) {
    this.points = points;
    this.best = best;
    this.base = new Float64Array(points[0].length);
    this.scratch = this.base.slice();
  }

  get centre(): Float64Array {
    return this.points[this.best];
  }

  /** The square of the distance from point `k` to the best. */
  squaredDistance(k: number): number {
    return dot(subtract(this.points[k], this.centre, this.scratch), this.scratch);
  }

  /** Moves the base to the best point and inverts W afresh. Returns false when the points are degenerate. */
  rebuild(): boolean {
    const { points } = this;
    const count = points.length;
    const order = count + this.base.length + 1;
    const shift = this.centre.slice();
    addScaled(this.base, 1, shift, this.base);
    for (const point of points) subtract(point, shift, point);
    // W is formed for points of about unit length, and the inverse is scaled back.
    const span = Math.sqrt(points.reduce((sum, point) => sum + dot(point, point), 0) / count);
    const weight = (i: number): number => (i < count ? span ** -2 : i === count ? span ** 2 : span);
    const system = new Matrix(order, order);
    const set = (i: number, j: number, entry: number): void => {
      system.data[i * order + j] = system.data[j * order + i] = entry;
    };
    points.forEach((point, k) => {
      checkpoint();
      for (let i = 0; i <= k; i++) set(i, k, (dot(points[i], point) / span ** 2) ** 2 / 2);
      set(count, k, 1);
      point.forEach((position, j) => set(count + 1 + j, k, position / span));
    });
    const { data } = solveLuColumns(new LuFactors(system), Matrix.identity(order));
    const weights = Array.from({ length: order }, (_, i) => weight(i));
    this.column = new Float64Array(order);
    this.lagrange = new Float64Array(order);
    for (let i = 0; i < order; i++)
      for (let j = 0; j <= i; j++) set(i, j, weights[j] * (weights[i] * data[j * order + i]));
    this.inverse = system;
    return allFinite(system.data);
  }

  /** Prepares `denominator` and `replace` for the point at `step` from the best. */
  consider(step: Float64Array): void {
    const { points, centre, column, lagrange } = this;
    // The best point's own column of W is taken off, which avoids most of the cancellation.
    for (let k = 0; k < points.length; k++) {
      const along = dot(points[k], step);
      column[k] = along * (along / 2 + dot(points[k], centre));
    }
    column[points.length] = 0;
    column.set(step, points.length + 1);
    times(this.inverse, column, lagrange);
    const [mixed, square] = [dot(centre, step), dot(step, step)];
    this.beta = mixed ** 2 + square * (dot(centre, centre) + 2 * mixed + square / 2) - dot(column, lagrange);
    lagrange[this.best] += 1;
  }

  /** Powell's σ: the factor by which det W changes if the point considered replaces point `k`. */
  denominator(k: number): number {
    return this.inverse.get(k, k) * this.beta + this.lagrange[k] ** 2;
  }

  /** Puts the point considered in place of point `k`. Returns false when rounding has spoilt the inverse. */
  replace(k: number, step: Float64Array): boolean {
    const { column, lagrange, beta } = this;
    const { data, rows: order } = this.inverse;
    const [alpha, tau, sigma] = [data[k * order + k], lagrange[k], this.denominator(k)];
    copy(this.inverse.row(k), column);
    lagrange[k] -= 1;
    for (let i = 0; i < order; i++) {
      const first = (alpha * lagrange[i] - tau * column[i]) / sigma;
      const second = -(beta * column[i] + tau * lagrange[i]) / sigma;
      for (let j = 0; j < order; j++) data[i * order + j] += first * lagrange[j] + second * column[j];
    }
    addScaled(this.centre, 1, step, this.points[k]);
    return sigma > tau ** 2 / 2;
  }

  /** The coefficients (λ, c, g) of the Lagrange function of point `k`. */
  lagrangeFunction(k: number): Float64Array {
    return this.inverse.row(k);
  }

  /** The coefficients of the quadratic of least norm that is `valueAt(k)` at each point. */
  fit(valueAt: (k: number) => number): Float64Array {
    const coefficients = new Float64Array(this.inverse.rows);
    for (let k = 0; k < this.points.length; k++) {
      checkpoint();
      addScaled(coefficients, valueAt(k), this.inverse.row(k), coefficients);
    }
    return coefficients;
  }

  /** The Hessian of the quadratic with these coefficients, times `vector`. */
  hessianTimes(coefficients: Float64Array, vector: Float64Array, out: Float64Array): Float64Array {
    const { points } = this;
    scale(0, vector, out);
    for (let k = 0; k < points.length; k++) addScaled(out, coefficients[k] * dot(points[k], vector), points[k], out);
    return out;
  }

  /** Its gradient at the best point. */
  gradientOf(coefficients: Float64Array, out: Float64Array): Float64Array {
    this.hessianTimes(coefficients, this.centre, out);
    for (let j = 0; j < out.length; j++) out[j] += coefficients[this.points.length + 1 + j];
    return out;
  }
}
