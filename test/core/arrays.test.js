import { curveFit, leastSquares, minimize, minimizeGlobal, numericGradient, root } from 'nadir';
import * as promised from 'nadir/async';
import { describe, expect, test } from 'vitest';

const near = (values) => values.map((value) => expect.closeTo(value, 4));
const residuals = ({ y, t, u }) => [y[0] - 1, y[1] - 2, t - 3, u[0] - 4, u[1] - 5];
const cost = (point) => residuals(point).reduce((sum, residual) => sum + residual ** 2, 0);
const start = { y: [0, 0], t: 0, none: [], u: Float64Array.of(0, 0) };
const flat = ({ y, t, u }) => [...y, t, ...u];

describe('a record start with arrays', () => {
  test.each(['bfgs', 'l-bfgs-b', 'nelder-mead', 'powell', 'slsqp', 'trust-exact'])(
    'keeps its shape in %s',
    (method) => {
      const { x } = minimize(cost, start, { method });
      expect(flat(x)).toEqual(near([1, 2, 3, 4, 5]));
      expect([Array.isArray(x.y), x.u instanceof Float64Array, x.none]).toEqual([true, true, []]);
      expect(JSON.parse(JSON.stringify(x)).u).toEqual(near([4, 5]));
    },
  );

  test('works in the other solvers', async () => {
    const results = [leastSquares(residuals, start), root(residuals, start), await promised.minimize(cost, start)];
    for (const { x } of results) expect(flat(x)).toEqual(near([1, 2, 3, 4, 5]));
    expect(flat(numericGradient(cost, start))).toEqual(near([-2, -4, -6, -8, -10]));
    const parabola = (x, { a, b }) => a[0] + a[1] * x + b * x * x;
    const { params } = curveFit(parabola, [0, 1, 2, 3], [1, 6, 17, 34], { start: { a: [0, 0], b: null } });
    expect([...params.a, params.b]).toEqual(near([1, 2, 3]));
  });

  test('takes a gradient in that shape', () => {
    const gradient = ({ y, t, u }) => ({ u: [2 * u[0] - 8, 2 * u[1] - 10], none: [], t: 2 * t - 6, y: [2 * y[0] - 2, 2 * y[1] - 4] }); // prettier-ignore
    expect(flat(minimize(cost, start, { gradient }).x)).toEqual(near([1, 2, 3, 4, 5]));
    const short = (point) => ({ ...gradient(point), y: [0] });
    expect(() => minimize(cost, start, { gradient: short })).toThrow('.y must have length 2');
  });

  test('takes bounds for whole arrays or entry by entry, and fixes either', () => {
    const bounds = { y: [[1.5, null], null], u: [0, 4.5] }; // prettier-ignore
    expect(flat(minimize(cost, start, { bounds }).x)).toEqual(near([1.5, 2, 3, 4, 4.5]));
    expect(flat(minimize(cost, start, { fixed: ['y', 'u[1]'] }).x)).toEqual(near([0, 0, 3, 4, 0]));
    expect(() => minimize(cost, start, { bounds: { y: [[0], 1] } })).toThrow('bounds.y must have length 2');
    expect(() => minimize(cost, start, { bounds: { y: [[0, 2], 1] } })).toThrow('bounds.y[1] is [2, 1]');
    expect(() => minimize(cost, { ...start, y: [0, NaN] })).toThrow('x0.y[1] must be finite');
  });
});

test('one pair bounds all the variables', () => {
  expect(flat(minimize(cost, start, { bounds: [2, 4] }).x)).toEqual(near([2, 2, 3, 4, 4]));
  expect(minimize(([x, y]) => (x + 1) ** 2 + (y - 1) ** 2, [3, 3], { bounds: [0, null] }).x).toEqual(near([0, 1]));
});

test('a global search takes arrays from the sides of its bounds, or from its start', () => {
  const bounds = { y: [[0, 0], 9], t: [0, 9], u: [0, [9, 4.5]] }; // prettier-ignore
  expect(flat(minimizeGlobal(cost, bounds, { seed: 1 }).x)).toEqual(near([1, 2, 3, 4, 4.5]));
  expect(flat(minimizeGlobal(cost, [2, 4], { start, seed: 1 }).x)).toEqual(near([2, 2, 3, 4, 4]));
  expect(() => minimizeGlobal(cost, [2, 4])).toThrow('give start too');
});
