import type { Sampled } from '../core/objective.ts';
import type { DifferenceOptions } from './differences.ts';
import type { ColumnSource } from './jacobian.ts';
import { SparseDifferences } from './sparse-differences.ts';
import type { Pattern } from './sparse-pattern.ts';
import type { Subtask } from '../core/protocol.ts';

/** A Jacobian that is held whole, but estimated in the few calls that its pattern allows. */
export class SparseColumns implements ColumnSource {
  readonly differences = { central: false, magnitude: 0 };
  private readonly sparse: SparseDifferences;

  constructor(source: Sampled, pattern: Pattern, options: DifferenceOptions) {
    this.sparse = new SparseDifferences(source, pattern, options);
  }

  *columns(x: Float64Array, values: Float64Array, out: Float64Array): Subtask {
    const { sparse } = this;
    yield sparse.estimate(x, values);
    out.fill(0);
    sparse.pattern.forEach((rows, j) => rows.forEach((i, k) => (out[j * values.length + i] = sparse.slopes[j][k])));
    return 0;
  }

  refine(): boolean {
    return false;
  }
}
