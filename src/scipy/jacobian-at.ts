import type { Task } from '../core/protocol.ts';
import { Run } from '../core/run.ts';
import { Space } from '../core/space.ts';
import { VectorFunction } from '../core/vector-function.ts';
import type { ColumnSource } from '../derivatives/jacobian.ts';
import type { SparseSource } from '../derivatives/sparse-jacobian.ts';
import { complete } from '../derivatives/tools.ts';
import { Matrix } from '../linalg/matrix.ts';
import type { SparseMatrix } from '../linalg/sparse/matrix.ts';

type MakeJacobian = (source: VectorFunction) => ColumnSource;

/** The Jacobian of `f` at `x`, outside any run. No call crosses `bounds`, and a fixed variable's column is zero. */
export function jacobianAt(f: unknown, x: number[], make: MakeJacobian, bounds?: unknown): Matrix {
  const run = new Run('jacobian', {}, {});
  const source = new VectorFunction(run, new Space(x, { bounds }, 'x'), f, { what: "The function's outputs" });
  return complete(run, () => estimate(source, make));
}

function* estimate(source: VectorFunction, make: MakeJacobian): Task<Matrix> {
  const { space } = source;
  const values = yield* source.first(space.start);
  const columns = new Matrix(space.size, values.length);
  yield make(source).columns(space.start, values, columns.data);
  const whole = new Matrix(space.shape.size, values.length);
  space.free.forEach((variable, j) => whole.row(variable).set(columns.row(j)));
  return whole.transpose();
}

/** The same in compressed rows, for a function with no fixed variable. */
export function sparseJacobianAt(
  f: unknown,
  x: number[],
  make: (source: VectorFunction) => SparseSource,
  bounds?: unknown,
): SparseMatrix {
  const run = new Run('jacobian', {}, {});
  const source = new VectorFunction(run, new Space(x, { bounds }, 'x'), f, { what: "The function's outputs" });
  return complete(run, () => estimateSparse(source, make));
}

function* estimateSparse(source: VectorFunction, make: (source: VectorFunction) => SparseSource): Task<SparseMatrix> {
  const values = yield* source.first(source.space.start);
  const jacobian = make(source);
  yield jacobian.update(source.space.start, values);
  return jacobian.matrix;
}
