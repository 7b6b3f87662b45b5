// Generators of awkward matrices, and arithmetic on nested arrays that owes nothing to the code under test.
import fc from 'fast-check';
import { expect } from 'vitest';

export const fill = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
export const transpose = (a) => fill(a[0].length, a.length, (i, j) => a[j][i]);
export const dot = (x, y) => x.reduce((sum, entry, i) => sum + entry * y[i], 0);
export const apply = (a, x) => a.map((row) => dot(row, x));
export const diagonal = (values) => fill(values.length, values.length, (i, j) => (i === j ? values[i] : 0));
export const identity = (size) => diagonal(Array(size).fill(1));
export const largest = (a) => a.flat().reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);

export function times(...factors) {
  return factors.reduce((a, b) => {
    const columns = transpose(b);
    return a.map((row) => apply(columns, row));
  });
}

/** Uniform numbers between −1 and 1. */
export function uniform(seed) {
  let state = ((seed * 7919) % 2147483646) + 1;
  const next = () => (state = (state * 48271) % 2147483647) / 2 ** 30 - 1;
  next();
  return next;
}

export const kinds = {
  dense: (rows, columns, next) => fill(rows, columns, next),
  'low rank': (rows, columns, next) => {
    const rank = Math.ceil(Math.min(rows, columns) / 2);
    return times(fill(rows, rank, next), fill(rank, columns, next));
  },
  'ill-scaled': (rows, columns, next) => {
    const [rowUnits, columnUnits] = fill(2, Math.max(rows, columns), () => 10 ** (9 * next()));
    return fill(rows, columns, (i, j) => rowUnits[i] * columnUnits[j] * next());
  },
  'sparse whole numbers': (rows, columns, next) => fill(rows, columns, () => Math.round(0.6 * next()) + 0),
  'all ones': (rows, columns) => fill(rows, columns, () => 1),
  zero: (rows, columns) => fill(rows, columns, () => 0),
  huge: (rows, columns, next) => fill(rows, columns, () => 1e200 * next()),
  tiny: (rows, columns, next) => fill(rows, columns, () => 1e-200 * next()),
};

export const seeds = fc.integer({ min: 1, max: 1e6 });
/** Sizes on both sides of the switches to the kernels and to the bidiagonal method. */
export const sizes = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 30, max: 45 }));
const kind = fc.constantFrom(...Object.keys(kinds));

export const matrices = fc
  .tuple(kind, sizes, sizes, seeds)
  .map(([name, rows, columns, seed]) => kinds[name](rows, columns, uniform(seed)));
export const squares = fc.tuple(kind, sizes, seeds).map(([name, size, seed]) => kinds[name](size, size, uniform(seed)));

/** Checks a property on seeded cases. */
export function forAll(...arbitrariesAndProperty) {
  fc.assert(fc.property(...arbitrariesAndProperty), { seed: 1, numRuns: 60 });
}

/** Expects two vectors or matrices to agree, relative to `size`. */
export function expectNear(actual, expected, tolerance = 1e-13, size = largest(expected)) {
  const entries = expected.flat();
  expect([actual.length, actual.flat().length]).toEqual([expected.length, entries.length]);
  expect(largest(actual.flat().map((entry, i) => entry - entries[i]))).toBeLessThanOrEqual(tolerance * size);
}

export function expectOrthonormal(q) {
  expectNear(times(transpose(q), q), identity(q[0].length));
}
