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
