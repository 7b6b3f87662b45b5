import type { Subtask } from '../core/protocol.ts';
import type { VectorFunction } from '../core/vector-function.ts';
import { hasJacobian, type ColumnSource } from './jacobian.ts';
import { knownSparseJacobian, type SparseJacobianOptions, type SparseSource } from './sparse-jacobian.ts';

/** A Jacobian that is held whole, but estimated in the few calls that the pattern in the options allows, if any. */
export function groupedColumns(source: VectorFunction, options: SparseJacobianOptions): ColumnSource | undefined {
  if (!(options.sparsity ?? options.band) || hasJacobian(source, options)) return undefined;
  return new SparseColumns(knownSparseJacobian(source, options) as SparseSource);
}

export class SparseColumns implements ColumnSource {
  readonly differences: { central: boolean; magnitude: number };
  private readonly sparse: SparseSource;

  constructor(sparse: SparseSource) {
    this.sparse = sparse;
    this.differences = { central: sparse.kind === 'central', magnitude: 0 };
  }

  *columns(x: Float64Array, values: Float64Array, out: Float64Array): Subtask {
    yield this.sparse.update(x, values);
    out.set(this.sparse.matrix.transpose().toDense().data);
    return 0;
  }

  refine(): boolean {
    return this.sparse.refine() && (this.differences.central = true);
  }
}
