import { expect } from 'vitest';

export const DENSE = ['hybr', 'lm', 'newton'];
export const SECANT = ['krylov', 'broyden1', 'broyden2', 'anderson'];
export const ALL = [undefined, ...DENSE, ...SECANT, 'diagbroyden', 'linearmixing', 'excitingmixing', 'df-sane'];

/** Has the roots (4, 3) and (−3, −4). */
export const circle = ([x, y]) => [x * x + y * y - 25, x - y - 1];

/** Nearly diagonal, so that every method can solve it. Its root is (1, 2). */
export const gentle = ([x, y]) => [1 - x + Math.sin(y - 2) / 5, 2 - y + (x * x - 1) / 10];

/** u″ + exp(u) = 0 on [0, 1], with zero at both ends, by central differences. */
export const rod = (u) =>
  u.map((v, i) => ((u[i - 1] ?? 0) + (u[i + 1] ?? 0) - 2 * v) * (u.length + 1) ** 2 + Math.exp(v));
/** u(1/2) = 2·ln cosh(θ/4), where θ = √2·cosh(θ/4). */
export const ROD_PEAK = 2 * Math.log(Math.cosh(1.517164599050754 / 4));

export function expectRoot(result, expected, tolerance = 1e-7) {
  expect(result.status, result.message).toBe('converged');
  const x = Object.values(result.x);
  expected.forEach((value, j) =>
    expect(Math.abs(x[j] - value)).toBeLessThanOrEqual(tolerance * (Math.abs(value) || 1)),
  );
}

/** Wraps a function so that `points` lists its arguments. */
export function recorded(f) {
  const points = [];
  return { points, f: (x) => (points.push([...x]), f(x)) };
}
