// The interior-point method on problems too large for the dense check, so that its own decides.
import { formula, interiorPoint, minimize, slsqp, trustConstr } from 'nadir';
import * as promises from 'nadir/async';
import { describe, expect, test } from 'vitest';

const SIZE = 320;
const range = (size = SIZE) => Array.from({ length: size }, (_, i) => i);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const distance = (x, y) => Math.max(...x.map((value, i) => Math.abs(value - y[i])));
const diagonal = (values) => ({ rows: values.length, entries: values.map((value, i) => [i, i, value]) });
const variables = range().map((j) => `x${j}`);

/** Each pair of variables is pulled towards a point outside the unit circle, so it ends on the ray to that point. */
const pairs = range(SIZE / 2);
const radius = (i) => 2 + (i % 3);
const pull = range().map((j) => radius(j >> 1) * (j % 2 ? Math.sin(j >> 1) : Math.cos(j >> 1)));
const circles = {
  x: pull.map((value, j) => value / radius(j >> 1)),
  multipliers: pairs.map((i) => 1 - radius(i)),
  start: range().map(() => 0.3),
  value: (x) => sum(x.map((value, j) => (value - pull[j]) ** 2)),
  gradient: (x) => x.map((value, j) => 2 * (value - pull[j])),
  hessian: () => diagonal(range().map(() => 2)),
  fun: (x) => pairs.map((i) => x[2 * i] ** 2 + x[2 * i + 1] ** 2),
  jacobian: (x) => ({ starts: [...pairs, SIZE / 2].map((i) => 2 * i), indices: range(), values: x.map((v) => 2 * v) }),
  rowHessian: (_, weights) => diagonal(range().map((j) => 2 * weights[j >> 1])),
};
const { value, gradient, hessian, fun, jacobian, start } = circles;
const inCircles = { gradient, constraints: [{ fun, jacobian, upper: 1 }] };
const sparsity = pairs.map((i) => [2 * i, 2 * i + 1]);

describe('finds the point and the multipliers', () => {
  test.each([
    ['sparse Hessians', { gradient, hessian, constraints: [{ fun, jacobian, hessian: circles.rowHessian, upper: 1 }] }],
    ['first derivatives alone', inCircles],
    ['equalities', { gradient, constraints: [{ fun, jacobian, lower: 1, upper: 1 }] }],
    ['a Hessian pattern', { ...inCircles, hessianSparsity: range().map((j) => [j]) }],
    ['l-bfgs', { ...inCircles, hessian: 'l-bfgs', method: 'interior-point' }],
    ['a Jacobian pattern', { gradient, constraints: [{ fun, sparsity, upper: 1 }] }],
    ['values alone', { constraints: [{ fun, sparsity, upper: 1 }] }],
    ['trust-constr', { ...inCircles, method: 'trust-constr' }],
  ])('from %s', (_, options) => {
    const result = minimize(value, start, options);
    expect(result).toMatchObject({ status: 'converged', method: 'interior-point' });
    expect(distance(result.x, circles.x)).toBeLessThan(1e-4);
    expect(distance(result.multipliers, circles.multipliers)).toBeLessThan(1e-3);
    expect(result.evidence.gain).toBeLessThan(1e-8 * result.value);
  });

  test('from formulas, with a fixed variable', () => {
    const objective = formula(pull.map((p, j) => `(x${j} - ${p})^2`).join('+'), { variables });
    const rows = formula(
      pairs.map((i) => `x${2 * i}^2 + x${2 * i + 1}^2`),
      { variables },
    );
    const result = minimize(objective, start.with(1, 0.6), { constraints: [{ fun: rows, upper: 1 }], fixed: [1] });
    expect(result.evidence.kind).toBe('second-order');
    expect(distance(result.x, circles.x.with(0, 0.8).with(1, 0.6))).toBeLessThan(1e-8);
  });

  test('under nadir/async, by the same path', async () => {
    const later = (f) => async (x) => f(x);
    const options = {
      gradient: later(gradient),
      constraints: [{ fun: later(fun), jacobian: later(jacobian), upper: 1 }],
    };
    expect(await promises.minimize(later(value), start, options)).toEqual(minimize(value, start, inCircles));
  });

  test.each([
    [1e9, 1, 1],
    [1e-9, 1, 1e9],
    [1, 1e9, 1e-9],
    [1, 1e-9, 1],
  ])('with the objective, the variables and the rows scaled by %d, %d and %d', (ofValue, unit, ofRows) => {
    const natural = (x) => x.map((position) => position / unit);
    const times = (factor, list) => list.map((entry) => factor * entry);
    const scaled = {
      fun: (x) => times(ofRows, fun(natural(x))),
      jacobian: (x) => jacobian(times(ofRows / unit, natural(x))),
      upper: ofRows,
    };
    const options = { gradient: (x) => times(ofValue / unit, gradient(natural(x))), constraints: [scaled] };
    const result = minimize((x) => ofValue * value(natural(x)), times(unit, start), options);
    expect(result.status).toBe('converged');
    expect(distance(natural(result.x), circles.x)).toBeLessThan(1e-6);
  });

  test('when every constraint is given twice', () => {
    const twice = { fun, jacobian, lower: 1, upper: 1 };
    const result = minimize(value, start, { gradient, constraints: [twice, twice] });
    expect(result.status).toBe('converged');
    expect(distance(result.x, circles.x)).toBeLessThan(1e-6);
  });

  test('from an earlier result, in a few iterations', () => {
    const earlier = interiorPoint(value, start, inCircles);
    const constraints = [{ fun, jacobian, upper: 1.01 ** 2 }];
    const result = interiorPoint(value, earlier.x, { gradient, constraints, warmStart: earlier });
    expect(
      distance(
        result.x,
        circles.x.map((position) => 1.01 * position),
      ),
    ).toBeLessThan(1e-6);
    expect(result.iterations).toBeLessThanOrEqual(earlier.iterations / 2);
  });
});

test('finds the pattern of a Hessian with a full row in far fewer gradients than variables', () => {
  const size = 2000;
  const gaps = (x) => x.map((position, j) => (j === 0 ? position - 1 : position - x[0] - j));
  const slopes = (x) => gaps(x).map((gap, j, all) => (j === 0 ? 4 * gap - 2 * sum(all) : 2 * gap));
  const result = interiorPoint((x) => sum(gaps(x).map((gap) => gap * gap)), range(size), { gradient: slopes });
  expect(result.status).toBe('converged');
  expect(
    distance(
      result.x,
      range(size).map((j) => j + 1),
    ),
  ).toBeLessThan(1e-6);
  expect(result.gradientEvaluations).toBeLessThan(size / 10);
});

test('maximizes entropy without a call on or beyond a bound going wrong', () => {
  const costs = range().map((j) => j / 20);
  let least = Infinity;
  const free = (p) => ((least = Math.min(least, ...p)), sum(p.map((v, j) => v * (Math.log(v) + costs[j]))));
  const result = minimize(
    free,
    range().map(() => 1),
    {
      gradient: (p) => ((least = Math.min(least, ...p)), p.map((v, j) => Math.log(v) + 1 + costs[j])),
      bounds: range().map(() => [0, null]),
      constraints: [{ matrix: { rows: 1, entries: range().map((j) => [0, j, 1]) }, lower: 1, upper: 1 }],
    },
  );
  expect(result).toMatchObject({
    success: true,
    value: expect.closeTo(-Math.log(sum(costs.map((c) => Math.exp(-c)))), 8),
  });
  expect(least).toBeGreaterThanOrEqual(0);
});

test('shortens a step that lands where the objective is NaN', () => {
  const barrier = (x) => sum(x.map((v) => v - Math.log(v)));
  const result = interiorPoint(
    barrier,
    range().map((j) => 3 + j),
    { gradient: (x) => x.map((v) => 1 - 1 / v) },
  );
  expect(result).toMatchObject({ success: true, value: expect.closeTo(SIZE, 7) });
});

test('leaves a point where the constraints make a maximum of the objective', () => {
  const circle = [{ fun, jacobian, lower: 1, upper: 1 }];
  const top = range().map((j) => j % 2);
  const result = minimize((x) => sum(x.map((v, j) => v * top[j])), top, { gradient: () => top, constraints: circle });
  expect(result).toMatchObject({ success: true, value: expect.closeTo(-SIZE / 2, 6) });
});

test("restores feasibility on Wächter and Biegler's example, where line searches alone fail", () => {
  const blocks = range(110);
  const rows = blocks.flatMap((k) => [`x${3 * k}^2 - x${3 * k + 1} - 1`, `x${3 * k} - x${3 * k + 2} - 0.5`]);
  const names = { variables: range(330).map((j) => `x${j}`) };
  const result = minimize(
    formula(blocks.map((k) => `x${3 * k}`).join('+'), names),
    blocks.flatMap(() => [-2, 3, 1]),
    {
      constraints: [{ fun: formula(rows, names), lower: 0, upper: 0 }],
      bounds: blocks.flatMap(() => [
        [null, null],
        [0, null],
        [0, null],
      ]),
    },
  );
  expect(result).toMatchObject({ success: true, value: expect.closeTo(110, 6) });
});

test.each([
  [
    'a start a million times too far',
    '(x[i] - 1)^4 + (x[i] - 1)^2',
    1e6,
    'sum(x[i] for i in range(150)) <= 75',
    46.875,
  ],
  ['an origin far away', '(x[i] - 1e8)^4 + (x[i] - 1e8)^2', 1e8 + 2, 'x[i] - 1e8 >= 1 for i in range(150)', 300],
  ['a start where the violation is greatest', '(1 + i)*x[i]^2', 0, 'sum(x[i]^2 for i in range(150)) = 1', 1],
  ['nothing to minimize', '0*x[i]', 3, 'x[i]^2 + x[i + 1]^2 <= 1 for i in range(149)', 0],
])('copes with %s', (_, term, position, relation, least) => {
  const objective = formula(`sum(${term} for i in range(150))`);
  const result = interiorPoint(
    objective,
    range(150).map(() => position),
    { constraints: [formula(relation)] },
  );
  expect(result).toMatchObject({ status: 'converged', value: expect.closeTo(least, 3) });
});

test('solves an ill-conditioned formula with bounds alone by Newton steps', () => {
  const springs = range(SIZE - 1).map((j) => `(x${j + 1} - x${j})^2`);
  const chain = formula(`x0^2 + ${springs.join('+')} + (x${SIZE - 1} - 1)^2`, { variables });
  const result = minimize(
    chain,
    range().map(() => 0),
    { bounds: range().map(() => [0, 1]) },
  );
  expect(result).toMatchObject({ success: true, method: 'interior-point', value: expect.closeTo(1 / (SIZE + 1), 11) });
});

describe('claims no success', () => {
  test('where constraints conflict, and names one', () => {
    const far = { matrix: { rows: 1, entries: [[0, 6, 1]] }, lower: 3, name: 'far' };
    const result = minimize(value, start, { gradient, constraints: [...inCircles.constraints, far] });
    expect(result).toMatchObject({ status: 'infeasible', message: expect.stringMatching(/far|row 3 of/) });
  });

  test('where the objective falls for ever', () => {
    const constraints = [{ fun, jacobian, lower: 1 }];
    const result = minimize((x) => -sum(x), start, { gradient: (x) => x.map(() => -1), constraints });
    expect(result.status).toBe('unbounded');
  });

  test.each([
    ['an inflection', 'x[i]^3'],
    ['an asymptote', '1 + exp(-x[i])'],
  ])('at %s', (_, term) => {
    const objective = formula(`sum(${term} for i in range(150))`);
    expect(
      interiorPoint(
        objective,
        range(150).map(() => 1),
      ).status,
    ).toBe('unbounded');
  });

  test('with a wrong gradient', () => {
    const result = minimize(value, start, { ...inCircles, gradient: (x) => gradient(x).map((slope) => slope + 0.5) });
    expect(result).toMatchObject({ success: false, message: expect.stringMatching(/gradient/) });
  });

  test('with a Hessian so large that every step seems negligible', () => {
    const result = interiorPoint(value, start, {
      gradient,
      hessian: () => diagonal(range().map(() => 1e14)),
      maxIterations: 30,
    });
    expect(result.success).toBe(false);
  });
});

test.each([slsqp, trustConstr, interiorPoint])('a small problem may be put in sparse forms: %#', (solve) => {
  const constraints = [
    { matrix: { rows: 1, entries: [[0, 0, 1]] }, lower: 2 },
    { fun: ([, y]) => y * y, jacobian: ([, y]) => ({ starts: [0, 1], indices: [1], values: [2 * y] }), lower: 9 },
  ];
  const options = solve === slsqp ? { constraints } : { constraints, hessian: () => diagonal([2, 2]) };
  const result = solve(([x, y]) => x * x + y * y, [5, 5], options);
  expect([...result.x, ...result.multipliers]).toEqual([2, 3, 4, 1].map((entry) => expect.closeTo(entry, 5)));
});

test.each([
  [{ warmStart: { multipliers: [1] } }, /1 multipliers.*160 rows/],
  [{ hessianSparsity: [[0]] }, /hessianSparsity/],
  [{ hessian: () => diagonal([1]) }, /Hessian must have 320 rows/],
  [{ constraints: [{ matrix: { rows: 1, entries: [[0, SIZE, 1]] }, upper: 1 }] }, /column in constraints\[0\].matrix/],
])('refuses bad input %#', (options, message) => {
  expect(() => interiorPoint(value, start, { ...inCircles, ...options })).toThrow(message);
});
