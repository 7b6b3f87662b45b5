// Models that are called for all rows at once (`vectorized`), that have several outputs, or both.
import { allocate } from '../../core/allocate.ts';
import type { Shape } from '../../core/point.ts';
import { copyNumbers, isPromise, readNumber, wrongType } from '../../core/replies.ts';
import { whenReady, type Curve, type Eventual, type RowFunction } from './curve.ts';
import { eventually, type Passes } from './eventually.ts';
import { SharedArguments } from './shared-arguments.ts';
import { pickTable, rowReader, wholeOf, type Table } from './table.ts';

/** `names` are those of the outputs, if there are several. `mayWait` says whether the model may return promises. */
export function wholeCurve(
  model: RowFunction,
  shape: Shape,
  isVectorized: boolean,
  names: readonly string[] | undefined,
  mayWait: () => boolean,
): Curve {
  const labels = (names ?? ['value']).map((name) => `The model's ${name}`);

  /** Fills `values`, output after output, from one reply: at `row`, or at all `rows`. */
  const accept = (reply: unknown, values: Float64Array, rows: number, row: number): Float64Array => {
    if (names && (typeof reply !== 'object' || !reply))
      throw wrongType("The model's value", `a record of ${names.join(', ')}`, reply);
    for (let k = 0; k < labels.length; k++) {
      const part = names ? (reply as Record<string, unknown>)[names[k]] : reply;
      if (isVectorized) copyNumbers(part, labels[k], rows, values, k * rows);
      else values[k * rows + row] = readNumber(part, labels[k]);
    }
    return values;
  };

  const shared = new SharedArguments(shape, (x, params, from, to, values) => {
    for (let row = from; row < to; row++) accept(model(x[row], params), values, x.length, row);
  });

  /** The same as `run` for a model that does not wait, with rows that are made once. Returns false if it changes them. */
  function runShared(table: Table, parameters: Float64Array, values: Float64Array): boolean {
    if (!isVectorized) return shared.sweep(table, parameters, values);
    const pass = (x: unknown): boolean => !!accept(model(x, shape.make(parameters)), values, table.rows, 0);
    if (table.form !== 'rows' && !table.objects) return pass(wholeOf(table));
    return shared.withRows(table, (rows) => pass(rows.slice()));
  }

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
    const all = allocate(distinct.rows * labels.length);
    const place = (values: Float64Array, out: Float64Array): Float64Array => {
      for (let i = 0; i < places.length; i++) out[i] = values[places[i]];
      return out;
    };
    return (parameters, out): Eventual<Float64Array> => {
      if (!mayWait() && distinct.rows > 0 && runShared(distinct, parameters, all)) return place(all, out);
      return whenReady(eventually(run(distinct, parameters.slice())), (values) =>
        place(values, mayWait() ? new Float64Array(table.rows) : out),
      );
    };
  };
  return { over };
}
