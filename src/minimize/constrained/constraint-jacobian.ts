import type { Subtask } from '../../core/protocol.ts';
import type { DifferenceOptions, Differences } from '../../derivatives/differences.ts';
import { Jacobian, type JacobianOptions } from '../../derivatives/jacobian.ts';
import { keepFreeColumns } from '../../derivatives/read-matrix.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import type { Block } from './block.ts';
import type { Constraints } from './constraints.ts';

interface Part {
  readonly block: Block;
  /** Missing for a linear block, whose rows never change. */
  readonly jacobian: Jacobian | undefined;
  readonly rows: Float64Array;
}

/** The Jacobian of all the constraints over the free variables, each block's from wherever it comes. */
export class ConstraintJacobian {
  /** The differences of the blocks whose rows are estimated. */
  readonly differences: Differences[] = [];
  private readonly parts: Part[] = [];

  /** The constraints must have had their first call. */
  constructor({ blocks, space }: Constraints, { differences, differenceStep }: DifferenceOptions) {
    for (const block of blocks) {
      const { source, given, values } = block;
      if (values.length === 0) continue;
      const rows = new Float64Array(values.length * space.size);
      let jacobian: Jacobian | undefined;
      if (source instanceof SparseMatrix) keepFreeColumns(source.toDense().data, source.rows, space, rows);
      else {
        const supplied = (given as JacobianOptions).jacobian;
        jacobian = new Jacobian(source, { jacobian: supplied, differences, differenceStep });
        if (jacobian.differences) this.differences.push(jacobian.differences);
      }
      this.parts.push({ block, jacobian, rows });
    }
  }

  /** Requests the Jacobian at `x`, where the constraints are `values` and round as `terms` do, row after row. */
  *rows(x: Float64Array, values: Float64Array, terms: readonly number[], out: Float64Array): Subtask {
    for (let k = 0; k < this.parts.length; k++) {
      const { block, jacobian, rows } = this.parts[k];
      if (jacobian) {
        let magnitude = 0;
        for (let i = 0; i < block.values.length; i++) {
          block.values[i] = values[block.offset + i];
          magnitude = Math.max(magnitude, terms[block.offset + i] ?? 0);
        }
        if (jacobian.differences) jacobian.differences.magnitude = magnitude;
        yield jacobian.rows(x, block.values, rows);
      }
      for (let entry = 0; entry < rows.length; entry++) out[block.offset * x.length + entry] = rows[entry];
    }
    return 0;
  }
}
