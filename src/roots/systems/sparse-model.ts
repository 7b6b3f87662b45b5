import type { Subtask, Task } from '../../core/protocol.ts';
import {
  chooseSparseJacobian,
  detectSparseJacobian,
  knownSparseJacobian,
  type SparseSource,
} from '../../derivatives/sparse-jacobian.ts';
import { SparseLeastSquares, type SparseSolver } from '../../linalg/sparse/least-squares.ts';
import type { SlopeOptions } from './jacobian.ts';
import type { Iterate, System } from './system.ts';

/** The system's sparse Jacobian, if its size and structure call for one. That is decided once. */
export function* sparseSlopes(system: System, options: SlopeOptions): Task<SparseSlopes | undefined> {
  const { equations, origin, space } = system;
  const { linearSolver } = options;
  if (linearSolver === 'qr') return undefined;
  if (linearSolver) {
    system.sparse ??= {
      source:
        knownSparseJacobian(equations, options) ??
        (yield* detectSparseJacobian(equations, options, origin.x, true, true)),
    };
  }
  // A call for each unknown is expensiveer than Krylov's method, which only a square system can use.
  const mayScan = equations.outputs !== space.size;
  system.sparse ??= { source: yield* chooseSparseJacobian(equations, options, origin.x, mayScan) };
  return system.sparse.source && new SparseSlopes(system.sparse.source, linearSolver);
}

/** The sparse Jacobian of a system, and least squares with it. */
export class SparseSlopes {
  readonly solver: SparseLeastSquares;
  private readonly source: SparseSource;

  constructor(source: SparseSource, choice?: SparseSolver) {
    this.source = source;
    this.solver = new SparseLeastSquares(source.matrix.rows, source.matrix.columns, choice);
  }

  get kind(): SparseSource['kind'] {
    return this.source.kind;
  }

  /** An entry that is not finite counts as zero. */
  *at({ x, values }: Iterate): Subtask {
    yield this.source.update(x, values);
    const entries = this.source.matrix.values;
    for (let k = 0; k < entries.length; k++) if (!Number.isFinite(entries[k])) entries[k] = 0;
    return 0;
  }

  refine(): boolean {
    return this.source.refine();
  }

  /** Gives each equation the weight that makes its terms of size 1, for variables of the given sizes. */
  weigh(residuals: Float64Array, sizes: Float64Array, weights: Float64Array): void {
    const { starts, indices, values } = this.source.matrix;
    for (let i = 0; i < residuals.length; i++) {
      let total = Math.abs(residuals[i]);
      for (let k = starts[i]; k < starts[i + 1]; k++) total += Math.abs(values[k] * sizes[indices[k]]);
      weights[i] = total > 1e-300 && total < Infinity ? 1 / total : weights[i] || 1;
    }
  }

  load(weights: Float64Array): void {
    this.solver.load(this.source.matrix, weights);
  }
}

/** Newton's corrections, as least-squares solutions, so that a singular Jacobian still gives one. */
export class SparseModel {
  readonly weights: Float64Array;
  private readonly slopes: SparseSlopes;
  private readonly usual: Float64Array;

  constructor(slopes: SparseSlopes) {
    this.slopes = slopes;
    this.weights = new Float64Array(slopes.solver.matrix.rows);
    this.usual = new Float64Array(slopes.solver.matrix.columns);
  }

  *at(current: Iterate): Subtask {
    const { slopes, usual, weights } = this;
    yield slopes.at(current);
    current.x.forEach((position, j) => (usual[j] = Math.max(Math.abs(position), usual[j] / 2)));
    slopes.weigh(
      current.values,
      usual.map((size) => size || 1),
      weights,
    );
    slopes.load(weights);
    return 0;
  }

  correction(values: Float64Array, out: Float64Array): void {
    const { solver } = this.slopes;
    solver.solve(
      values.map((value, i) => -this.weights[i] * value),
      out,
    );
    for (let j = 0; j < out.length; j++) out[j] = solver.columnNorms[j] > 0 ? out[j] / solver.columnNorms[j] : 0;
  }
}
