// Gaussian process regression with the Matérn 5/2 kernel: Rasmussen and Williams (2006), chapters 2, 4 and 5. The
// covariance is variance·(R + nugget·I). The constant mean and the variance have closed forms, and are profiled out.
import { dot as dotAt } from '../../kernels/dense-plain.ts';
import { factorCholesky } from '../../linalg/cholesky.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { solveLowerTransposed } from '../../linalg/triangular.ts';
import { addScaled, dot } from '../../linalg/vector.ts';

/** The posterior of the function, without its noise, at one point. */
export interface Prediction {
  mean: number;
  deviation: number;
  meanGradient: Float64Array;
  deviationGradient: Float64Array;
}

export class GaussianProcess {
  /** The logarithms of each variable's length scale, and then of the nugget. */
  readonly parameters: Float64Array;
  private readonly size: number;
  private readonly rates: Float64Array;
  private readonly prediction: Prediction;
  private points: readonly Float64Array[] = [];
  /** Row k is point k in units of the length scales, times √5. */
  private scaled = new Float64Array(0);
  /** The Cholesky factor L of R + nugget·I. */
  private factor = new Matrix(0, 0);
  /** −2·∂R/∂s², where s is the scaled distance. */
  private slopes = new Float64Array(0);
  /** L⁻¹·(values − level), and (R + nugget·I)⁻¹ times the same. */
  private whitened: Float64Array = new Float64Array(0);
  private weights: Float64Array = new Float64Array(0);
  private work = new Float64Array(0);
  private workSlopes = new Float64Array(0);
  private level = 0;
  private variance = 1;

  constructor(size: number) {
    const vector = () => new Float64Array(size);
    this.size = size;
    this.parameters = new Float64Array(size + 1);
    this.rates = vector();
    this.prediction = { mean: 0, deviation: 0, meanGradient: vector(), deviationGradient: vector() };
  }

  /** The standard deviation of the noise. */
  get noise(): number {
    return Math.sqrt(this.variance * Math.exp(this.parameters[this.size]));
  }

  /** Factors the correlations of `points` under the present parameters. Returns false if rounding prevents that. */
  place(points: readonly Float64Array[]): boolean {
    const { size, rates, parameters } = this;
    const count = points.length;
    if (count !== this.factor.rows) {
      this.scaled = new Float64Array(count * size);
      this.factor = new Matrix(count, count);
      this.slopes = new Float64Array(count * count);
      this.work = new Float64Array(count);
      this.workSlopes = new Float64Array(count);
    }
    const { scaled, factor, slopes } = this;
    this.points = points;
    for (let i = 0; i < size; i++) rates[i] = Math.sqrt(5) * Math.exp(-parameters[i]);
    for (let k = 0; k < count; k++) {
      for (let i = 0; i < size; i++) scaled[k * size + i] = points[k][i] * rates[i];
      this.correlate(points[k], k, factor.data, slopes, k * count);
      factor.data[k * count + k] = 1;
    }
    return factorCholesky(factor, factor, Math.exp(parameters[size]));
  }

  /** Conditions on the values at the points. Returns the negative log marginal likelihood, less a constant. */
  observe(values: Float64Array): number {
    const { factor } = this;
    const count = factor.rows;
    const ones = this.whiten(this.work.fill(1));
    const whitened = (this.whitened = this.whiten(values.slice()));
    this.level = dot(ones, whitened) / dot(ones, ones);
    addScaled(whitened, -this.level, ones, whitened);
    // Equal values leave no variance, and yet the points far from them must stay the least certain.
    this.variance = Math.max(dot(whitened, whitened) / count, 1e-12);
    this.weights = solveLowerTransposed(factor, whitened, new Float64Array(count));
    let sum = (count / 2) * Math.log(this.variance);
    for (let k = 0; k < count; k++) sum += Math.log(factor.data[k * count + k]);
    return sum;
  }

  /** The gradient of what `observe` returned, by the parameters: ½·tr((K⁻¹ − ααᵀ/variance)·∂K), their equation 5.9. */
  likelihoodGradient(out: Float64Array): void {
    const { size, scaled, slopes, weights, variance } = this;
    const count = weights.length;
    const columns = this.inverseColumns();
    out.fill(0);
    for (let k = 0; k < count; k++) {
      for (let j = 0; j <= k; j++) {
        const inverse = dotAt(columns, k * count + k, columns, j * count + k, count - k);
        const entry = inverse - (weights[k] * weights[j]) / variance;
        if (j === k) out[size] += entry / 2;
        const weight = j === k ? 0 : entry * slopes[k * count + j];
        for (let i = 0; i < size; i++) {
          const gap = scaled[k * size + i] - scaled[j * size + i];
          out[i] += weight * gap * gap;
        }
      }
    }
    out[size] *= Math.exp(this.parameters[size]);
  }

  /** Takes the posterior mean at each point for an observation: Ginsbourger's kriging believer. The mean stays. */
  believe(...added: Float64Array[]): void {
    const { points, whitened } = this;
    if (added.length === 0) return;
    if (!this.place([...points, ...added])) {
      this.place(points);
      return;
    }
    this.whitened = Float64Array.of(...whitened, ...added.map(() => 0));
    this.weights = Float64Array.of(...this.weights, ...added.map(() => 0));
  }

  /** The posterior mean at `x`, which costs far less than the deviation. */
  meanAt(x: Float64Array): number {
    const { work, weights } = this;
    this.correlate(x, weights.length, work, this.workSlopes, 0);
    return this.level + dot(work, weights);
  }

  /** The posterior at `x`, to be read before the next call. */
  predict(x: Float64Array, withGradients = false): Prediction {
    const { size, work, workSlopes, weights, scaled, rates, prediction, variance } = this;
    const count = weights.length;
    prediction.mean = this.meanAt(x);
    this.whiten(work);
    prediction.deviation = Math.sqrt(variance * Math.max(1 - dot(work, work), 1e-14));
    if (!withGradients) return prediction;

    solveLowerTransposed(this.factor, work, work);
    for (let i = 0; i < size; i++) {
      let mean = 0;
      let explained = 0;
      for (let k = 0; k < count; k++) {
        const derivative = workSlopes[k] * (scaled[k * size + i] - x[i] * rates[i]);
        mean += weights[k] * derivative;
        explained += work[k] * derivative;
      }
      prediction.meanGradient[i] = rates[i] * mean;
      prediction.deviationGradient[i] = (-variance * rates[i] * explained) / prediction.deviation;
    }
    return prediction;
  }

  /** Writes the correlations of `x` with the first `count` points, and their slopes, from `offset` on. */
  private correlate(x: Float64Array, count: number, out: Float64Array, slopes: Float64Array, offset: number): void {
    const { size, scaled, rates } = this;
    for (let k = 0; k < count; k++) {
      let square = 0;
      for (let i = 0; i < size; i++) {
        const gap = x[i] * rates[i] - scaled[k * size + i];
        square += gap * gap;
      }
      const distance = Math.sqrt(square);
      const decay = Math.exp(-distance);
      out[offset + k] = (1 + distance + square / 3) * decay;
      slopes[offset + k] = ((1 + distance) * decay) / 3;
    }
  }

  /** Multiplies by L⁻¹, in place. */
  private whiten(vector: Float64Array): Float64Array {
    const { rows, data } = this.factor;
    for (let k = 0; k < rows; k++) vector[k] = (vector[k] - dotAt(data, k * rows, vector, 0, k)) / data[k * rows + k];
    return vector;
  }

  /** The columns of L⁻¹, one after another. */
  private inverseColumns(): Float64Array {
    const { rows, data } = this.factor;
    const columns = new Float64Array(rows * rows);
    for (let j = 0; j < rows; j++) {
      for (let k = j; k < rows; k++) {
        const known = dotAt(data, k * rows + j, columns, j * rows + j, k - j);
        columns[j * rows + k] = ((k === j ? 1 : 0) - known) / data[k * rows + k];
      }
    }
    return columns;
  }
}
