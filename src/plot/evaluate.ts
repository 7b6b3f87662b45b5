// Users' functions in any of the forms that solvers take, as plain functions of a vector.
import type { ObjectiveBundle } from '../core/objective.ts';
import type { Shape } from '../core/point.ts';
import { isList, readNumber, readVector, wrongType } from '../core/replies.ts';
import { bindSingle, isSymbolic, namesFor, type Symbolic } from '../core/symbolic.ts';
import { isSparse, SparseMatrix } from '../linalg/sparse/matrix.ts';
import { dot } from '../linalg/vector.ts';
import type { Constraint } from '../minimize/constrained/types.ts';

/** A function, or the one in a bundle. */
export function plainFunction(f: unknown, what: string): (point: unknown) => unknown {
  if (typeof f === 'function') return f as (point: unknown) => unknown;
  const bundle = (f ?? {}) as ObjectiveBundle<unknown>;
  if (typeof bundle.value === 'function') return bundle.value.bind(bundle);
  const both = bundle.valueAndGradient?.bind(bundle);
  if (!both) throw wrongType(what, 'a function or a formula', f);
  return (point) => {
    const reply = both(point);
    return 'value' in reply ? reply.value : reply[0];
  };
}

export function objectiveOver(f: unknown, shape: Shape): (x: Float64Array) => number {
  if (isSymbolic(f)) {
    const bound = bindSingle(f, namesFor(f, shape));
    return (x) => bound.value(x);
  }
  const call = plainFunction(f, 'f');
  return (x) => readNumber(call(shape.make(x)), 'The value of f');
}

/** The outputs of a constraint. */
export function constraintOver(
  constraint: Constraint<never>,
  shape: Shape,
  what: string,
): (x: Float64Array) => number[] {
  if (constraint?.matrix) {
    const matrix = SparseMatrix.from(
      constraint.matrix,
      `${what}.matrix`,
      isSparse(constraint.matrix) ? 2 : undefined,
    ).toDense();
    if (matrix.columns !== 2) throw new RangeError(`${what}.matrix must have 2 columns, but has ${matrix.columns}.`);
    return (x) => Array.from({ length: matrix.rows }, (_, row) => dot(matrix.row(row), x));
  }
  const fun: unknown = constraint?.fun;
  if (isSymbolic(fun) || Array.isArray(fun)) {
    const parts = ([fun].flat() as Symbolic[]).map((part) => ({
      bound: part.bind(namesFor(part, shape)),
      out: new Float64Array(part.outputs),
    }));
    return (x) =>
      parts.flatMap(({ bound, out }) => {
        bound.values(x, out);
        return [...out];
      });
  }
  const call = plainFunction(fun, `${what}.fun`);
  const name = `The value of ${what}.fun`;
  return (x) => {
    const reply = call(shape.make(x));
    return isList(reply) ? [...readVector(reply, name)] : [readNumber(reply, name)];
  };
}
