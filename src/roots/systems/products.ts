import { SQRT_EPSILON } from '../../core/numbers.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Products } from '../../linalg/iterative/problem.ts';
import { addScaled, maxNorm, norm } from '../../linalg/vector.ts';
import { weighted } from './balance.ts';
import type { Iterate, System } from './system.ts';

const MOST_ATTEMPTS = 6;
/** A change of the residuals below this fraction of them is mostly rounding. */
const DROWNED = 1e-12;

/** Products of the Jacobian with a vector, each from one difference along it that stays within the bounds. */
export class JacobianProducts {
  private readonly system: System;
  private readonly relativeStep: number;
  private readonly weights: Float64Array | undefined;
  private readonly probe: Float64Array;
  private readonly values: Float64Array;
  private readonly product: Float64Array;
  /** The norm of the point, which is remembered for a while as the point nears zero. */
  private size = 0;

  constructor(system: System, relativeStep = SQRT_EPSILON, weights?: Float64Array) {
    this.weights = weights;
    this.system = system;
    this.relativeStep = relativeStep;
    [this.probe, this.values, this.product] = [0, 1, 2].map(() => new Float64Array(system.space.size));
  }

  /** Runs a task that asks for products with the Jacobian at `current`. */
  *serve<Outcome>(task: Products<Outcome>, current: Iterate): Task<Outcome> {
    const { product } = this;
    const residualSize = maxNorm(weighted(current.values, this.weights));
    this.size = Math.max(norm(current.x), this.size / 10) || 1;
    let request = task.next();
    for (; !request.done; request = task.next(product)) {
      const v = request.value;
      const length = norm(v);
      let change = Infinity;
      for (let attempt = 0, factor = 1; attempt < MOST_ATTEMPTS && length > 0 && length < Infinity; attempt++) {
        const step = (factor * this.relativeStep * this.size) / length;
        change = yield this.difference(current, v, step);
        if (!(change < Infinity)) factor *= factor > 0 ? -1 : -0.01;
        else if (change > DROWNED * residualSize || attempt >= 3) break;
        else {
          factor *= 1e4;
          // Where the difference drowned but then came up, the variables' unit is larger than their size.
          if (change > 0) this.size *= 10;
        }
      }
      if (change === Infinity) product.fill(length === 0 ? 0 : NaN);
    }
    return request.value;
  }

  /** Sets `product`, and returns the largest change of a residual. */
  private *difference({ x, values }: Iterate, v: Float64Array, step: number): Subtask {
    const { probe, product, weights } = this;
    const { equations, space } = this.system;
    let behind = values;
    addScaled(x, step, v, probe);
    // Variables that a bound stops go backwards in a call of their own.
    if (space.bounded && probe.some((position, j) => position < space.lower[j] || position > space.upper[j])) {
      const isStopped = (j: number): boolean => probe[j] < space.lower[j] || probe[j] > space.upper[j];
      const back = x.map((position, j) => (isStopped(j) ? position - step * v[j] : position));
      for (let j = 0; j < x.length; j++) if (isStopped(j)) probe[j] = x[j];
      if ((yield equations.values(back, (behind = product))) === Infinity) return Infinity;
    }
    if ((yield equations.values(probe, this.values)) === Infinity) return Infinity;
    return slopesBetween(behind, this.values, 1 / step, product, weights);
  }
}

/** out = factor·weights·(after − before). Returns the largest weighted change. */
function slopesBetween(
  before: Float64Array,
  after: Float64Array,
  factor: number,
  out: Float64Array,
  weights?: Float64Array,
): number {
  const { length } = out;
  let largest = 0;
  for (let i = 0; i < length; i++) {
    const change = weights ? weights[i] * (after[i] - before[i]) : after[i] - before[i];
    out[i] = factor * change;
    if (Math.abs(change) > largest) largest = Math.abs(change);
  }
  return largest;
}
