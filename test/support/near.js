import { expect } from 'vitest';

/** Expects each number of an array or a record to be within a relative tolerance of its target. */
export function expectNear(actual, expected, tolerance) {
  expect(Object.keys(actual)).toEqual(Object.keys(expected));
  for (const [key, target] of Object.entries(expected)) {
    expect(Math.abs(actual[key] - target), `${key}: ${actual[key]} against ${target}`).toBeLessThanOrEqual(
      tolerance * Math.abs(target),
    );
  }
}
