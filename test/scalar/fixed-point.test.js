import { fixedPoint, formula } from 'nadir';
import { describe, expect, test } from 'vitest';

const DOTTIE = 0.7390851332151607;

describe.each(['aitken', 'plain'])('%s', (method) => {
  test.each([1e-9, 1, 1e9])('finds the fixed point of the cosine in units of %s', (unit) => {
    const result = fixedPoint((x) => unit * Math.cos(x / unit), unit, { method });
    expect(result).toMatchObject({ success: true, method });
    expect(result.x / unit).toBeCloseTo(DOTTIE, 9);
  });

  test('keeps the shape of a vector', () => {
    const roots = [1.4920333, 1.37228132].map((root) => expect.closeTo(root, 7));
    const map = ([a, b]) => [Math.sqrt(10 / (a + 3)), Math.sqrt(12 / (b + 5))];
    expect(fixedPoint(map, [1.2, 1.3], { method }).x).toEqual(roots);
    const { x } = fixedPoint(formula(['cos(v)', 'u']), { u: 0, v: 1 }, { method });
    expect(x).toEqual({ u: expect.closeTo(DOTTIE, 8), v: expect.closeTo(DOTTIE, 8) });
  });

  test('reaches 0 if it attracts, and not if it repels', () => {
    expect(fixedPoint((x) => Math.sin(x) / 2, 1, { method })).toMatchObject({ success: true, x: 0 });
    expect(fixedPoint(Math.sqrt, 1e20, { method }).x).toBeCloseTo(1, 9);
  });

  test.each([(x) => x + 1, (x) => x + 1 / x, (x) => x * x + 1, (x) => x + 1e-12 * (5 - x)])(
    'takes no short step of %s for a fixed point',
    (g) => expect(fixedPoint(g, 1, { method }).success).toBe(false),
  );
});

test("Aitken's acceleration saves calls, and reaches a point that repels", () => {
  expect(fixedPoint(Math.cos, 1).evaluations).toBeLessThan(
    fixedPoint(Math.cos, 1, { method: 'plain' }).evaluations / 4,
  );
  expect(fixedPoint((x) => 3 * x - 2, 5)).toMatchObject({ success: true, x: 1 });
});

test('a map must return as many numbers as it takes', () => {
  expect(() => fixedPoint(() => [1], [1, 2])).toThrow(/g\(x\) must have length 2/);
});
