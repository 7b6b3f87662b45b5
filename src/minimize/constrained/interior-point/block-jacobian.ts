import { checkDenseSize } from '../../../core/dense-limit.ts';
import { Counts, Evaluation, type Subtask } from '../../../core/protocol.ts';
import type { Space } from '../../../core/space.ts';
import type { VectorFunction } from '../../../core/vector-function.ts';
import { Differences, type DifferenceOptions } from '../../../derivatives/differences.ts';
import { readRows } from '../../../derivatives/read-matrix.ts';
import { SparseDifferences } from '../../../derivatives/sparse-differences.ts';
import { readPattern } from '../../../derivatives/sparse-pattern.ts';
import type { StepScales } from '../../../derivatives/step-scales.ts';
import { isSparse, SparseMatrix } from '../../../linalg/sparse/matrix.ts';
import type { Block } from '../block.ts';

/** Takes one entry of a matrix. Columns count the free variables. */
export type AddEntry = (row: number, column: number, value: number) => void;

/** The entries of one constraint's Jacobian, from wherever they come. */
export interface BlockJacobian {
  readonly block: Block;
  /** Present when the entries are estimated. */
  readonly differences?: { readonly scales: StepScales; refine?(): boolean };
  /** Present when the pattern is fixed. The entries then go here, over all the variables, and not to `add`. */
  readonly matrix?: SparseMatrix;
  /** Requests the entries at `x`, where the block has its `values`. */
  entries(x: Float64Array, add: AddEntry): Subtask<void>;
}

/** For each variable, its position among the free ones, or −1. */
export function freePositions({ shape, free }: Space): Int32Array {
  const positions = new Int32Array(shape.size).fill(-1);
  free.forEach((index, j) => (positions[index] = j));
  return positions;
}

/** Passes on the entries in the free columns of a matrix over all the variables. */
function addFree({ rows, starts, indices, values }: SparseMatrix, positions: Int32Array, add: AddEntry): void {
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      if (positions[indices[k]] >= 0) add(i, positions[indices[k]], values[k]);
    }
  }
}

/** Passes on the entries of a matrix, sparse or dense, that users' code gave. */
export function addReply(
  reply: unknown,
  what: string,
  rows: number,
  space: Space,
  positions: Int32Array,
  add: AddEntry,
): void {
  if (isSparse(reply)) {
    const matrix = SparseMatrix.from(reply, what, space.shape.size);
    if (matrix.rows !== rows) throw new RangeError(`${what} must have ${rows} rows, but has ${matrix.rows}.`);
    return addFree(matrix, positions, add);
  }
  checkDenseSize(rows, space.size, what, 'Return it in a sparse form.');
  const dense = new Float64Array(rows * space.size);
  readRows(reply, what, rows, space, dense);
  for (let k = 0; k < dense.length; k++) if (dense[k] !== 0) add(Math.floor(k / space.size), k % space.size, dense[k]);
}

/** The block must have had its first call. */
export function blockJacobian(
  block: Block,
  space: Space,
  positions: Int32Array,
  options: DifferenceOptions,
): BlockJacobian {
  const { source, given, label } = block;
  const rows = block.values.length;
  const byCall = (
    call: (x: Float64Array) => unknown,
    read: (reply: unknown, add: AddEntry) => void,
  ): BlockJacobian => ({
    block,
    entries: (x, add) =>
      once(
        new Evaluation(
          Counts.nothing,
          () => call(x),
          (reply) => (read(reply, add), 0),
        ),
      ),
  });
  if (source instanceof SparseMatrix) return { block, matrix: source, entries: nothing };
  const supplied = (given.fun && given.jacobian) ?? source.bundle.jacobian?.bind(source.bundle);
  if (supplied) {
    return byCall(
      (x) => supplied(space.argument(x, source.run.overlapping)),
      (reply, add) => addReply(reply, `The Jacobian of ${label}`, rows, space, positions, add),
    );
  }
  const exact = source.formula?.sparseJacobian();
  if (!exact) return estimated(block, source, options);
  const matrix = new SparseMatrix(rows, space.shape.size, exact.starts, exact.indices);
  const evaluate = (x: Float64Array): unknown => exact.evaluate(space.expand(x), matrix.values);
  return { ...byCall(evaluate, () => undefined), matrix };
}

function estimated(block: Block, source: VectorFunction, options: DifferenceOptions): BlockJacobian {
  const { given, label } = block;
  const { space, outputs } = source;
  const { differenceStep } = options;
  const pattern = readPattern({ sparsity: given.fun && given.sparsity }, space, outputs);
  if (pattern) {
    const differences = new SparseDifferences(source, pattern, { differenceStep });
    return { block, differences, entries: (x, add) => byGroups(differences, x, block.values, add) };
  }
  checkDenseSize(2 * outputs, space.size, label, 'Give it a sparsity or a sparse jacobian, or write it as a formula.');
  const differences = new Differences(source, { differences: options.differences, differenceStep });
  const slopes = new Float64Array(outputs * space.size);
  return { block, differences, entries: (x, add) => byColumns(differences, x, block.values, slopes, add) };
}

function* nothing(): Subtask<void> {}

function* once(request: Evaluation): Subtask<void> {
  yield request;
}

function* byGroups(
  differences: SparseDifferences,
  x: Float64Array,
  values: Float64Array,
  add: AddEntry,
): Subtask<void> {
  yield differences.estimate(x, values);
  differences.pattern.forEach((rows, j) => rows.forEach((i, k) => add(i, j, differences.slopes[j][k])));
}

function* byColumns(
  differences: Differences,
  x: Float64Array,
  values: Float64Array,
  slopes: Float64Array,
  add: AddEntry,
): Subtask<void> {
  const rows = values.length;
  yield differences.estimate(x, values, slopes);
  for (let k = 0; k < slopes.length; k++) if (slopes[k] !== 0) add(k % rows, Math.floor(k / rows), slopes[k]);
}
