import { minimize } from 'nadir';
import { expect, test } from 'vitest';

const SIZE = 100;
const list = (entry) => Array.from({ length: SIZE }, (_, i) => entry(i));
const center = list((i) => Math.sin(3 * i + 1));
/** The values that the whole Hessian would take. */
const WHOLE_HESSIAN = (SIZE * (SIZE + 3)) / 2;

function bowl(x) {
  let sum = 0;
  for (let i = 0; i < SIZE; i++) {
    const offset = x[i] - center[i];
    sum += (1 + (i % 4)) * Math.cosh(offset) + (i > 0 ? (offset - x[i - 1] + center[i - 1]) ** 2 / 4 : 0);
  }
  return sum;
}

test('without a gradient, a minimum in many variables is confirmed for less than half the whole Hessian', () => {
  const { x, success, evidence } = minimize(
    bowl,
    list(() => 0.5),
  );
  expect(success).toBe(true);
  expect(Math.max(...x.map((position, i) => Math.abs(position - center[i])))).toBeLessThan(1e-6);
  expect(evidence.evaluations).toBeLessThan(WHOLE_HESSIAN / 2);
});

test('a saddle that curves upward along every axis is not taken for a minimum', () => {
  // Along a = b, the last terms are 2a⁴ − a², whose least value is −1/8.
  const saddle = (x) => {
    const [a, b] = x.slice(SIZE);
    return bowl(x) + a * a + b * b - 3 * a * b + a ** 4 + b ** 4;
  };
  const { value, success } = minimize(saddle, [...list(() => 0.5), 0, 0]);
  expect(success).toBe(true);
  expect(value).toBeCloseTo(bowl(center) - 1 / 8, 8);
});
