import { clamp } from '../../../core/numbers.ts';
import { SparseMatrix } from '../../../linalg/sparse/matrix.ts';
import { addScaled, dot, scale, subtract } from '../../../linalg/vector.ts';
import { Point, type Curvature, type RankOne } from './program.ts';

const MEMORY = 12;
/** Powell's damping keeps this fraction of the curvature along a step. */
const LEAST_CURVATURE = 0.2;

/** Limited-memory BFGS for a Lagrangian, unrolled into terms of rank one (Nocedal and Wright, procedure 7.6). */
export class LimitedMemory {
  private readonly size: number;
  private readonly starts: Int32Array;
  private readonly indices: Int32Array;
  private pairs: { step: Float64Array; change: Float64Array }[] = [];
  private terms: RankOne[] = [];
  private diagonal = 1;
  private last: Point | undefined = undefined;
  private weight = 1;

  constructor(size: number) {
    this.size = size;
    this.starts = Int32Array.from({ length: size + 1 }, (_, j) => j);
    this.indices = this.starts.subarray(0, size);
  }

  /** Says whether there was anything to forget. */
  reset(): boolean {
    const hadPairs = this.pairs.length > 0;
    [this.pairs, this.terms, this.diagonal, this.last] = [[], [], 1, undefined];
    return hadPairs;
  }

  /** The estimate for weight·f − yᵀc, once it has learnt from the step to this point. */
  at(point: Point, multipliers: Float64Array, weight: number): Curvature {
    const { size, starts, indices } = this;
    if (weight !== this.weight) this.reset();
    this.weight = weight;
    if (this.last) {
      const step = subtract(point.x.subarray(0, size), this.last.x, new Float64Array(size));
      const change = point.lagrangianGradient(multipliers, new Float64Array(size), weight);
      this.learn(
        step,
        subtract(change, this.last.lagrangianGradient(multipliers, new Float64Array(size), weight), change),
      );
    }
    const last = (this.last ??= new Point({ size, rows: 0 }));
    last.x.set(point.x.subarray(0, size));
    last.gradient.set(point.gradient);
    last.jacobian = point.jacobian;
    const values = new Float64Array(size).fill(this.diagonal);
    return { matrix: new SparseMatrix(size, size, starts, indices, values), lowRank: this.terms };
  }

  private learn(step: Float64Array, change: Float64Array): void {
    const image = this.times(step);
    const [expected, found] = [dot(step, image), dot(step, change)];
    if (!(expected > 0 && Number.isFinite(found))) return;
    if (!(found > 1e-8 * Math.sqrt(dot(step, step) * dot(change, change)))) {
      const share = ((1 - LEAST_CURVATURE) * expected) / (expected - Math.min(found, 0));
      addScaled(scale(share, change, change), 1 - share, image, change);
    }
    this.pairs = [...this.pairs.slice(1 - MEMORY), { step, change }];
    this.diagonal = clamp(dot(step, change) / dot(step, step), 1e-30, 1e30);
    this.terms = [];
    for (const pair of this.pairs) {
      const lost = this.times(pair.step);
      const curvature = dot(pair.step, lost);
      if (!(curvature > 0)) continue;
      const gained = scale(1 / Math.sqrt(dot(pair.step, pair.change)), pair.change, new Float64Array(this.size));
      this.terms.push({ vector: gained, sign: 1 }, { vector: scale(1 / Math.sqrt(curvature), lost, lost), sign: -1 });
    }
  }

  private times(direction: Float64Array): Float64Array {
    const image = scale(this.diagonal, direction, new Float64Array(this.size));
    for (const { vector, sign } of this.terms) addScaled(image, sign * dot(vector, direction), vector, image);
    return image;
  }
}
