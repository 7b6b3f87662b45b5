import type { Model } from 'highs';
import { Shape } from '../core/point.ts';
import type { Statement } from './read-program.ts';
import { WIDEST_RANGE, withModel } from './runtime.ts';

/** A program whose variables are a record, and whose `label` gives its rows' names. */
export interface ModelFile extends Statement {
  /** What HiGHS passed over or had to guess while reading. */
  readonly warnings: readonly string[];
}

/** Reads a program in MPS or CPLEX LP format. `what` names the file in errors. */
export async function readModelFile(data: Uint8Array, format: 'lp' | 'mps', what: string): Promise<ModelFile> {
  if (format === 'lp') refuseConstantOnLeft(data, what);
  const warnings: string[] = [];
  const refusal = (): RangeError =>
    new RangeError([`${what} is not a linear program in ${format.toUpperCase()} format.`, ...warnings].join(' '));
  try {
    return await withModel((model, highs) => {
      model.options.set({ ...WIDEST_RANGE, output_flag: true });
      model.raw.setCallback(({ message }) => {
        const warning = /^(?:WARNING|ERROR): *(.*)/.exec(message);
        // Its closing remark names only its own temporary file.
        if (warning && !warning[1].startsWith('Parser error')) warnings.push(warning[1]);
      });
      model.raw.startCallback(highs.constants.callbackType.logging);
      const isRead = model.raw.readModel({ format, data }).status !== highs.constants.status.error;
      if (!isRead || model.getDimensions().numCols === 0) throw refusal();
      if (model.getDimensions().hessianNonzeros === 0) return { ...extract(model, what), warnings };
      throw new RangeError(`${what} has a quadratic objective, but only linear programs can be solved.`);
    });
  } catch (error) {
    // This build of HiGHS traps on a syntax error.
    throw error instanceof WebAssembly.RuntimeError ? refusal() : error;
  }
}

/** The format has no place for the 2 in `x + 2 >= 3`, and HiGHS drops it without a word. */
function refuseConstantOnLeft(data: Uint8Array, what: string): void {
  const lines = new TextDecoder().decode(data).split('\n');
  const first = lines.findIndex((line) => /^\s*(subject to|such that|s\.?t\.?)(\s|$)/i.test(line));
  const hasConstant = (line: string): boolean => {
    const terms = line.replace(/\\.*|^[^:]*:/g, '').replace(/(?<![\w.])[\d.]+(e[+-]?\d+)?/gi, '0');
    return /[^\s<>=+-]\s*[+-]\s*0\s*[<>=+-]|^\s*[+-]?\s*0\s*[+-]/.test(terms);
  };
  const index = first < 0 ? -1 : lines.findIndex((line, number) => number >= first && hasConstant(line));
  if (index >= 0) throw new RangeError(`${what}, line ${index + 1}: move the constant to the right of the constraint.`);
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
