import { describe, expect, test } from 'vitest';
import * as later from '../../src/async.ts';
import { chain } from '../../src/compose.ts';
import { formula, minimize } from '../../src/index.ts';
import { Matrix } from '../../src/linalg.ts';
import * as stepwise from '../../src/steps.ts';

// Its maximum is 7 at (1, −2), and its Hessian is [[−2, −1], [−1, −4]].
const hill = ([x, y]) => 7 - (x - 1) ** 2 - 2 * (y + 2) ** 2 - (x - 1) * (y + 2);
const gradient = ([x, y]) => [-2 * (x - 1) - (y + 2), -4 * (y + 2) - (x - 1)];
const rows = [
  [-2, -1],
  [-1, -4],
];
const hessian = () => rows;
const hessianProduct = (_, [u, v]) => [-2 * u - v, -u - 4 * v];
const text = formula('7 - (x - 1)^2 - 2*(y + 2)^2 - (x - 1)*(y + 2)', { variables: ['x', 'y'] });
const near = (values) => values.map((value) => expect.closeTo(value, 4));
const entries = rows.flatMap((row, i) => row.map((entry, j) => [i, j, entry]));
const compressed = { starts: [0, 2, 4], indices: [0, 1, 0, 1], values: rows.flat() };

describe('maximize', () => {
  test.each([
    ['values', hill, {}],
    ['a gradient', hill, { gradient, checkDerivatives: true }],
    ['a bundle', { value: hill, gradient, hessian }, {}],
    ['valueAndGradient as a pair', { valueAndGradient: (x) => [hill(x), gradient(x)] }, {}],
    ['valueAndGradient as a record', { valueAndGradient: (x) => ({ value: hill(x), gradient: gradient(x) }) }, {}],
    ['products', hill, { gradient, hessianProduct, method: 'trust-ncg' }],
    ['a formula', text, {}],
    ["a formula's Hessian", text, { method: 'trust-exact' }],
    ["a formula's sparse Hessian", text, { method: 'interior-point' }],
    ['a simplex', hill, { method: 'nelder-mead' }],
    ['the gradient of a stage', hill, { method: chain({ method: 'bfgs', gradient }) }],
  ])('finds the maximum from %s', (_, f, options) => {
    const result = minimize(f, [4, 3], { ...options, maximize: true });
    expect(result).toMatchObject({ success: true, x: near([1, -2]), value: expect.closeTo(7, 7) });
    expect(result.message).not.toMatch(/minimum/);
  });

  test.each([[rows], [Matrix.from(rows)], [{ rows: 2, entries }], [compressed]])(
    "one Newton step reaches a parabola's top with the Hessian in form %#",
    (matrix) => {
      const options = { gradient, hessian: () => matrix, method: 'dogleg', maximize: true, maxIterations: 1 };
      expect(minimize(hill, [1.1, -2.1], options).x).toEqual(near([1, -2]));
    },
  );

  test('states hold the values and gradients of the objective as written, under all three drivers', async () => {
    const seen = [];
    const options = { gradient, maximize: true };
    const callback = (state) => void seen.push(state);
    const result = minimize(hill, [4, 3], { ...options, callback });
    expect([...stepwise.minimize(hill, [4, 3], options)]).toEqual(seen);
    const promised = { gradient: async (x) => gradient(x), maximize: true };
    expect(await later.minimize(async (x) => hill(x), [4, 3], promised)).toEqual(result);
    expect(seen.length).toBeGreaterThan(1);
    for (const state of seen) expect(state).toMatchObject({ value: hill(state.x), gradient: near(gradient(state.x)) });
    const [{ simplex }] = stepwise.minimize(hill, [4, 3], { method: 'nelder-mead', maximize: true });
    for (const vertex of simplex) expect(vertex.value).toBe(hill(vertex.x));
  });

  test('the inverse Hessian is that of the objective, and can be given back', () => {
    const options = { gradient, method: 'bfgs', maximize: true };
    const { inverseHessian } = minimize(hill, [4, 3], options);
    expect(inverseHessian).toEqual([near([-4 / 7, 1 / 7]), near([1 / 7, -2 / 7])]);
    expect(minimize(hill, [9, 9], { ...options, initialInverseHessian: inverseHessian }).iterations).toBeLessThan(3);
  });

  test.each([undefined, 'trust-constr', 'interior-point'])('a multiplier is a shadow price under %s', (method) => {
    // The greatest x·y with x + y ≤ b is b²/4, which grows at the rate b/2.
    const options = { method, maximize: true, bounds: [0, null], constraints: [formula('x + y <= 6')] };
    expect(minimize(formula('x*y'), { x: 1, y: 2 }, options)).toMatchObject({
      value: expect.closeTo(9, 6),
      gradient: { x: expect.closeTo(3, 4), y: expect.closeTo(3, 4) },
      multipliers: near([3]),
    });
  });

  test('a typed result still goes through JSON', () => {
    const result = minimize(hill, Float64Array.of(4, 3), { maximize: true, bounds: [2, 5] });
    expect(JSON.parse(JSON.stringify(result))).toMatchObject({ x: [2, 2], gradient: near(gradient([2, 2])) });
  });

  test('failures and errors speak of the objective as written', () => {
    const maximize = true;
    expect(minimize(([x]) => x, [0], { maximize }).message).toMatch(/objective increases without limit/);
    expect(minimize(([x]) => Math.log(x), [0], { maximize })).toMatchObject({
      value: -Infinity,
      message: expect.stringMatching(/objective is -Infinity/),
    });
    expect(() => minimize(() => 'high', [0], { maximize })).toThrow(/must be a number, but is "high"/);
    expect(() => minimize(hill, [0, 0], { maximize: 1 })).toThrow(/maximize must be true or false/);
    expect(() => minimize(async () => 1, [0], { maximize })).toThrow(/nadir\/async/);
  });
});

test('a result has a violation whenever constraints were given', () => {
  const constraints = [{ fun: ([x]) => x, lower: 1 }];
  expect(minimize(([x]) => x * x, [3], { constraints: [] }).violation).toBe(0);
  expect(minimize(() => NaN, [3], { constraints }).violation).toBe(Infinity);
  expect(minimize(([x]) => x * x, [-1], { constraints, maxEvaluations: 1 }).violation).toBe(2);
});

test('one pair of bounds holds for every variable, and formulas know normcdf', () => {
  const { x } = minimize(formula('normcdf(a) - normcdf(u[0]) + u[1]^2'), { a: 0, u: [0, 1] }, { bounds: [-1, 2] });
  expect(x).toEqual({ a: -1, u: near([2, 0]) });
  expect(formula('normcdf(z)').value({ z: 1.959963984540054 })).toBeCloseTo(0.975, 14);
});
