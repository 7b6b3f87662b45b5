import { describe, expect, test } from 'vitest';
import * as fresh from '../../src/index.ts';
import { analyzeOnce } from '../../src/linalg/sparse/kept-analyses.ts';
import { namedModel } from '../../src/models.ts';
import { curveFit, leastSquares, minimize, root } from '../../src/prepared.ts';

const { formula } = fresh;
const near = (values, digits = 5) => values.map((value) => expect.closeTo(value, digits));
const distanceTo = (target) => (x) => x.reduce((sum, entry, j) => sum + (j + 1) * (entry - target[j]) ** 2, 0);

describe('a prepared minimize', () => {
  test('solves nothing until it is asked, and refuses bad input at once', () => {
    let calls = 0;
    minimize(([x]) => (calls++, x * x), [1], { constraints: [{ fun: ([x]) => (calls++, x), lower: 0 }] });
    expect(calls).toBe(0);
    expect(() => minimize(([x]) => x, [1], { xtoll: 1 })).toThrow(/Did you mean "xtol"/);
    expect(() => minimize(([x]) => x, [1], { constraints: [{ fun: ([x]) => x }] })).toThrow(/constrains nothing/);
    expect(() => minimize(formula('x + z'), { x: 1 })).toThrow(/no value for "z"/);
    expect(() => minimize(([x]) => x, [1], null)).toThrow(/must be an object/);
  });

  test.each([undefined, 'slsqp', 'bfgs', 'nelder-mead', 'interior-point'])(
    'follows a moving target by %s',
    (method) => {
      const target = [1, 2, 3];
      const solver = minimize(distanceTo(target), [0, 0, 0], { method });
      const first = solver.solve();
      const copy = structuredClone(first);
      target.splice(0, 3, -4, 0.5, 7);
      expect(solver.solve()).toMatchObject({ success: true, x: near([-4, 0.5, 7], 4) });
      expect(first).toEqual(copy);
      expect(first.x).toEqual(near([1, 2, 3], 4));
      target.splice(0, 3, 1, 2, 3);
      solver.reset();
      expect(solver.solve()).toEqual(first);
    },
  );

  test('does not stay on a saddle that the last minimum has turned into', () => {
    // (Σx)² has no part along the alternating direction, in which the curvature 2·(1 − bend) changes sign.
    let bend = 0;
    const across = (x) => x.reduce((sum, entry, j) => sum + (j % 2 ? entry : -entry), 0) / 4;
    const squares = (x) => x.reduce((sum, entry) => sum + entry * entry, 0);
    const f = (x) => 1 + squares(x) - bend * across(x) ** 2 + across(x) ** 4;
    const slopes = (x) =>
      x.map((entry, j) => 2 * entry + ((j % 2 ? 1 : -1) * (2 * across(x) ** 3 - bend * across(x))) / 2);
    for (const gradient of [undefined, slopes]) {
      bend = 0;
      const solver = minimize(f, new Array(16).fill(1), { gradient });
      solver.solve();
      solver.solve();
      bend = 3;
      expect(solver.solve(new Array(16).fill(0))).toMatchObject({ success: true, value: expect.closeTo(0, 8) });
    }
  });

  test('takes new bounds, which may fix variables or set them free, and never crosses them', () => {
    let box = [
      [0, 2],
      [0, 2],
      [0, 2],
    ];
    const f = (x) => {
      x.forEach((entry, j) => expect(entry >= box[j][0] && entry <= box[j][1]).toBe(true));
      return distanceTo([1, 3, -1])(x);
    };
    const solver = minimize(f, [1, 1, 1], { bounds: box });
    const within = (...bounds) => solver.solve(undefined, { bounds: (box = bounds) }).x;
    expect(solver.solve().x).toEqual(near([1, 2, 0]));
    expect(within([2, 5], [0, 5], [-3, 5])).toEqual(near([2, 3, -1]));
    expect(within([4, 4], [0, 1], [-3, 5])).toEqual(near([4, 1, -1]));
    expect(within([6, 6], [0, 2], [-3, 5])).toEqual(near([6, 2, -1]));
    expect(() => solver.solve(undefined, { bounds: [3, 1] })).toThrow(/holds no number/);
    expect(solver.solve().x).toEqual(near([6, 2, -1]));
    expect(within([0, 9], [0, 9], [0, 9])).toEqual(near([1, 3, 0]));
  });

  test('a fixed variable keeps the value of each start', () => {
    const solver = minimize(
      ({ a, u }) => (u[0] - a) ** 2 + (u[1] + a) ** 2,
      { a: 1, u: [0, 0] },
      { fixed: ['a'], bounds: [-9, 9] },
    );
    expect(solver.solve().x).toEqual({ a: 1, u: near([1, -1]) });
    expect(solver.solve({ a: 4, u: [0, 0] }).x).toEqual({ a: 4, u: near([4, -4]) });
    expect(() => solver.solve({ a: 10, u: [0, 0] })).toThrow(/fixed at 10/);
  });

  test('maximizes, with shadow prices', () => {
    const budget = formula('x + y <= b', { constants: { b: 6 } });
    const solver = minimize(
      formula('x*y'),
      { x: 1, y: 2 },
      { maximize: true, bounds: [0, null], constraints: [budget] },
    );
    expect(solver.solve()).toMatchObject({ value: expect.closeTo(9, 6), multipliers: near([3]) });
    const constants = { b: 10 };
    expect(solver.solve(undefined, { constants })).toMatchObject({
      value: expect.closeTo(25, 6),
      multipliers: near([5]),
    });
  });

  test('limits and counts are those of each solve, and a solve that was cut short goes on', () => {
    const seen = [];
    const callback = ({ iteration }) => void seen.push(iteration);
    const solver = minimize(fresh.rosenbrock, [-1.2, 1], { maxIterations: 5, callback });
    expect(solver.solve()).toMatchObject({ status: 'max-iterations', iterations: 5 });
    expect(solver.solve()).toMatchObject({ status: 'max-iterations', iterations: 5 });
    expect(seen).toEqual([1, 2, 3, 4, 5, 1, 2, 3, 4, 5]);
    expect(Array.from({ length: 15 }, () => solver.solve()).at(-1)).toMatchObject({ success: true, x: near([1, 1]) });
  });

  test.each([1e-8, 1, 1e8])('follows a minimum in units of %d, beside a region where the objective is NaN', (unit) => {
    // Each term x − c·ln x is least at x = c.
    const centres = Array.from({ length: 12 }, (_, j) => 1 + j);
    const f = (x) => x.reduce((sum, entry, j) => sum + entry / unit - centres[j] * Math.log(entry / unit), 0) * unit;
    const solver = minimize(
      f,
      centres.map(() => unit),
    );
    for (const factor of [1, 1.1, 0.01, 1.1, 300, 0.9]) {
      centres.forEach((centre, j) => (centres[j] = factor * centre));
      const { success, x } = solver.solve();
      expect(success).toBe(true);
      expect(x.map((entry, j) => entry / unit / centres[j])).toEqual(
        near(
          centres.map(() => 1),
          4,
        ),
      );
    }
  });

  test('an objective with a kink costs about what an ordinary call does', () => {
    let corner = 1;
    const f = ([x, y, z]) => 3 * Math.abs(x + y - corner) + (x - 1) ** 2 + (y - 1) ** 2 + (z - x) ** 2;
    const solver = minimize(f, [0, 0, 0]);
    let [start, own, other] = [[0, 0, 0], 0, 0];
    for (let step = 0; step < 8; step++, corner += 0.05) {
      const result = solver.solve();
      expect(result).toMatchObject({ success: true, x: near([corner / 2, corner / 2, corner / 2], 3) });
      own += result.evaluations;
      other += fresh.minimize(f, start).evaluations;
      start = result.x;
    }
    expect(own).toBeLessThan(1.5 * other);
  });

  test('keeps to maxEvaluations and the signal at every solve, with valueAndGradient too', () => {
    const [target, controller] = [[1, 2], new AbortController()];
    let calls = 0;
    const valueAndGradient = (x) => (
      calls++,
      [distanceTo(target)(x), x.map((entry, j) => 2 * (j + 1) * (entry - target[j]))]
    );
    const solver = minimize({ valueAndGradient }, [0, 0], { maxEvaluations: 30, signal: controller.signal });
    for (; target[0] < 20; target[0]++, calls = 0) {
      expect(solver.solve()).toMatchObject({ success: true, x: near(target), evaluations: calls });
    }
    controller.abort();
    expect(solver.solve()).toMatchObject({ status: 'stopped', evaluations: 0 });
  });

  test('recovers from a function that throws, and refuses misuse', () => {
    let inside = () => {};
    const solver = minimize(([x, y]) => (inside(), (x - 1) ** 2 + y * y), [3, 3]);
    solver.solve();
    inside = () => solver.solve();
    expect(() => solver.solve()).toThrow(/within its own solve/);
    inside = () => {};
    expect(() => solver.solve([1])).toThrow(/start must have length 2/);
    expect(() => solver.solve([1, NaN])).toThrow(/start\[1\] must be finite/);
    expect(() => solver.solve(undefined, { y: [1] })).toThrow(/Unknown option "y"/);
    expect(() => solver.solve(undefined, { constants: { k: 1 } })).toThrow(/closure/);
    expect(solver.solve()).toMatchObject({ success: true, x: near([1, 0]) });
  });

  test('two solvers and ordinary calls between them do not share memory', () => {
    const targets = [1, -1].map((sign) => Array.from({ length: 70 }, (_, j) => sign * Math.sin(j)));
    const slopesTo = (target) => (x) => x.map((entry, j) => 2 * (j + 1) * (entry - target[j]));
    const solvers = targets.map((at) => minimize(distanceTo(at), new Array(70).fill(2), { gradient: slopesTo(at) }));
    for (let round = 0; round < 3; round++) {
      solvers.forEach((solver, k) => {
        targets[k][round] += 1;
        expect(solver.solve().x).toEqual(near(targets[k]));
        fresh.slsqp(distanceTo(targets[0]), new Array(70).fill(1), {
          gradient: slopesTo(targets[0]),
          maxIterations: 3,
        });
      });
    }
  });
});

describe('replaced constants', () => {
  const constants = { n: 3, t: 0, k: 1, p: 2, path: [1, 2, 3, 4, 5], weights: [[1, 0], [1, 1], [2]], pick: [0, 1, 2] };
  const text = `sum((sum(weights[i][j] for j in range(len(weights[i])))*x[pick[i]] - k*path[t + i])^p for i in range(n))
    + sum(x[i]^2 for i in range(n, 3))`;

  test.each([
    [{ k: 2 }, [2, 2, 3]],
    [{ path: Float64Array.of(0, 4, -2, 0, 0) }, [0, 2, -1]],
    [{ t: 2 }, [3, 2, 2.5]],
    [{ weights: [[1, 1], [0, 1], [6]] }, [0.5, 2, 0.5]],
    [{ pick: [2, 0, 1] }, [1, 1.5, 1]],
    [{ n: 2 }, [1, 1, 0]],
    [{ ...constants, k: -1 }, [-1, -1, -1.5]],
  ])('%j takes effect, and stays', (changed, x) => {
    for (const method of [undefined, 'trust-exact', 'interior-point']) {
      const cost = formula(text, { constants });
      const solver = minimize(cost, [9, 9, 9], { method });
      expect(solver.solve().x).toEqual(near([1, 1, 1.5]));
      expect(solver.solve(undefined, { constants: changed }).x).toEqual(near(x));
      solver.reset();
      expect(solver.solve().x).toEqual(near(x));
      expect(cost.value([1, 1, 1.5])).toBe(0);
    }
  });

  test('hold from the first evaluation after a reset', () => {
    const solver = minimize(formula('sum((x[i] - c[i])^2 for i in range(2))', { constants: { c: [1, 1] } }), [1, 1]);
    solver.reset();
    expect(solver.solve(undefined, { constants: { c: [2, 3] } })).toMatchObject({ success: true, x: near([2, 3]) });
  });

  test('change the constant Jacobian of a linear constraint', () => {
    const row = formula('sum(a[i]*x[i] for i in range(2)) = 1', { constants: { a: [1, 1] } });
    const solver = minimize(formula('sum(x[i]^2 for i in range(2))'), [0, 0], { constraints: [row] });
    expect(solver.solve().x).toEqual(near([0.5, 0.5]));
    expect(solver.solve(undefined, { constants: { a: [1, 2] } }).x).toEqual(near([0.2, 0.4]));
  });

  test('are read in the branches that are taken, and no others', () => {
    const cost = formula('sum((x[i] - (i > 0 ? c[i - 1] : 0))^2 for i in range(2))', { constants: { c: [1] } });
    expect(minimize(cost, [5, 5]).solve(undefined, { constants: { c: [3] } }).x).toEqual(near([0, 3]));
  });

  test('that are wrong are named, and change nothing', () => {
    const solver = minimize(formula(text, { constants }), [9, 9, 9]);
    const replace = (changed) => () => solver.solve(undefined, { constants: changed });
    expect(replace({ k: 5, paht: [] })).toThrow(/no.* constant "paht". Did you mean "path"/i);
    expect(replace({ k: 5, path: [1] })).toThrow(/constants.path must have length 5/);
    expect(replace({ weights: [[1, 0], [1, NaN], [2]] })).toThrow(/constants.weights\[1\]\[1\] must be finite/);
    expect(replace({ k: [1] })).toThrow(/constants.k must be a number/);
    expect(solver.solve().x).toEqual(near([1, 1, 1.5]));
    expect(replace({ t: 3 })).toThrow(/path has length 5, and so no index 5/);
    expect(replace({ t: 0 })().x).toEqual(near([1, 1, 1.5]));
  });
});

describe('the other prepared solvers', () => {
  test('root reuses an estimated Jacobian while that saves evaluations, and drops it after a failure', () => {
    let load = 1;
    const f = (x) => x.map((entry, i) => 3 * entry + entry ** 3 - (x[i - 1] ?? 0) - (x[i + 1] ?? 0) - load);
    const solver = root(f, new Array(20).fill(0));
    let [start, own, other] = [solver.solve().x, 0, 0];
    for (let step = 0; step < 20; step++) {
      load += 0.01;
      const result = solver.solve();
      expect(Math.max(...f(result.x).map(Math.abs))).toBeLessThan(1e-9);
      own += result.evaluations;
      other += fresh.root(f, start).evaluations;
      start = result.x;
    }
    expect(own).toBeLessThan(other / 2);
    load = NaN;
    expect(solver.solve().status).toBe('not-finite');
    for (load of [1e4, -3]) expect(solver.solve().success).toBe(true);
  });

  test('a sparse pattern is analysed once, and only for a prepared solver', () => {
    const pattern = () => ({ starts: Int32Array.of(0, 1, 3), indices: Int32Array.of(0, 0, 1) });
    const analyses = [];
    const f = ([x]) => (analyses.push(analyzeOnce(pattern(), 100)), x - 1);
    const solver = root(f, [0]);
    solver.solve();
    solver.solve([5]);
    expect(new Set(analyses).size).toBe(1);
    expect(analyzeOnce(pattern(), 100)).not.toBe(analyses[0]);
  });

  test('root and leastSquares take constants and bounds', () => {
    const sides = formula(['x*y = area', 'x = 2*y'], { constants: { area: 2 } });
    for (const prepare of [root, leastSquares]) {
      const solver = prepare(sides, { x: 1, y: 1 });
      expect(Object.values(solver.solve().x)).toEqual(near([2, 1]));
      expect(Object.values(solver.solve(undefined, { constants: { area: 8 } }).x)).toEqual(near([4, 2]));
      expect(Object.values(solver.solve({ x: -1, y: -1 }, { bounds: [-9, 0] }).x)).toEqual(near([-4, -2]));
    }
  });

  test('curveFit takes new data, and leaves earlier fits as they were', () => {
    const t = [0, 1, 2, 3, 4];
    const decay = (a, k) => t.map((time) => a * Math.exp(-k * time));
    for (const model of [formula('a*exp(-k*x)'), (x, { a, k }) => a * Math.exp(-k * x)]) {
      const solver = curveFit(model, t, decay(2, 0.5));
      const first = solver.solve();
      const second = solver.solve(undefined, { y: decay(3, 0.6) });
      expect(Object.values(second.params)).toEqual(near([3, 0.6]));
      expect(second.evaluations).toBeLessThan(first.evaluations);
      expect(() => solver.solve(undefined, { y: [1] })).toThrow(RangeError);
      expect(Object.values(solver.solve({ a: 1, k: 1 }).params)).toEqual(near([3, 0.6]));
      expect(first.predict(2)).toBeCloseTo(2 / Math.E, 6);
    }
  });

  test('curveFit finds a peak that has jumped out of reach of the last one', () => {
    const t = Array.from({ length: 60 }, (_, i) => i);
    const peak = (x, center) => Math.exp(-((x - center) ** 2) / 8);
    const solver = curveFit(
      namedModel('gaussian'),
      t,
      t.map((x) => 5 * peak(x, 10)),
    );
    expect(solver.solve().params.center).toBeCloseTo(10, 5);
    // A small peak stays behind, which is a local minimum of the fit.
    const y = t.map((x) => peak(x, 10) + 5 * peak(x, 45));
    expect(solver.solve(undefined, { y }).params.center).toBeCloseTo(45, 5);
  });

  test("a fit's curve keeps the constants that it was fitted with", () => {
    const solver = curveFit(formula('a*x + c', { constants: { c: 0 } }), [1, 2, 3], [3, 5, 7]);
    const first = solver.solve(undefined, { constants: { c: 1 } });
    expect(solver.solve(undefined, { constants: { c: -1 }, y: [2, 5, 8] }).params.a).toBeCloseTo(3, 8);
    expect(first.predict(10)).toBeCloseTo(21, 8);
  });
});
