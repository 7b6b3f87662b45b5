// A fitted curve at new predictors.
import { toArray } from '../../core/point.ts';
import { isList, isRecord } from '../../core/replies.ts';
import { suggest } from '../../core/suggest.ts';
import { whenReady } from './curve.ts';
import type { CurveProblem } from './problem.ts';
import { isRowObjects, readTable, stackTable, type Table } from './table.ts';

/** Reads new predictors in the form of a fit's own, and says whether they were a single row. */
export function readPredictors(own: Table, at: unknown): { table: Table; isSingle: boolean } {
  const { form, names, columns } = own;
  const isSingle =
    form === 'record' && isRecord(at)
      ? typeof (names.length > 0 ? at[names[0]] : Object.values(at)[0]) === 'number'
      : form === 'rows'
        ? isList(at) && typeof at[0] === 'number'
        : typeof at === 'number';
  const rows = isSingle ? [at] : at;
  // A fit with one named column also predicts from bare numbers.
  const isBare = form === 'record' && !isRecord(at) && !isRowObjects(rows) && names.length === 1;
  const table = readTable(isBare ? { [names[0]]: rows } : rows, names);
  if (table.rows > 0 && (table.form !== form || table.columns.length !== columns.length)) {
    throw new TypeError(`The predictors must have the form of the fit's own: ${names.join(', ')}.`);
  }
  return { table: { ...table, objects: own.objects && (table.objects ?? []), isTyped: own.isTyped }, isSingle };
}

/** The table of new predictors, with every row on one curve of a fit that has several groups or outputs. */
export function onCurve({ data }: CurveProblem, table: Table, which: { group?: unknown; output?: unknown }): Table {
  const column = (labels: readonly string[] | undefined, what: keyof typeof which): Float64Array | undefined => {
    if (!labels) return undefined;
    const label = String(which[what]);
    if (labels.includes(label)) return new Float64Array(table.rows).fill(labels.indexOf(label));
    const cause =
      which[what] === undefined
        ? `This fit has a curve for each ${what}: name one.`
        : `The fit has no ${what} "${label}".`;
    throw new RangeError(`${cause} ${suggest(label, labels)}`);
  };
  return { ...table, groups: column(data.labels, 'group'), outputs: column(data.outputs, 'output') };
}

export function predict(problem: CurveProblem, x: Float64Array, at: unknown, group: unknown): unknown {
  const { table: own, outputs } = problem.data;
  const { table, isSingle } = readPredictors(own, at);
  const first = onCurve(problem, table, { group, output: outputs?.[0] });
  const all = outputs ? stackTable(first, outputs.length) : first;
  const values = problem.curve.over(all)(problem.space.expand(x).slice(), new Float64Array(all.rows));
  const inForm = (out: Float64Array): unknown => (isSingle ? out[0] : at instanceof Float64Array ? out : toArray(out));
  return whenReady(values, (out) =>
    outputs
      ? Object.fromEntries(outputs.map((name, k) => [name, inForm(out.slice(k * table.rows, (k + 1) * table.rows))]))
      : inForm(out),
  );
}
