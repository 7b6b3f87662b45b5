import { formula } from 'nadir';
import { afterEach, beforeEach, describe } from 'vitest';
import { allowWebAssembly } from '../../src/kernels/load.ts';

/** Declares tests twice: on the SIMD kernels, and on the plain ones. */
export function describeOnBothKernels(title, declare) {
  describe.each(['SIMD', 'plain'])(`${title}, on %s kernels`, (kind) => {
    beforeEach(() => allowWebAssembly(kind === 'SIMD'));
    afterEach(() => allowWebAssembly(true));
    declare();
  });
}

export function onPlainKernels(compute) {
  allowWebAssembly(false);
  try {
    return compute();
  } finally {
    allowWebAssembly(true);
  }
}

/** A formula, or its text, over a record of columns. */
export function overRows(source, columns, parameters = []) {
  const entries = Object.entries(columns).map(([name, column]) => [name, Float64Array.from(column)]);
  const model = typeof source === 'string' ? formula(source) : source;
  return model.bindRows({ parameters, columns: new Map(entries), rows: entries[0][1].length });
}

/** The value of a formula at each row. */
export function tabulate(text, columns, parameters = {}) {
  const values = new Float64Array(Object.values(columns)[0].length);
  overRows(text, columns, Object.keys(parameters)).values(Float64Array.from(Object.values(parameters)), values);
  return Array.from(values);
}

/** How many units in the last place of `expected` lie between two numbers. */
export function ulps(actual, expected) {
  if (Object.is(actual, expected)) return 0;
  if (!Number.isFinite(actual) || !Number.isFinite(expected) || actual === expected) return Infinity;
  return Math.abs(actual - expected) / 2 ** Math.max(-1074, Math.floor(Math.log2(Math.abs(expected))) - 52);
}
