import type { Task } from '../core/protocol.ts';
import { Run } from '../core/run.ts';
import { Space } from '../core/space.ts';
import { VectorFunction } from '../core/vector-function.ts';
import type { ColumnSource } from '../derivatives/jacobian.ts';
import { complete } from '../derivatives/tools.ts';
import { Matrix } from '../linalg/matrix.ts';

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
