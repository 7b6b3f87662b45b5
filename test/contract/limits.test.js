// The limits of docs/limits.md: what is too large is refused before any work, and what is merely large works.
import * as nadir from 'nadir';
import { descent, dfpDirection, newtonDirection } from 'nadir/compose';
import { describe, expect, test } from 'vitest';

const { brute, curveFit, findRoots, formula, leastSquares, minimize, minimizeGlobal, root, rootBatch } = nadir;

const zeros = (size) => new Array(size).fill(0);
const boxOf = (size) => zeros(size).map(() => [-2, 2]);
const residuals = (x) => x.map((value) => value - 1);
const bowl = {
  value: (x) => x.reduce((sum, value) => sum + (value - 1) ** 2, 0),
  gradient: (x) => x.map((value) => 2 * value - 2),
};

describe('a formula', () => {
  const TERMS = 50_000;
  const sumOf = (term) => Array.from({ length: TERMS }, (_, i) => term(i)).join(' + ');

  test('of 50,000 terms can be minimized', () => {
    const { success, x } = minimize(formula(sumOf((i) => `(x - ${i})^2`)), { x: 0 });
    expect({ success, x: x.x }).toEqual({ success: true, x: expect.closeTo((TERMS - 1) / 2, 4) });
  });

  test('of 50,000 terms can be fitted', () => {
    const x = [0, 1, 2, 3];
    const y = x.map((value) => 2 * TERMS * (value + (TERMS - 1) / 2));
    const { success, params } = curveFit(formula(sumOf((i) => `a*(x + ${i})`)), x, y, { start: { a: 1 } });
    expect({ success, a: params.a }).toEqual({ success: true, a: expect.closeTo(2, 9) });
  });

  test.each([
    ['4000000 characters', 'x+'.repeat(2e6) + 'x'],
    ['500 levels', '('.repeat(1e5) + 'x' + ')'.repeat(1e5)],
    ['500 levels', '-'.repeat(1e5) + 'x'],
    ['500 levels', 'x^'.repeat(1e5) + 'x'],
  ])('may have at most %s', (limit, text) => {
    expect(() => formula(text)).toThrow(`at most ${limit}`);
  });
});

describe('a dense matrix of over 2 GiB', () => {
  const start = zeros(20_000);
  const dense = 'bfgs dogleg trust-exact nelder-mead powell bobyqa ralg slsqp trust-constr cobyla cobyqa'.split(' ');
  // Every residual depends on every variable, so that no sparse form can stand in.
  const coupled = (x) => {
    const sum = x.reduce((total, value) => total + value, 0);
    return x.map((value) => value + sum - 1);
  };
  const composed = [dfpDirection, newtonDirection].map((direction) => descent({ direction: direction() }));

  test.each([...dense, ...composed])('is refused by minimize with method %#, which names one that scales', (method) => {
    expect(() => minimize(bowl, start, { method })).toThrow(/GiB.*(l-bfgs-b|newton-cg)/);
  });

  test.each(['hybr', 'newton', 'lm'])('is refused by root with %s, which names krylov', (method) => {
    expect(() => root(coupled, start, { method })).toThrow(/GiB.*krylov/);
  });

  test.each([undefined, 'lm', 'trf', 'dogbox'])('is refused by the fits with %s, which name l-bfgs-b', (method) => {
    expect(() => leastSquares(coupled, start, { method, linearSolver: 'qr' })).toThrow(/GiB.*l-bfgs-b/);
    expect(() => curveFit((_, [a]) => a, [1, 2], [1, 2], { start, method })).toThrow(/GiB.*l-bfgs-b/);
  });

  test('is not needed by the defaults of minimize and root', () => {
    expect(minimize(bowl, start).success).toBe(true);
    expect(root(residuals, start).success).toBe(true);
  });

  test('is not needed for many constraints on few variables, except by trust-constr', () => {
    const fun = ([x, y]) => start.map((_, angle) => x * Math.cos(angle) + y * Math.sin(angle));
    const solve = (upper, method) => minimize(bowl, [0, 0], { method, constraints: [{ fun, upper }] });
    expect(solve(1).value).toBeCloseTo((Math.SQRT2 - 1) ** 2, 4);
    expect(solve(-1, 'slsqp').success).toBe(false);
    expect(() => solve(1, 'trust-constr')).toThrow(/GiB.*slsqp/);
  });
});

test.each([
  ['a grid', () => brute(bowl, boxOf(2), { points: 1e6 }), /limit is 1e\+10/],
  ['a grid that is kept', () => brute(bowl, boxOf(2), { points: 2e4, keepGrid: true }), /limit is 1e\+8/],
  ['a population', () => nadir.differentialEvolution(bowl, boxOf(2), { populationSize: 1e9 }), /GiB/],
  ['a global search', () => minimizeGlobal(bowl, boxOf(4001)), /at most 4000 free variables/],
  ['a scan for roots', () => findRoots(Math.sin, 0, 1, { intervals: 1e10 }), /to 1e7/],
  ['a batch of roots', () => rootBatch(Math.sin, { bracket: [-1, 1], rows: 1e10 }), /GiB.*in parts/],
])('%s that is too large is refused with its limit', (_, call, message) => {
  expect(call).toThrow(message);
});

describe('names that every object inherits', () => {
  const names = ['__proto__', 'constructor', 'toString'];
  const record = (values) => Object.fromEntries(values.map((value, i) => [names[i], value]));
  const near = (values) => values.map((value, i) => [names[i], expect.closeTo(value, 5)]);
  const distances = (point) => names.map((name, i) => point[name] - i - 1);
  const squares = formula('(__proto__ - 1)^2 + (constructor - 2)^2 + (toString - 3)^2');
  const start = record([0, 0, 0]);

  test.each([
    ['minimize', () => minimize(squares, start)],
    ['minimizeGlobal', () => minimizeGlobal(squares, record(boxOf(3).map(() => [0, 5])))],
    ['root', () => root(formula(['__proto__ = 1', 'constructor = 2', 'toString = 3']), start)],
    ['leastSquares', () => leastSquares(distances, start)],
  ])('are plain variables to %s', (_, solve) => {
    expect(Object.entries(solve().x)).toEqual(near([1, 2, 3]));
  });

  test('can be bounded and fixed', () => {
    const { x } = minimize(squares, start, { bounds: record([[0, 0.5]]), fixed: ['toString'] });
    expect(Object.entries(x)).toEqual(near([0.5, 2, 0]));
  });

  test('are plain parameters and columns to curveFit', () => {
    const { params } = curveFit(formula('__proto__*valueOf + constructor'), { valueOf: [0, 1, 2] }, [1, 3, 5]);
    expect(Object.entries(params)).toEqual(near([2, 1]));
  });

  test('are no methods, options or functions', () => {
    expect(() => minimize(bowl, [0], { method: 'constructor' })).toThrow(/Unknown method/);
    expect(() => minimize(bowl, [0], record([1]))).toThrow(/Unknown option "__proto__"/);
    expect(() => formula('constructor(x)')).toThrow(/Unknown function/);
  });
});
