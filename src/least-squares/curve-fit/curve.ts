import type { ModelTraits } from '../../core/model-traits.ts';
import type { AnyPoint, Shape } from '../../core/point.ts';
import { isList, isPromise, wrongType } from '../../core/replies.ts';
import type { RowFormula, Symbolic } from '../../core/symbolic.ts';
import type { Roles } from './parameters.ts';
import { SharedArguments } from './shared-arguments.ts';
import { rowReader, type Table } from './table.ts';

/** A value, or under `nadir/async` a promise of it. */
export type Eventual<Value> = Value | Promise<Value>;

/** Applies `next` at once to a value, and later to a promise's. */
export function whenReady<Value, Next>(value: Eventual<Value>, next: (value: Value) => Next): Eventual<Next> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** A model as a function of all its parameters, over any table of predictors. */
export interface Curve {
  /** Of a named model. `StartSearch` takes its start from here, and `Fitting` its conventional form. */
  traits?: ModelTraits;
  /** Gives the model's value at each row. It fills `out`, or where it has to wait, a new array. */
  over(table: Table): (parameters: Float64Array, out: Float64Array) => Eventual<Float64Array>;
  /** Gives the Jacobian, column after column, where it is known. */
  jacobianOver?(table: Table): (parameters: Float64Array) => Eventual<Float64Array>;
  /** Compiles a formula for the kernels, with the parameters outside `free` held at their values in `all`. */
  compile?(table: Table, free: readonly number[], all: Float64Array): RowFormula;
}

/** A model, or its derivatives, at one row. */
export type RowFunction = (x: unknown, params: unknown) => unknown;

export function formulaCurve(model: Symbolic, { parameters, data }: Roles): Curve {
  const everyParameter = parameters.map((_, index) => index);
  const compile = (table: Table, free: readonly number[] = everyParameter, all?: Float64Array): RowFormula => {
    const held = all && free.length < parameters.length ? everyParameter.filter((index) => !free.includes(index)) : [];
    return model.bindRows({
      parameters: free.map((index) => parameters[index]),
      constants: all && held.length > 0 ? new Map(held.map((index) => [parameters[index], all[index]])) : undefined,
      columns: new Map(data.map((name, j) => [model.traits ? 'x' : name, table.columns[j]])),
      rows: table.rows,
    });
  };
  return {
    traits: model.traits,
    compile,
    over(table) {
      const rows = compile(table);
      return (values, out) => {
        rows.values(values, out);
        return out;
      };
    },
    jacobianOver(table) {
      const rows = compile(table);
      return (values) => {
        const columns = new Float64Array(table.rows * values.length);
        rows.jacobian(values, columns);
        return columns;
      };
    },
  };
}

/** `mayWait` says whether the functions may return promises. */
export function functionCurve(
  model: RowFunction,
  jacobian: RowFunction | undefined,
  shape: Shape,
  mayWait: () => boolean,
): Curve {
  /** Calls `f` for each row, and goes on asynchronously from the first promise. */
  function sweep(
    f: RowFunction,
    table: Table,
    parameters: Float64Array,
    accept: (reply: unknown, row: number) => void,
  ): Eventual<void> {
    const rowAt = rowReader(table);
    for (let row = 0; row < table.rows; row++) {
      const reply = f(rowAt(row), shape.make(parameters));
      if (isPromise(reply) && mayWait()) return finish(reply, row);
      accept(reply, row);
    }

    async function finish(pending: PromiseLike<unknown>, row: number): Promise<void> {
      accept(await pending, row);
      while (++row < table.rows) accept(await f(rowAt(row), shape.make(parameters)), row);
    }
  }

  const shared = new SharedArguments(shape, (x, params, from, to, out) => sweepBlock(model, x, params, from, to, out));
  const curve: Curve = {
    over: (table) => (parameters, out) => {
      if (!mayWait() && shared.sweep(table, parameters, out)) return out;
      const values = mayWait() ? new Float64Array(table.rows) : out;
      const accept = (reply: unknown, row: number): void => {
        values[row] = readModelValue(reply);
      };
      return whenReady(sweep(model, table, parameters.slice(), accept), () => values);
    },
  };
  if (!jacobian) return curve;
  curve.jacobianOver = (table) => (parameters) => {
    const columns = new Float64Array(table.rows * shape.size);
    const gradient = new Float64Array(shape.size);
    const accept = (reply: unknown, row: number): void => {
      shape.read(reply, "The model's jacobian", gradient);
      for (let j = 0; j < shape.size; j++) columns[j * table.rows + row] = gradient[j];
    };
    return whenReady(sweep(jacobian, table, parameters.slice(), accept), () => columns);
  };
  return curve;
}

function readModelValue(value: unknown): number {
  if (typeof value === 'number') return value;
  const error = wrongType("The model's value", 'a number', value);
  if (isList(value)) error.message += ' If it gives all rows at once, set vectorized: true.';
  throw error;
}

function sweepBlock(
  model: RowFunction,
  x: ArrayLike<unknown>,
  params: AnyPoint,
  from: number,
  to: number,
  out: Float64Array,
): void {
  for (let row = from; row < to; row++) {
    const value = model(x[row], params);
    out[row] = typeof value === 'number' ? value : readModelValue(value);
  }
}
