import { minimize } from 'nadir';
import { describe, expect, test } from 'vitest';

const { abs, cos, hypot, max, sin } = Math;

describe.each([undefined, 'bfgs', 'l-bfgs-b', 'trust-exact'])('method %s', (method) => {
  test.each([3, 30, 300])('follows a slanted, sharp ridge of steepness %d to its end', (steepness) => {
    const ridge = ([x, y, z]) => steepness * hypot(x - y - 1, x + y - 2 * z) + (x + y + z - 3) ** 2;
    expect(minimize(ridge, [3, -2, 4], { method })).toMatchObject({ success: true, value: expect.closeTo(0, 6) });
  });

  test('claims no success short of the end of a curved kink', () => {
    let successes = 0;
    for (let k = 0; k < 12; k++) {
      const curved = ([x, y]) => (10 + 8 * k) * abs(y - x * x) + (1 - x) ** 2;
      const { success, value } = minimize(curved, [2 * cos(k), 2 * sin(k)], { method });
      expect(success && value > 1e-6).toBe(false);
      successes += success;
    }
    expect(successes).toBeGreaterThanOrEqual(10);
  });

  test('claims no success on a straight slope that ends in a steep wall', () => {
    let successes = 0;
    for (let k = 0; k < 24; k++) {
      const penalized = ([x, y]) => 1 + 0.6 * x + 0.8 * y + 10 ** (1 + k / 8) * max(0, x * x + y * y - 1);
      const { success, value } = minimize(penalized, [2 * cos(k), 3 * sin(k)], { method });
      expect(success && value > 1e-5).toBe(false);
      successes += success;
    }
    expect(successes).toBeGreaterThanOrEqual(20);
  });
});
