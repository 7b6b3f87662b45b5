import { minimize } from 'nadir';
import { describe, expect, test } from 'vitest';

const { exp, atan, tanh, max } = Math;

describe.each(['nelder-mead', 'powell', 'bobyqa', 'ralg'])('%s', (method) => {
  const solve = (along, start) => minimize(([x, y]) => along(x) + (y - 1) ** 2, [start, 0], { method });

  test.each([
    ['exp(−x)', (x) => exp(-x), 0],
    ['1 + exp(x/1e6)', (x) => 1 + exp(x / 1e6), 1e6],
    ['1 − tanh(x/218)', (x) => 1 - tanh(x / 218), 200],
    ['−atan(x)', (x) => -atan(x), 1],
  ])('finds no minimum on the tail of %s', (_, along, start) => {
    expect(solve(along, start).success).toBe(false);
  });

  test.each([1, 2, 4])('accepts the level floor of max(0, 7 − x)^%d', (power) => {
    expect(solve((x) => max(0, 7 - x) ** power, 0)).toMatchObject({ success: true, value: expect.closeTo(0, 8) });
  });
});

describe.each([undefined, 'l-bfgs-b', 'trust-exact', 'nelder-mead', 'powell', 'ralg'])(
  'far away, method %s',
  (method) => {
    test('finds no minimum where rounding hides a slanted valley that sinks for ever', () => {
      const valley = ([x, y]) => (x - 2 * y) ** 2 - Math.log1p((2 * x + y) ** 2);
      expect(minimize(valley, [1, 2], { method }).success).toBe(false);
    });

    test('still accepts a true minimum', () => {
      const { success, x } = minimize(([x, y]) => (x / 1e9 - 3) ** 2 + (y - x / 1e9) ** 2, [1, 2], { method });
      expect({ success, y: x[1] }).toEqual({ success: true, y: expect.closeTo(3, 4) });
    });
  },
);
