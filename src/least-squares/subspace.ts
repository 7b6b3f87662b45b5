import type { Random } from '../core/random.ts';
import { Rotation } from '../linalg/givens.ts';
import { Matrix, times, transposeTimes } from '../linalg/matrix.ts';
import { singularValueDecomposition } from '../linalg/svd.ts';
import type { DenseLinearization } from './linearization.ts';
import type { RestrictedModel, SquaresModel } from './model.ts';

/** A singular value of the Jacobian with unit columns is noise below this, for each source of derivatives. */
export const RANK_TOLERANCE: Record<SquaresModel['derivatives'], number> = {
  exact: 2e-14,
  central: 2e-10,
  forward: 2e-8,
};

/** The Gauss-Newton model over some of the variables, without the directions in which it is only noise. */
export class Subspace implements RestrictedModel {
  variables: readonly number[] = [];
  /** The upper trapezoid [R c]: `rank` rows of `variables.length` + 1 entries. */
  rows: Float64Array;
  rank = 0;
  independence = 1;
  /** Where rank was lost: its columns span the directions that remain, in variables scaled by the column norms. */
  private rowSpace: Matrix | undefined = undefined;

  private readonly local: DenseLinearization;
  private readonly x: Float64Array;
  private tolerance = 0;

  constructor(local: DenseLinearization, x: Float64Array) {
    this.x = x;
    this.local = local;
    this.rows = local.triangle;
  }

  get isSingular(): boolean {
    return this.rowSpace !== undefined;
  }

  select(variables: readonly number[], tolerance = this.tolerance): void {
    const { size, triangle, columnNorms } = this.local;
    const isLive = (j: number): boolean => columnNorms[j] > 0;
    const live = variables.every(isLive) ? variables : variables.filter(isLive);
    const count = live.length;
    this.variables = live;
    this.tolerance = tolerance;
    this.rank = count;
    this.rowSpace = undefined;
    this.rows = triangle;
    if (count < size) {
      const kept = new Matrix(size, count + 1);
      for (let i = 0; i < size; i++) {
        for (let k = 0; k <= count; k++) kept.set(i, k, triangle[i * (size + 1) + (live[k] ?? size)]);
      }
      this.rows = triangulate(kept);
    }
    this.independence = 1;
    for (let k = 0; k < count; k++) {
      this.independence = Math.min(this.independence, Math.abs(this.rows[k * (count + 2)]) / columnNorms[live[k]]);
    }
    // The diagonal can overstate the least singular value, so the test that leads to the SVD has room to spare.
    if (this.independence < 30 * tolerance) this.dropNoise();
  }

  removable(): number {
    const width = this.variables.length + 1;
    let sum = 0;
    for (let i = 0; i < this.rank; i++) sum += (this.rows[(i + 1) * width - 1] / this.local.norm) ** 2;
    return Math.sqrt(sum) * this.local.norm;
  }

  nullDirections(count: number, random: Random): Float64Array[] {
    const { rowSpace, variables, local } = this;
    if (!rowSpace) return [];
    return Array.from({ length: Math.min(count, variables.length - rowSpace.columns) }, () => {
      const scaled = Float64Array.from(variables, () => random.normal());
      const seen = times(
        rowSpace,
        transposeTimes(rowSpace, scaled, new Float64Array(rowSpace.columns)),
        scaled.slice(),
      );
      const direction = new Float64Array(local.size);
      variables.forEach((j, k) => (direction[j] = (scaled[k] - seen[k]) / local.columnNorms[j]));
      return direction;
    });
  }

  /** Replaces the rows by ΣVᵀ and Uᵀc for the singular values above the noise, and makes them a trapezoid again. */
  private dropNoise(): void {
    const { variables, rows } = this;
    const { columnNorms } = this.local;
    const count = variables.length;
    const unit = new Matrix(count, count);
    for (let i = 0; i < count; i++) {
      for (let k = i; k < count; k++) unit.set(i, k, rows[i * (count + 1) + k] / columnNorms[variables[k]]);
    }
    const { u, values, v } = singularValueDecomposition(unit);
    const projections = transposeTimes(
      u,
      Float64Array.from(variables, (_, k) => rows[k * (count + 1) + count]),
      new Float64Array(count),
    );
    // Small residuals beside large ones make small singular values that are real. Noise gives itself away by asking
    // for a step longer than the point itself.
    const reach = Math.max(...variables.map((j) => columnNorms[j] * Math.abs(this.x[j])));
    const real = Array.from(values.keys()).filter(
      (i) =>
        values[i] > this.tolerance ||
        (values[i] > RANK_TOLERANCE.exact && Math.abs(projections[i]) < values[i] * reach),
    );
    const rank = real.length;
    if (rank === count) return;

    const kept = new Matrix(rank, count + 1);
    const rowSpace = (this.rowSpace = new Matrix(count, rank));
    real.forEach((source, i) => {
      for (let k = 0; k < count; k++) {
        kept.set(i, k, values[source] * v.get(k, source) * columnNorms[variables[k]]);
        rowSpace.set(k, i, v.get(k, source));
      }
      kept.set(i, count, projections[source]);
    });
    this.rank = rank;
    this.rows = triangulate(kept);
  }
}

/** Makes a matrix upper triangular in place. Rotations skip the zeros that a triangle less some columns already has. */
function triangulate({ rows, columns, data }: Matrix): Float64Array {
  const rotation = new Rotation();
  for (let j = 0; j < columns; j++) {
    for (let i = j + 1; i < rows; i++) {
      const [diagonal, below] = [j * columns + j, i * columns + j];
      if (data[below] === 0) continue;
      rotation.eliminate(data[diagonal], data[below]);
      rotation.apply(data, diagonal, below, columns - j, 1);
      data[below] = 0;
    }
  }
  return data;
}
