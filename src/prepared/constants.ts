// The constants of a prepared problem's formulas. The formulas are copied, so that those of the caller never change.
import { isList, isRecord, readFinite, readList, wrongType } from '../core/replies.ts';
import { suggest } from '../core/suggest.ts';
import { isSymbolic, type ReplaceableConstants, type Symbolic } from '../core/symbolic.ts';

interface Store extends ReplaceableConstants {
  readonly values: Map<string, unknown>;
  version: number;
  /** The version that the formula's columns were computed for. */
  updated: number;
}

export class Constants {
  private readonly stores = new Map<unknown, Store>();

  /** A copy of a formula that follows these constants. Anything else, and a formula with none, is passed on. */
  readonly follow = (source: unknown): unknown => {
    if (Array.isArray(source)) return source.map(this.follow);
    const given = isSymbolic(source) ? source.constantValues?.() : undefined;
    if (!isSymbolic(source) || !given?.size) return source;
    const values = new Map(Array.from(given, ([name, value]) => [name, copyOf(value)]));
    const store = this.stores.get(source) ?? { values, version: 0, updated: 0, updates: [], structural: new Set() };
    this.stores.set(source, store);
    return source.following?.(store);
  };

  /** Lets go of the copies that have been made, and keeps the values. */
  release(): void {
    for (const store of this.stores.values()) store.updates.length = 0;
  }

  /** Takes new values, all or none. Returns true if a formula was laid out by one that changed, and must be copied again. */
  replace(given: unknown): boolean {
    if (!isRecord(given) || given instanceof Map) throw wrongType('constants', 'a record of named numbers', given);
    for (const name in given) if (given[name] !== undefined) this.check(name, given[name]);
    let isOutdated = false;
    for (const store of this.stores.values()) {
      for (const name in given) {
        const old = store.values.get(name);
        const value = given[name];
        if (old === undefined || value === undefined || !(isList(old) ? overwrite(old, value) : old !== value))
          continue;
        if (!isList(old)) store.values.set(name, value);
        store.version++;
        isOutdated ||= store.structural.has(name);
      }
    }
    return isOutdated;
  }

  /** Brings the formulas' columns up to date. Throws if a new value puts an index out of range. */
  update(): void {
    for (const store of this.stores.values()) {
      if (store.updated === store.version) continue;
      for (const update of store.updates) update();
      store.updated = store.version;
    }
  }

  private check(name: string, value: unknown): void {
    let isKnown = false;
    for (const { values } of this.stores.values()) {
      if (!values.has(name)) continue;
      isKnown = true;
      if (!fits(values.get(name), value)) refuse(values.get(name), value, `constants.${name}`);
    }
    if (isKnown) return;
    const names = new Set([...this.stores.values()].flatMap(({ values }) => [...values.keys()]));
    const advice = names.size > 0 ? suggest(name, [...names]) : 'A plain function reads its data from its own closure.';
    throw new RangeError(`No formula of this problem has the constant "${name}". ${advice}`);
  }
}

/** Gives a formula with the constants that `source` has at the moment. It is a new one only when they have changed. */
export function settling(source: unknown): () => unknown {
  const values = isSymbolic(source) ? source.constantValues?.() : undefined;
  if (!isSymbolic(source) || !values?.size) return () => source;
  let settled: Symbolic | undefined;
  return () => {
    const known = settled?.constantValues?.();
    if (known && [...values].every(([name, value]) => known.get(name) === value)) return settled;
    return (settled = source.following?.({ values: new Map(values), version: 0, updates: [], structural: new Set() }));
  };
}

function copyOf(value: unknown): unknown {
  return isList(value) ? Array.from(value, copyOf) : value;
}

/** Whether a value has the shape of the old one, with a finite number wherever the two differ. */
function fits(old: unknown, value: unknown): boolean {
  if (!isList(old)) return Number.isFinite(value) || Object.is(old, value);
  if (!isList(value) || value.length !== old.length) return false;
  for (let k = 0; k < old.length; k++) if (!fits(old[k], value[k])) return false;
  return true;
}

function refuse(old: unknown, value: unknown, what: string): void {
  if (!isList(old)) return void readFinite(value, what);
  const list = readList(value, what, old.length);
  for (let k = 0; k < old.length; k++) if (!fits(old[k], list[k])) refuse(old[k], list[k], `${what}[${k}]`);
}

/** Copies a list that fits into one of our own, and says whether any entry was new. */
function overwrite(own: ArrayLike<unknown>, value: unknown): boolean {
  const [target, source] = [own as unknown[], value as ArrayLike<unknown>];
  let hasChanged = false;
  for (let k = 0; k < target.length; k++) {
    const old = target[k];
    if (isList(old)) hasChanged = overwrite(old, source[k]) || hasChanged;
    else if (!Object.is(old, source[k])) {
      target[k] = source[k];
      hasChanged = true;
    }
  }
  return hasChanged;
}
