import { lbfgsb, minimize } from 'nadir';
import { expect, test } from 'vitest';

const SIZE = 10_001;

/** Σ wᵢ·(xᵢ − centre)², with weights from 1 to 7. */
const bowl = (centre) => (x) => {
  const gradient = x.map((position, i) => 2 * (1 + (i % 7)) * (position - centre));
  return [gradient.reduce((sum, slope, i) => sum + (slope * (x[i] - centre)) / 2, 0), gradient];
};
const solve = (valueAndGradient, options) => lbfgsb({ valueAndGradient }, new Float64Array(SIZE).fill(1), options);
const farthest = (x, centre) => x.reduce((most, position) => Math.max(most, Math.abs(position - centre)), 0);

test('a large solve is not disturbed by those before it, after it or inside it', () => {
  const first = solve(bowl(3));
  const second = solve(bowl(3), { callback: ({ iteration }) => iteration === 2 && !solve(bowl(-5)).success });
  solve(bowl(8));
  expect(first.success).toBe(true);
  expect(farthest(first.x, 3)).toBeLessThan(1e-5);
  expect(second.x.every((position, i) => position === first.x[i])).toBe(true);
});

test('a large solve ends on the bounds that hold it', () => {
  const { x, success } = solve(bowl(3), { bounds: Array.from({ length: SIZE }, (_, i) => [0, i % 2 ? 2 : 4]) });
  expect(success).toBe(true);
  expect(x.every((position, i) => Math.abs(position - (i % 2 ? 2 : 3)) < 1e-5)).toBe(true);
});

test('valueAndGradient is called once at the start', () => {
  let calls = 0;
  const valueAndGradient = (x) => {
    if (x[0] === 1 && x[1] === 1) calls++;
    return bowl(3)(x);
  };
  minimize({ valueAndGradient }, [1, 1]);
  expect(calls).toBe(1);
});

test("a learnt scaling that has frozen a variable hides no descent: Nash's generalized Rosenbrock function", () => {
  const size = 1000;
  const f = (x) => x.reduce((sum, v, i) => (i === 0 ? sum : sum + 100 * (v - x[i - 1] ** 2) ** 2 + (v - 1) ** 2), 1);
  const gradient = (x) =>
    x.map(
      (v, i) =>
        (i > 0 ? 200 * (v - x[i - 1] ** 2) + 2 * (v - 1) : 0) - (i < size - 1 ? 400 * v * (x[i + 1] - v * v) : 0),
    );
  const start = Float64Array.from({ length: size }, (_, i) => (i + 1) / (size + 1));
  expect(minimize(f, start, { gradient, method: 'l-bfgs-b' })).toMatchObject({
    success: true,
    value: expect.closeTo(1, 8),
  });
});
