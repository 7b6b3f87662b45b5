// Models that are called for all rows at once (`vectorized`), that have several outputs, or both.
import type { Shape } from '../../core/point.ts';
import { isPromise, readNumber, readVector, wrongType } from '../../core/replies.ts';
import { whenReady, type Curve, type Eventual, type RowFunction } from './curve.ts';
import { eventually, type Passes } from './eventually.ts';
import { pickTable, rowReader, wholeOf, type Table } from './table.ts';

/** `names` are those of the outputs, if there are several. `mayWait` says whether the model may return promises. */
export function wholeCurve(
  model: RowFunction,
  shape: Shape,
  isVectorized: boolean,
  names: readonly string[] | undefined,
  mayWait: () => boolean,
): Curve {
  /** Fills `values`, output after output, from one reply: at `row`, or at all `rows`. */
  const accept = (reply: unknown, values: Float64Array, rows: number, row: number): Float64Array => {
    if (names && (typeof reply !== 'object' || !reply))
      throw wrongType("The model's value", `a record of ${names.join(', ')}`, reply);
    (names ?? ['value']).forEach((name, k) => {
      const part = names ? (reply as Record<string, unknown>)[name] : reply;
      if (isVectorized) values.set(readVector(part, `The model's ${name}`, rows), k * rows);
      else values[k * rows + row] = readNumber(part, `The model's ${name}`);
    });
    return values;
  };

  function* run(table: Table, parameters: Float64Array): Passes<Float64Array> {
    const { rows } = table;
    const values = new Float64Array(rows * (names?.length ?? 1));
    const rowAt = isVectorized ? () => wholeOf(table) : rowReader(table);
    for (let row = 0; row < (isVectorized ? Math.min(rows, 1) : rows); row++) {
      const reply = model(rowAt(row), shape.make(parameters));
      if (isPromise(reply) && mayWait()) yield Promise.resolve(reply).then((value) => accept(value, values, rows, row));
      else accept(reply, values, rows, row);
    }
    return values;
  }

  const over: Curve['over'] = (table) => {
    // A simulation's value at one row may depend on the others, so a sample of rows is read off a run over all.
    const { source } = table;
    const [whole, picked] = isVectorized && source ? [source.table, source.rows] : [table, undefined];
    const firsts: number[] = [];
    const seen = new Map<number, number>();
    const { origins, outputs } = whole;
    origins?.forEach((origin, row) => seen.has(origin) || seen.set(origin, row));
    [...seen].sort(([a], [b]) => a - b).forEach(([origin, row]) => seen.set(origin, firsts.push(row) - 1));
    const distinct = origins ? pickTable(whole, firsts, true) : whole;
    const places = Array.from({ length: table.rows }, (_, i) => {
      const row = picked?.[i] ?? i;
      return (outputs?.[row] ?? 0) * distinct.rows + (origins ? (seen.get(origins[row]) as number) : row);
    });
    return (parameters, out): Eventual<Float64Array> =>
      whenReady(eventually(run(distinct, parameters.slice())), (values) => {
        const target = mayWait() ? new Float64Array(table.rows) : out;
        places.forEach((place, i) => (target[i] = values[place]));
        return target;
      });
  };
  return { over };
}
