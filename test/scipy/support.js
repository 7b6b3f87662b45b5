import { afterEach, expect, vi } from 'vitest';

/** Expects numbers, or nested arrays of them, to be within an absolute tolerance of their targets. */
export function expectClose(actual, expected, tolerance = 1e-6) {
  if (!Array.isArray(expected)) {
    expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(tolerance);
    return;
  }
  expect(actual).toHaveLength(expected.length);
  expected.forEach((target, i) => expectClose(actual[i], target, tolerance));
}

/** Collects what the console's `method` would print. */
export function listen(method) {
  const lines = [];
  vi.spyOn(console, method).mockImplementation((line) => lines.push(String(line)));
  return lines;
}

/** A function that keeps the points at which it was called. */
export function recorded(f) {
  const points = [];
  return Object.assign((x, ...args) => (points.push(structuredClone(x)), f(x, ...args)), { points });
}

afterEach(() => vi.restoreAllMocks());
