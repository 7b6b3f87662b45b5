import { expect } from 'vitest';

export const dot = (a, b) => a.reduce((sum, entry, i) => sum + entry * b[i], 0);
export const minus = (a, b) => Array.from(a, (entry, i) => entry - b[i]);
export const times = (matrix, v) => matrix.map((row) => dot(row, v));
export const distance = (a, b) => Math.hypot(...minus(a, b));
export const cosine = (a, b) => dot(a, b) / Math.hypot(...a) / Math.hypot(...b);

/** ½·(x − least)ᵀ·matrix·(x − least), with its derivatives. */
export function quadratic(matrix, least) {
  const gradient = (x) => times(matrix, minus(x, least));
  return { f: (x) => dot(minus(x, least), gradient(x)) / 2, gradient, hessian: () => matrix, least };
}

/** Runs a solver bare, and adds the `points` that it evaluated and its `states`, one for each iteration. */
export function trace(solver, f, start, options) {
  const [points, states] = [[], []];
  const callback = (state) => void states.push(structuredClone(state));
  const result = solver((x) => (points.push([...x]), f(x)), start, { verify: false, callback, ...options });
  return { ...result, points, states, path: [start, ...states.map(({ x }) => x)] };
}

export function expectBareSuccess({ status, message, evidence, x }, solution, tolerance) {
  expect(status, message).toBe('converged');
  expect(evidence).toEqual({ kind: 'unverified', evaluations: 0 });
  expect(distance(x, solution)).toBeLessThan(tolerance);
}
