import { sigmoid, softplus } from '../kernels/special.ts';
import { factorCholesky, solveCholesky } from '../linalg/cholesky.ts';
import { product } from '../linalg/product.ts';
import { Matrix, times, transposeTimes } from '../linalg/matrix.ts';
import { scaleRows } from '../linalg/scaling.ts';
import { maxNorm } from '../linalg/vector.ts';
import type { Design } from './design.ts';

/** A row on the wrong side of a boundary by less than this fraction of the widest margin lies on it. */
const ON_BOUNDARY = 1e-9;

/**
 * The negative log-likelihood of a logistic model, with its penalty, over a mean weight of 1. Its variables combine the
 * design's terms into orthonormal ones, so that neither units nor correlations slow the minimizer.
 */
export class Logit {
  /** What turns the variables into coefficients. */
  readonly toParams: Matrix;
  /** What the weights were divided by. */
  readonly meanWeight: number;
  /** A row for each of the design's, signed so that a positive product with the variables predicts its outcome. */
  private readonly terms: Matrix;
  private readonly weights: Float64Array;
  private readonly observations: number;

  constructor({ names, terms, y, weights, observations }: Design, whitener: Matrix) {
    const total = weights.subarray(0, observations).reduce((sum, weight) => sum + weight);
    this.meanWeight = total / observations;
    this.weights = weights.map((weight) => weight / this.meanWeight);
    this.observations = observations;
    this.toParams = scaleRows(whitener, new Float64Array(names.length).fill(Math.sqrt(total)));
    const white = product(new Matrix(names.length, y.length, terms.high).transpose(), this.toParams);
    this.terms = scaleRows(
      white,
      y.map((outcome, i) => (weights[i] > 0 ? 2 * outcome - 1 : 0)),
    );
  }

  /** The cost of the observations, and of the first `rows` − observations penalties. */
  value(x: Float64Array, rows = this.terms.rows): number {
    const { weights, observations } = this;
    const margins = this.margins(x);
    let sum = 0;
    for (let i = 0; i < rows; i++) sum += weights[i] * (i < observations ? softplus(-margins[i]) : margins[i] ** 2 / 2);
    return sum;
  }

  gradient(x: Float64Array): Float64Array {
    const { weights, observations } = this;
    const slopes = this.margins(x).map((margin, i) => weights[i] * (i < observations ? -sigmoid(-margin) : margin));
    return transposeTimes(this.terms, slopes, new Float64Array(x.length));
  }

  hessian(x: Float64Array): Matrix {
    const { weights, observations, terms } = this;
    const curvature = (margin: number, i: number): number =>
      i < observations ? sigmoid(margin) * sigmoid(-margin) : 1;
    return product(
      terms.transpose(),
      scaleRows(
        terms,
        this.margins(x).map((margin, i) => weights[i] * curvature(margin, i)),
      ),
    );
  }

  /** Newton's step and the Cholesky factor of the Hessian, unless rounding has made that singular. */
  newton(x: Float64Array): { step: Float64Array; lower: Matrix } | undefined {
    const lower = this.hessian(x);
    if (!factorCholesky(lower, lower)) return undefined;
    const step = this.gradient(x).map((slope) => -slope);
    return { step: solveCholesky(lower, step, step), lower };
  }

  /** The log-odds of each row's own outcome. */
  margins(x: Float64Array): Float64Array {
    return times(this.terms, x, new Float64Array(this.terms.rows));
  }

  /** Whether a move in this direction fits some rows better and none worse, which proves that there is no maximum. */
  separates(direction: Float64Array): boolean {
    const margins = this.margins(direction);
    const slack = ON_BOUNDARY * maxNorm(margins);
    return slack > 0 && margins.every((margin, i) => (i < this.observations ? margin : -Math.abs(margin)) >= -slack);
  }
}
