// The Fast Approximate QAP algorithm of Vogelstein and others: Frank-Wolfe steps over the doubly stochastic matrices P
// (`blend`), then the nearest permutation. The objective is ⟨linear, P⟩ + ½⟨H(P), P⟩, with H(P) = A·P·Bᵀ + Aᵀ·P·B.
import { clamp } from '../core/numbers.ts';
import type { Random } from '../core/random.ts';
import { product } from '../linalg/product.ts';
import { Matrix } from '../linalg/matrix.ts';
import { addScaled, dot, norm, scale, subtract } from '../linalg/vector.ts';
import { cheapestPermutation } from './matching.ts';
import type { QuadraticProblem } from './quadratic-problem.ts';

const BALANCING_SWEEPS = 100;

export class FrankWolfe {
  private readonly problem: QuadraticProblem;
  private readonly transposes: readonly [Matrix, Matrix];
  private readonly blend: Matrix;
  /** H(blend). It is linear, so it follows each step without a product. */
  private readonly image: Float64Array;
  private bestVertex: Int32Array | undefined = undefined;
  private bestValue = Infinity;

  constructor(problem: QuadraticProblem, start: Matrix) {
    const { a, b } = problem;
    this.problem = problem;
    this.transposes = [a.transpose(), b.transpose()];
    this.blend = start;
    this.image = this.combine(product(start, this.transposes[1]), product(start, b));
  }

  /** Takes the best step towards the permutation that the gradient favours. Returns its length over √size. */
  step(): number {
    const { problem, image } = this;
    const { rows: size, data: blend } = this.blend;
    const gradient = addScaled(image, 1, problem.linear.data, new Float64Array(image.length));
    const vertex = cheapestPermutation(new Matrix(size, size, gradient));
    const vertexImage = this.imageOf(vertex);
    const value = this.valueOf(vertex, vertexImage);
    if (value < this.bestValue) [this.bestVertex, this.bestValue] = [vertex, value];

    const direction = scale(-1, blend, new Float64Array(blend.length));
    vertex.forEach((column, row) => direction[row * size + column]++);
    const change = subtract(vertexImage, image, vertexImage);
    const [slope, curvature] = [dot(gradient, direction), dot(change, direction)];
    const length = curvature > 0 ? clamp(-slope / curvature, 0, 1) : Number(slope + curvature / 2 < 0);
    addScaled(blend, length, direction, blend);
    addScaled(image, length, change, image);
    return (length * norm(direction)) / Math.sqrt(size);
  }

  /** The permutation nearest to the blend, unless one met on the way is better. */
  permutation(): Int32Array {
    const { rows: size, data: blend } = this.blend;
    const nearest = cheapestPermutation(new Matrix(size, size, scale(-1, blend, new Float64Array(blend.length))));
    return this.bestVertex && this.bestValue < this.valueOf(nearest, this.imageOf(nearest)) ? this.bestVertex : nearest;
  }

  private valueOf(permutation: Int32Array, image: Float64Array): number {
    const { columns, data } = this.problem.linear;
    return permutation.reduce((sum, j, i) => sum + data[i * columns + j] + image[i * columns + j] / 2, 0);
  }

  /** H at a permutation, whose product with a matrix only reorders the rows. */
  private imageOf(permutation: Int32Array): Float64Array {
    const reorder = (matrix: Matrix): Matrix => {
      const out = new Matrix(matrix.rows, matrix.columns);
      permutation.forEach((source, row) => out.row(row).set(matrix.row(source)));
      return out;
    };
    return this.combine(reorder(this.transposes[1]), reorder(this.problem.b));
  }

  /** A·first + Aᵀ·second */
  private combine(first: Matrix, second: Matrix): Float64Array {
    const { data } = product(this.problem.a, first);
    return addScaled(data, 1, product(this.transposes[0], second).data, data);
  }
}

/** The centre of the doubly stochastic matrices. */
export function barycenter(size: number): Matrix {
  return new Matrix(size, size, new Float64Array(size * size).fill(1 / size));
}

/** Halfway from the centre to a random doubly stochastic matrix, made by Sinkhorn's balancing of rows and columns. */
export function randomBlend(size: number, random: Random): Matrix {
  let matrix = new Matrix(
    size,
    size,
    Float64Array.from({ length: size * size }, () => 1 - random.uniform()),
  );
  for (let sweep = 0, error = 1; sweep < BALANCING_SWEEPS && error > 1e-12; sweep++) {
    error = 0;
    for (let i = 0; i < size; i++) {
      const row = matrix.row(i);
      const sum = row.reduce((total, entry) => total + entry);
      error = Math.max(error, Math.abs(sum - 1));
      scale(1 / sum, row, row);
    }
    matrix = matrix.transpose();
  }
  for (let k = 0; k < matrix.data.length; k++) matrix.data[k] = (matrix.data[k] + 1 / size) / 2;
  return matrix;
}
