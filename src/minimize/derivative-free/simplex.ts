import type { Candidate } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import type { Subtask } from '../../core/protocol.ts';
import type { Space } from '../../core/space.ts';
import { addScaled } from '../../linalg/vector.ts';

/** The vertices of Nelder and Mead's simplex, kept in order, best first. */
export class Simplex {
  readonly vertices: Candidate[];
  private readonly space: Space;
  /** The sum of all vertices but the worst. */
  private readonly sum: Float64Array;
  /** Room for the two trial points of an iteration. */
  private readonly trials: Float64Array[];

  constructor(vertices: Candidate[], space: Space) {
    this.vertices = vertices;
    this.space = space;
    this.sum = new Float64Array(space.size);
    this.trials = [new Float64Array(space.size), new Float64Array(space.size)];
    this.sort();
  }

  /** Makes a trial point on the line from the worst vertex through the centroid of the others: 1 is its mirror image. */
  propose(slot: number, reach: number): Float64Array {
    const { sum } = this;
    const trial = this.trials[slot];
    const worst = this.vertices[sum.length].x;
    for (let j = 0; j < sum.length; j++) {
      const centroid = sum[j] / sum.length;
      trial[j] = centroid + reach * (centroid - worst[j]);
    }
    return this.space.project(trial);
  }

  /** Puts a trial point in the worst vertex's stead. It ranks behind vertices of the same value. */
  accept(slot: number, value: number): void {
    const { vertices, sum, trials } = this;
    let rank = sum.length;
    const vertex = vertices[rank];
    const x = trials[slot];
    trials[slot] = vertex.x;
    vertex.x = x;
    vertex.value = value;
    for (; rank > 0 && vertices[rank - 1].value > value; rank--) vertices[rank] = vertices[rank - 1];
    vertices[rank] = vertex;
    const worst = vertices[sum.length].x;
    for (let j = 0; j < sum.length; j++) sum[j] += x[j] - worst[j];
  }

  /** Draws every vertex towards the best. */
  *shrink(objective: Objective, factor: number): Subtask {
    const [best, ...others] = this.vertices;
    const values = this.sum.slice();
    for (const { x } of others) x.forEach((position, j) => (x[j] = best.x[j] + factor * (position - best.x[j])));
    yield objective.batch(others.length, (i) => others[i].x, values);
    others.forEach((vertex, i) => (vertex.value = values[i]));
    this.sort();
    return 0;
  }

  /** Adds the vertices up afresh, so that rounding does not gather in their sum. */
  refresh(): void {
    const { sum, vertices } = this;
    for (let j = 0; j < sum.length; j++) sum[j] = 0;
    for (let i = 0; i < sum.length; i++) addScaled(sum, 1, vertices[i].x, sum);
  }

  /** The simplex as a state shows it. */
  describe(): object {
    return { simplex: this.vertices.map(({ x, value }) => ({ x: this.space.point(x), value })) };
  }

  private sort(): void {
    this.vertices.sort((a, b) => a.value - b.value);
    this.refresh();
  }
}
