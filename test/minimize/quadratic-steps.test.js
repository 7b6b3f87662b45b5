import { minimize } from 'nadir';
import { expect, test } from 'vitest';

const list = (size, entry) => Array.from({ length: size }, (_, i) => entry(i));
const center = (i) => Math.sin(3 * i + 1);
const callsOf = ({ evaluations, gradientEvaluations }) => evaluations + gradientEvaluations;
const errorOf = ({ x }, solution = center) => Math.max(...x.map((position, i) => Math.abs(position - solution(i))));

/** Σ term(dᵢ) + stiffness·Σ (dᵢ − dᵢ₋₁)², where d = x − center. */
function chain(term, slope, stiffness) {
  const offsets = (x) => x.map((position, i) => position - center(i));
  return {
    value: (x) => offsets(x).reduce((sum, d, i, all) => sum + term(d) + stiffness * (d - (all[i - 1] ?? d)) ** 2, 0),
    gradient: (x) =>
      offsets(x).map((d, i, all) => slope(d) + 2 * stiffness * (2 * d - (all[i - 1] ?? d) - (all[i + 1] ?? d))),
  };
}

const quartic = chain(
  (d) => d * d + d ** 4,
  (d) => 2 * d + 4 * d ** 3,
  20,
);

test.each([
  [40, 'bfgs'],
  [150, 'l-bfgs-b'],
])('with %i variables and a gradient, the default needs fewer evaluations than %s by name', (size, method) => {
  const start = list(size, () => 0);
  const [quick, classical] = [minimize(quartic, start), minimize(quartic, start, { method })];
  expect(quick.success).toBe(true);
  expect(errorOf(quick)).toBeLessThan(1e-7);
  expect(callsOf(quick)).toBeLessThan(0.8 * callsOf(classical));
});

test('every iteration reports the true value and gradient, and the values never rise', () => {
  const states = [];
  minimize(
    quartic,
    list(120, () => 0),
    { callback: (state) => void states.push(state) },
  );
  expect(states.length).toBeGreaterThan(2);
  states.forEach(({ x, value, gradient }, k) => {
    expect(value).toBe(quartic.value(x));
    expect(gradient).toEqual(quartic.gradient(x));
    expect(value).toBeLessThanOrEqual(states[k - 1]?.value ?? Infinity);
  });
});

test.each([12, 60])('steps by the gradient alone stay within the bounds, with %i variables', (size) => {
  const weight = (i) => 1 + (i % 7);
  let isWithin = true;
  const value = (x) => x.reduce((sum, position, i) => sum + weight(i) * Math.cosh(position - center(i)), 0);
  const gradient = (x) => {
    isWithin &&= x.every((position) => Math.abs(position) <= 0.5);
    return x.map((position, i) => weight(i) * Math.sinh(position - center(i)));
  };
  const result = minimize(
    value,
    list(size, () => 0),
    { gradient, bounds: list(size, () => [-0.5, 0.5]) },
  );
  expect(result.success && isWithin).toBe(true);
  expect(errorOf(result, (i) => Math.max(-0.5, Math.min(center(i), 0.5)))).toBeLessThan(1e-6);
});

test('a series of steps that runs into a wall which the gradient does not show is taken back', () => {
  const value = (x) => (x[0] > 0.5 ? Infinity : quartic.value(x));
  const result = minimize(
    value,
    list(20, () => 0),
    { gradient: quartic.gradient, maxEvaluations: 300 },
  );
  expect(result.success).toBe(false);
  expect(result.x[0]).toBeLessThanOrEqual(0.5);
  expect(result.value).toBe(value(result.x));
});

test('a right gradient is not blamed where terms cancel at a minimum of zero', () => {
  for (let size = 8; size <= 24; size += 2) {
    const solution = (i) => (i % 3 === 0 ? 0 : center(i));
    const mixed = (x) => x.map((position, i) => position - solution(i) + (x[i + 1] - solution(i + 1) || 0) / 2);
    const value = (x) => mixed(x).reduce((sum, z) => sum + (Math.exp(z) - z - 1), 0);
    const gradient = (x) => mixed(x).map((z, i, all) => Math.exp(z) - 1 + (Math.exp(all[i - 1] ?? 0) - 1) / 2);
    const result = minimize(
      value,
      list(size, () => 1),
      { gradient },
    );
    expect(result.success).toBe(true);
    expect(errorOf(result, solution)).toBeLessThan(1e-6);
  }
});
