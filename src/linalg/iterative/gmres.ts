// Saad and Schultz's GMRES in its flexible form, and Baker, Jessup and Manteuffel's LGMRES, which also searches along
// the corrections of earlier cycles. With directions Z and an orthonormal basis V, a cycle keeps A·Z = V·H.
import { addScaled, copy, norm, scale, subtract } from '../vector.ts';
import { orthogonalize } from './orthogonalize.ts';
import type { LinearProblem, LinearSolver, Products } from './problem.ts';

/** A direction whose product is this close to the span of the others adds only rounding. */
const DEPENDENT = 1e-14;
/** Outer vectors are not orthogonal, and their products may be differences, so they must stand further apart. */
const DEPENDENT_OUTER = 1e-5;

/**
 * A solver that restarts every `restart` iterations and carries up to `outerVectors` corrections from one cycle to the
 * next, and from one call to the next: the matrix may have changed in between.
 */
export function gmresSolver(restart: number, outerVectors: number): LinearSolver {
  const cycle = new Cycle();
  const outer: Float64Array[] = [];
  return function* (problem) {
    const { target } = problem;
    const x = new Float64Array(target.length);
    const residual = target.slice();
    for (let left = problem.maxIterations; left > 0; left -= restart) {
      const correction = yield* cycle.run(problem, residual, Math.min(restart, left), outer);
      const size = norm(correction);
      if (!(size > 0 && size < Infinity)) break;
      addScaled(x, 1, correction, x);
      if (outer.unshift(scale(1 / size, correction, correction)) > outerVectors) outer.pop();
      if (cycle.remaining <= problem.tolerance || left <= restart) break;
      if (!(norm(subtract(target, yield x, residual)) > problem.tolerance)) break;
    }
    return x;
  };
}

/** One cycle of Arnoldi's process. Its vectors are kept for the next. */
class Cycle {
  private readonly basis: Float64Array[] = [];
  private readonly smoothed: Float64Array[] = [];
  private directions: Float64Array[] = [];
  /** The columns of H, made triangular by `rotations`, which have also been applied to `projected`. */
  private columns: number[][] = [];
  private rotations: [cosine: number, sine: number][] = [];
  private projected: number[] = [];

  /** The norm of the residual that the cycle leaves. */
  get remaining(): number {
    return Math.abs(this.projected[this.columns.length]);
  }

  /** The correction that leaves the least of `residual`, along `outer` and up to `steps` Krylov directions. */
  *run(problem: LinearProblem, residual: Float64Array, steps: number, outer: Float64Array[]): Products<Float64Array> {
    const { basis, smoothed } = this;
    const { length } = residual;
    [this.directions, this.columns, this.rotations, this.projected] = [[], [], [], [norm(residual)]];
    scale(1 / this.projected[0], residual, (basis[0] ??= new Float64Array(length)));
    const isOpen = (): boolean => this.remaining > problem.tolerance && this.columns.length < length;

    // Krylov directions alone span a space this small.
    for (const direction of length > steps ? outer : []) {
      if (isOpen()) this.extend(direction, yield direction, DEPENDENT_OUTER);
    }
    for (let k = 0; k < steps && isOpen(); k++) {
      let direction = basis[k === 0 ? 0 : this.columns.length];
      if (problem.precondition) {
        problem.precondition(direction, (smoothed[k] ??= new Float64Array(length)));
        direction = smoothed[k];
      }
      if (!this.extend(direction, yield direction, DEPENDENT)) break;
    }
    return this.combine(new Float64Array(length));
  }

  /** Adds a direction, unless its product is not finite or adds nothing. */
  private extend(direction: Float64Array, product: Float64Array, threshold: number): boolean {
    const { basis, columns, rotations, projected } = this;
    const k = columns.length;
    const next = copy(product, (basis[k + 1] ??= new Float64Array(product.length)));
    const column = new Array<number>(k + 1).fill(0);
    orthogonalize(next, basis, k + 1, column);
    let below = norm(next);
    const size = Math.hypot(below, ...column);
    // After heavy cancellation, what is left is not orthogonal until it has been through a second time.
    if (below < 1e-4 * size) {
      orthogonalize(next, basis, k + 1, column);
      below = norm(next);
    }
    rotations.forEach(([cosine, sine], i) => {
      [column[i], column[i + 1]] = [
        cosine * column[i] + sine * column[i + 1],
        cosine * column[i + 1] - sine * column[i],
      ];
    });
    const pivot = Math.hypot(column[k], below);
    if (!(pivot > threshold * size)) return false;

    rotations.push([column[k] / pivot, below / pivot]);
    projected.push((-below / pivot) * projected[k]);
    projected[k] *= column[k] / pivot;
    column[k] = pivot;
    columns.push(column);
    this.directions.push(direction);
    if (below > 0) scale(1 / below, next, next);
    return true;
  }

  private combine(out: Float64Array): Float64Array {
    const { columns, directions } = this;
    const weights = this.projected.slice();
    for (let k = columns.length - 1; k >= 0; k--) {
      weights[k] /= columns[k][k];
      for (let i = 0; i < k; i++) weights[i] -= columns[k][i] * weights[k];
      addScaled(out, weights[k], directions[k], out);
    }
    return out;
  }
}
