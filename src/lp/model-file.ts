import type { Model } from 'highs';
import { Shape } from '../core/point.ts';
import type { Statement } from './read-program.ts';
import { withModel } from './runtime.ts';

/** Reads a program in MPS or CPLEX LP format. Its variables are a record, and `label` gives its rows' names. */
export function readModelFile(data: Uint8Array, format: 'lp' | 'mps', what: string): Promise<Statement> {
  return withModel((model, highs) => {
    const isRead = model.raw.readModel({ format, data }).status !== highs.constants.status.error;
    if (!isRead || model.getDimensions().numCols === 0) {
      throw new RangeError(`${what} is not a linear program in ${format.toUpperCase()} format.`);
    }
    if (model.getDimensions().hessianNonzeros > 0) {
      throw new RangeError(`${what} has a quadratic objective, but only linear programs can be solved.`);
    }
    return extract(model, what);
  });
}

function extract(model: Model, what: string): Statement {
  const read = model.getLp('csr');
  const sign: number = read.sense;
  const names = Array.from(read.colCost, (_, j) => model.raw.getColName(j).value ?? `x${j}`);
  const rowNames = Array.from(read.rowLower, (_, i) => model.raw.getRowName(i).value ?? `row ${i}`);
  const costs = new Shape(Object.fromEntries(names.map((name, j) => [name, read.colCost[j]])), 'The cost');
  if (costs.size < names.length) throw new RangeError(`${what} has two variables of one name.`);
  const clash = read.colLower.findIndex((low, j) => low > read.colUpper[j]);
  if (clash >= 0) {
    const range = `[${read.colLower[clash]}, ${read.colUpper[clash]}]`;
    throw new RangeError(`${what} gives ${names[clash]} the bounds ${range}, which hold no number.`);
  }
  // A record lists names such as "7" first, so the columns take the record's order.
  const columnOf = new Map(names.map((name, j) => [name, j]));
  const order = (costs.names ?? names).map((name) => columnOf.get(name) as number);
  const place = new Int32Array(order.length);
  order.forEach((column, j) => (place[column] = j));
  const program = {
    cost: costs.start.map((cost) => sign * cost),
    offset: sign * read.offset,
    lower: Float64Array.from(order, (column) => read.colLower[column]),
    upper: Float64Array.from(order, (column) => read.colUpper[column]),
    kinds: Int32Array.from(order, (column) => read.integrality[column] ?? 0),
    matrix: {
      starts: read.matrix.starts,
      indices: read.matrix.indices.map((j) => place[j]),
      values: read.matrix.values,
    },
    rowLower: read.rowLower,
    rowUpper: read.rowUpper,
  };
  return { program, sign, shape: costs, label: (row) => rowNames[row] };
}
