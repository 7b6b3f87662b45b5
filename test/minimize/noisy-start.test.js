// At the origin, nothing but the slopes tells the units, and noise makes a difference as steep as small units would.
import { minimize } from 'nadir';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';

/** The squared distance from (2, 1) to the unit disc. */
const LEAST = (Math.sqrt(5) - 1) ** 2;

describe.each(['cobyqa', 'cobyla', 'slsqp'])('%s, from the origin,', (method) => {
  test.each([
    [1e-7, 0],
    [1e-4, 0],
    [1e-5, -5],
  ])('does not take noise of %d for small units (offset %d)', (level, offset) => {
    for (let seed = 1; seed <= 4; seed++) {
      const random = new Random(seed);
      const f = ([x, y]) => (x - 2) ** 2 + (y - 1) ** 2 + offset + level * random.uniform();
      const constraints = [{ fun: ([x, y]) => x * x + y * y + level * random.uniform(), upper: 1 }];
      const { value } = minimize(f, [0, 0], { method, constraints });
      expect(Math.abs(value - offset - LEAST)).toBeLessThan(30 * level);
    }
  });

  test('still learns units that are small', () => {
    const unit = 1e-9;
    const f = ([x, y]) => (x / unit - 2) ** 2 + (y - 1) ** 2;
    const constraints = [{ fun: ([x, y]) => (x / unit) ** 2 + y * y, upper: 1 }];
    expect(minimize(f, [0, 0], { method, constraints })).toMatchObject({
      success: true,
      value: expect.closeTo(LEAST, 6),
    });
  });
});
