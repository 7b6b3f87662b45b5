// The normal distribution that CMA-ES adapts, in shares of the box. It follows Hansen's "The CMA Evolution Strategy: A
// Tutorial": m is `mean`, σ `stepSize`, C = B·D²·Bᵀ `covariance`, B `axes`, D `lengths`, p_σ `stepPath`, p_c
// `shapePath`, μ_eff `mass`, and a draw is m + σ·y with y = B·D·z.
import type { Random } from '../core/random.ts';
import { symmetricEigen } from '../linalg/eigh.ts';
import { Matrix } from '../linalg/matrix.ts';
import { norm } from '../linalg/vector.ts';

/** One draw: `normal` is z and `step` is y. */
export interface Draw {
  readonly normal: Float64Array;
  readonly step: Float64Array;
}

export class Distribution {
  readonly mean: Float64Array;
  stepSize: number;

  private readonly size: number;
  private readonly rates: ReturnType<typeof learningRates>;
  private readonly covariance: Float64Array;
  private readonly lengths: Float64Array;
  private readonly stepPath: Float64Array;
  private readonly shapePath: Float64Array;
  private readonly average: Draw;
  private axes: Float64Array;
  private generations = 0;

  constructor(mean: Float64Array, stepSize: number, populationSize: number) {
    const size = (this.size = mean.length);
    this.mean = mean;
    this.stepSize = stepSize;
    this.rates = learningRates(size, populationSize);
    this.covariance = new Float64Array(size * size).map((_, k) => (k % (size + 1) === 0 ? 1 : 0));
    this.axes = this.covariance.slice();
    this.lengths = new Float64Array(size).fill(1);
    this.stepPath = new Float64Array(size);
    this.shapePath = new Float64Array(size);
    this.average = { normal: new Float64Array(size), step: new Float64Array(size) };
  }

  /** The standard deviation along the longest axis. */
  reach(): number {
    return this.stepSize * this.lengths[this.size - 1];
  }

  /** Whether the axes differ by more than rounding allows. */
  isDegenerate(): boolean {
    return !(this.lengths[0] > 1e-7 * this.lengths[this.size - 1]);
  }

  draw(random: Random, { normal, step }: Draw): void {
    const { size, axes, lengths } = this;
    for (let j = 0; j < size; j++) normal[j] = random.normal();
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let j = 0; j < size; j++) sum += axes[i * size + j] * lengths[j] * normal[j];
      step[i] = sum;
    }
  }

  /** Learns from a generation, best first. */
  update(ranked: readonly Draw[]): void {
    const { size, mean, average, rates } = this;
    average.normal.fill(0);
    average.step.fill(0);
    rates.weights.forEach((weight, k) => {
      for (let i = 0; i < size; i++) {
        average.normal[i] += weight * ranked[k].normal[i];
        average.step[i] += weight * ranked[k].step[i];
      }
    });
    for (let i = 0; i < size; i++) mean[i] += this.stepSize * average.step[i];
    this.generations++;
    this.adaptShape(ranked, this.adaptStepSize());
    if (this.generations % rates.decompositionInterval === 0) this.decompose();
  }

  /** Lengthens the step if successive moves line up. Returns false while it is growing fast. */
  private adaptStepSize(): boolean {
    const { size, axes, stepPath, average } = this;
    const { stepRate, damping, mass, expectedNorm } = this.rates;
    for (let i = 0; i < size; i++) {
      let whitened = 0;
      for (let j = 0; j < size; j++) whitened += axes[i * size + j] * average.normal[j];
      stepPath[i] = (1 - stepRate) * stepPath[i] + Math.sqrt(stepRate * (2 - stepRate) * mass) * whitened;
    }
    const ratio = norm(stepPath) / expectedNorm;
    this.stepSize *= Math.exp(Math.min(1, (stepRate / damping) * (ratio - 1)));
    // Draws wider than the box say nothing about where to go.
    this.stepSize *= Math.min(1, 0.5 / this.reach());
    return ratio / Math.sqrt(1 - (1 - stepRate) ** (2 * this.generations)) < 1.4 + 2 / (size + 1);
  }

  /** The rank-one and rank-μ updates, on the lower triangle. */
  private adaptShape(ranked: readonly Draw[], isSteady: boolean): void {
    const { size, covariance, shapePath, average } = this;
    const { pathRate, rankOneRate, rankManyRate, mass, weights } = this.rates;
    const inflow = pathRate * (2 - pathRate);
    for (let i = 0; i < size; i++) {
      shapePath[i] = (1 - pathRate) * shapePath[i] + (isSteady ? Math.sqrt(inflow * mass) * average.step[i] : 0);
    }
    const kept = 1 - rankOneRate - rankManyRate + (isSteady ? 0 : rankOneRate * inflow);
    for (let k = 0; k < covariance.length; k++) covariance[k] *= kept;
    this.addSquare(rankOneRate, shapePath);
    weights.forEach((weight, k) => this.addSquare(rankManyRate * weight, ranked[k].step));
  }

  private addSquare(factor: number, vector: Float64Array): void {
    const { size, covariance } = this;
    for (let i = 0; i < size; i++)
      for (let j = 0; j <= i; j++) covariance[i * size + j] += factor * vector[i] * vector[j];
  }

  private decompose(): void {
    const { values, vectors } = symmetricEigen(new Matrix(this.size, this.size, this.covariance));
    this.axes = vectors.data;
    values.forEach((value, j) => (this.lengths[j] = Math.sqrt(Math.max(value, 0))));
  }
}

/** The tutorial's default parameters, with positive weights alone. */
function learningRates(size: number, populationSize: number) {
  const raw = Array.from({ length: populationSize >> 1 }, (_, k) => Math.log((populationSize + 1) / 2 / (k + 1)));
  const total = raw.reduce((sum, weight) => sum + weight);
  const weights = raw.map((weight) => weight / total);
  const mass = 1 / weights.reduce((sum, weight) => sum + weight * weight, 0);
  const stepRate = (mass + 2) / (size + mass + 5);
  const rankOneRate = 2 / ((size + 1.3) ** 2 + mass);
  const rankManyRate = Math.min(1 - rankOneRate, (2 * (mass - 1.75 + 1 / mass)) / ((size + 2) ** 2 + mass));
  return {
    weights,
    mass,
    stepRate,
    rankOneRate,
    rankManyRate,
    damping: 1 + 2 * Math.max(0, Math.sqrt((mass - 1) / (size + 1)) - 1) + stepRate,
    pathRate: (4 + mass / size) / (size + 4 + (2 * mass) / size),
    expectedNorm: Math.sqrt(size) * (1 - 1 / (4 * size) + 1 / (21 * size * size)),
    decompositionInterval: Math.ceil(1 / (2 * size * (rankOneRate + rankManyRate))),
  };
}
