import { curveFit, formula, leastSquares } from 'nadir';
import { expect, test } from 'vitest';

test('a line is found from a start beside which its parameters look like zero', () => {
  const x = [0, 100, 200, 300];
  const { success, params } = curveFit(formula('a*x + b'), x, [1, 1.5, 2, 2.5], { start: { a: 7e17, b: 7e17 } });
  expect(success).toBe(true);
  expect(params.a).toBeCloseTo(0.005, 10);
  expect(params.b).toBeCloseTo(1, 8);
});

test('a tiny solution is not taken for zero', () => {
  const { success, x } = leastSquares(([a, b]) => [a * a - 1e-28, b * b - 4e-28], [1, 2]);
  expect(success).toBe(true);
  expect(x[0] / 1e-14).toBeCloseTo(1, 6);
});

test('a difference across a penalty wall does not make the residuals look like rounding', () => {
  const walled =
    (edge) =>
    ([x, y]) =>
      x + 2.5 * y < edge ? [1e10, 1e10] : [x, y];
  const { success, value } = leastSquares(walled(1), [3, 3]);
  expect(success && value > 1 / 7.25 + 1e-4).toBe(false);
  // The straight way to the origin meets the wall at a value of 2/3.5², and a wall beyond the origin is no hindrance.
  expect(value).toBeLessThan(2 / 3.5 ** 2 + 1e-3);
  expect(leastSquares(walled(-1e-3), [3, 3])).toMatchObject({ success: true, value: expect.closeTo(0, 12) });
});

test.each([
  ['a ridge', ([x, y]) => [x - 1, 2 * ((x - 1) ** 2 - 2), y - 3], [1, 3], 31 / 16],
  ['a saddle', ([x, y]) => [x, y, 2 * (x * y - 2)], [0, 0], 15 / 4],
  ['a saddle at a tiny start', ([x, y]) => [x * y - 2.7, x - y], [1e-12, 0], 0],
])('a start on %s of the cost is left behind', (_, f, x0, least) => {
  expect(leastSquares(f, x0).value).toBeCloseTo(least, 7);
});

test('a long table is fitted by differences as closely as by exact derivatives', () => {
  const x = new Float64Array(40000).map((_, i) => i / 10000);
  const y = x.map((t, i) => 2.5 * Math.exp(-1.3 * t) + 0.5 + Math.sin(i * i) / 100);
  const exact = curveFit(formula('a*exp(-b*x) + c'), x, y, { start: { a: 1, b: 1, c: 0 } });
  const { params, stderr } = curveFit((t, { a, b, c }) => a * Math.exp(-b * t) + c, x, y, {
    start: { a: 1, b: 1, c: 0 },
  });
  for (const name of ['a', 'b', 'c']) {
    expect(Math.abs(params[name] - exact.params[name])).toBeLessThan(1e-3 * stderr[name]);
    expect(stderr[name] / exact.stderr[name]).toBeCloseTo(1, 3);
  }
});

test('a model may change its parameters in only some rows', () => {
  const x = Array.from({ length: 100 }, (_, i) => i);
  const model = (t, p) => (t === 70 ? (p[0] *= 2) * 35 : p[0] * t);
  expect(
    curveFit(
      model,
      x,
      x.map((t) => 3 * t),
      { start: [1] },
    ).params[0],
  ).toBeCloseTo(3, 8);
});
