// Points and replies as JSON, for the journal and the queue. Journals store this form, so it can never change.
import { isList, show } from '../core/replies.ts';

/** Numbers, in any nesting of arrays, `Float64Array`s and records. */
export type Encoded = number | string | Encoded[] | { float64: Encoded[] } | { record: { [name: string]: Encoded } };

/** The numbers that JSON lacks, which are written as strings. */
const SPECIAL = ['NaN', 'Infinity', '-Infinity', '-0'];

/** A copy of `value` that survives `JSON.stringify`. `what` names it in errors. */
export function encode(value: unknown, what: string): Encoded {
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return '-0';
    return Number.isFinite(value) ? value : String(value);
  }
  if (isList(value)) {
    const entries = Array.from(value, (entry) => encode(entry, what));
    return Array.isArray(value) ? entries : { float64: entries };
  }
  if (Object.prototype.toString.call(value) !== '[object Object]') {
    throw new TypeError(`${what} may hold only numbers, and arrays and records of them, but holds ${show(value)}.`);
  }
  // A matrix gives its nested rows.
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON === 'function') return encode(toJSON.call(value), what);
  return { record: mapValues(value as object, (entry) => encode(entry, what)) };
}

/** Undoes `encode`. Throws on anything that it could not have written. */
export function decode(json: unknown): unknown {
  if (Array.isArray(json)) return json.map(decode);
  if (typeof json !== 'object' || json === null) return decodeNumber(json);
  const { float64, record } = json as { float64?: unknown; record?: unknown };
  if (Array.isArray(float64)) return Float64Array.from(float64, decodeNumber);
  if (typeof record === 'object' && record !== null) return mapValues(record, decode);
  throw new TypeError('Expected an object with "float64" or "record".');
}

function decodeNumber(json: unknown): number {
  if (typeof json === 'number' || (typeof json === 'string' && SPECIAL.includes(json))) return Number(json);
  throw new TypeError(`Expected a number, but found ${show(json)}.`);
}

function mapValues<Value>(record: object, map: (entry: unknown) => Value): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).map(([name, entry]) => [name, map(entry)]));
}
