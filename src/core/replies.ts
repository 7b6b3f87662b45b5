// Checks on numbers that come from users, whether as arguments or as what their functions return.

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** True for an array or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value);
}

/** Names a wrong value in an error message. */
export function show(value: unknown): string {
  if (isPromise(value)) return 'a promise (for asynchronous functions, import from "nadir/async")';
  if (isList(value)) return `an array of length ${value.length}`;
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return 'an object';
  return typeof value === 'string' ? `"${value}"` : String(value);
}

/** The error for a value of the wrong type: `what` must be `expected`. */
export function wrongType(what: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${what} must be ${expected}, but is ${show(value)}.`);
}

export function readNumber(value: unknown, what: string): number {
  if (typeof value !== 'number') throw wrongType(what, 'a number', value);
  return value;
}

export function readFinite(value: unknown, what: string): number {
  if (!Number.isFinite(readNumber(value, what))) throw new RangeError(`${what} must be finite, but is ${show(value)}.`);
  return value as number;
}

/** Checks that a value is an array or a typed array, of a given length if there is one. */
export function readList(value: unknown, what: string, length?: number): ArrayLike<unknown> {
  if (!isList(value)) throw wrongType(what, 'an array of numbers', value);
  if (length !== undefined && value.length !== length) {
    throw new RangeError(`${what} must have length ${length}, but has length ${value.length}.`);
  }
  return value;
}

/** Copies exactly `length` numbers into `out`, from `offset` on. */
export function copyNumbers(value: unknown, what: string, length: number, out: Float64Array, offset = 0): void {
  // Plain arrays get a loop of their own, which V8 compiles without boxing each number.
  if (Array.isArray(value) && value.length === length) {
    let i = 0;
    for (; i < length && typeof value[i] === 'number'; i++) out[offset + i] = value[i] as number;
    if (i === length) return;
  }
  copyList(value, what, length, out, offset);
}

function copyList(value: unknown, what: string, length: number, out: Float64Array, offset: number): void {
  const list = readList(value, what, length);
  if (length > 16 && list instanceof Float64Array) {
    out.set(list, offset);
    return;
  }
  for (let i = 0; i < length; i++) {
    const entry = list[i];
    if (typeof entry !== 'number') throw wrongType(`${what}[${i}]`, 'a number', entry);
    out[offset + i] = entry;
  }
}

/** A checked copy of a list of numbers. */
export function readVector(value: unknown, what: string, length?: number): Float64Array {
  const out = new Float64Array(readList(value, what, length).length);
  copyNumbers(value, what, out.length, out);
  return out;
}
