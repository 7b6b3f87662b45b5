import { LuFactors } from '../../../linalg/lu.ts';
import { Matrix, times, transposeTimes } from '../../../linalg/matrix.ts';
import { addScaled, allFinite, dot } from '../../../linalg/vector.ts';

/** A point with the objective and the constraints there. */
export interface Vertex {
  x: Float64Array;
  value: number;
  values: Float64Array;
  /** The largest violation, as a fraction of its row's size. */
  violation: number;
}

/** The linear functions that agree with the objective and each constraint on a simplex. Steps are in `units`. */
export class LinearModels {
  /** The best vertex, which steps start from, and the others. */
  pole: Vertex;
  readonly others: Vertex[];
  readonly gradient: Float64Array;
  /** A row for each constraint. */
  readonly jacobian: Matrix;
  /** Row k is the gradient of the function that is 1 at `others[k]` and 0 at every other vertex. */
  readonly normals: Matrix;
  /** Row k is the step from the pole to `others[k]`. */
  private readonly edges: Matrix;
  private readonly units: readonly number[];

  /** Call `fit` next. */
  constructor(pole: Vertex, others: Vertex[], units: readonly number[]) {
    const size = others.length;
    this.pole = pole;
    this.others = others;
    this.units = units;
    this.gradient = new Float64Array(size);
    this.jacobian = new Matrix(pole.values.length, size);
    this.normals = new Matrix(size, size);
    this.edges = new Matrix(size, size);
  }

  /** Makes the vertex of least merit the pole, and says whether that is a change. Ties go to the more feasible. */
  choosePole(penalty: number): boolean {
    const { others, pole: before } = this;
    others.forEach((vertex, k) => {
      const rise = meritRise(this.pole, vertex, penalty);
      if (rise < 0 || (rise === 0 && vertex.violation < this.pole.violation))
        [others[k], this.pole] = [this.pole, vertex];
    });
    return this.pole !== before;
  }

  /** Interpolates afresh. Returns false when the simplex is flat. */
  fit(): boolean {
    const { pole, others, edges, normals, jacobian, units } = this;
    const size = others.length;
    const differences = new Float64Array(size);
    for (let k = 0; k < size; k++)
      for (let j = 0; j < size; j++) edges.set(k, j, (others[k].x[j] - pole.x[j]) / units[j]);
    const factors = new LuFactors(edges);
    for (let k = 0; k < size; k++) {
      differences.fill(0)[k] = 1;
      normals.data.set(factors.solve(differences, differences), k * size);
    }
    for (let k = 0; k < size; k++) differences[k] = others[k].value - pole.value;
    transposeTimes(normals, differences, this.gradient);
    for (let i = 0; i < jacobian.rows; i++) {
      for (let k = 0; k < size; k++) differences[k] = others[k].values[i] - pole.values[i];
      transposeTimes(normals, differences, jacobian.row(i));
    }
    return allFinite(this.gradient) && allFinite(jacobian.data);
  }

  /** The constraints' values that the models expect at `step` from the pole. */
  predict(step: Float64Array, out: Float64Array): Float64Array {
    return addScaled(times(this.jacobian, step, out), 1, this.pole.values, out);
  }

  /** The vertex farthest from the pole, or −1 if none is beyond `radius`. */
  farthest(radius: number): number {
    let choice = -1;
    let longest = radius ** 2;
    for (let k = 0; k < this.others.length; k++) {
      const edge = this.edges.row(k);
      if (dot(edge, edge) > longest) [longest, choice] = [dot(edge, edge), k];
    }
    return choice;
  }

  /**
   * Takes in the vertex at `step`, for one that is far and whose loss keeps the simplex's volume large. Only a better
   * vertex may replace the pole. Distances up to `near` count alike.
   */
  admit(vertex: Vertex, step: Float64Array, isBetter: boolean, near: number): void {
    const shares = times(this.normals, step, step.slice());
    const weight = (squaredDistance: number): number => Math.max(1, squaredDistance / near ** 2);
    let choice = -1;
    let highest = isBetter ? Math.abs(shares.reduce((rest, share) => rest - share, 1)) * weight(dot(step, step)) : 0;
    shares.forEach((share, k) => {
      const gap = addScaled(this.edges.row(k), isBetter ? -1 : 0, step, step.slice());
      const score = Math.abs(share) * weight(dot(gap, gap));
      if (score > highest) [highest, choice] = [score, k];
    });
    if (choice >= 0) this.others[choice] = vertex;
    else if (isBetter) this.pole = vertex;
  }
}

/** How much the merit, value + penalty·violation, is greater at `to` than at `from`. */
export function meritRise(from: Vertex, to: Vertex, penalty: number): number {
  return to.value - from.value + penalty * (to.violation - from.violation);
}
