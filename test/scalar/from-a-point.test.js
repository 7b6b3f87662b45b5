import { bracketRoot, findRoots, formula, halley, newton, rootScalar, secant } from 'nadir';
import { describe, expect, test } from 'vitest';

const { abs, cos, exp, log, sin, sqrt, tan, PI, SQRT2 } = Math;
const close = (values) => values.map((value) => expect.closeTo(value, 12));

function expectRoot(result, root) {
  expect(result.status).toBe('converged');
  expect(abs(result.x - root)).toBeLessThanOrEqual(1e-14 * abs(root));
}

describe.each([undefined, 'secant', 'newton', 'halley'])('from x0 with method %s', (method) => {
  const solve = (text, x0, options) => rootScalar(formula(text), { method, x0, ...options });

  test.each([
    ['cos(x) - x', 1, 0.7390851332151607],
    ['x^2 - 2', SQRT2, SQRT2],
    ['x^2 - 1', 1e20, 1],
    ['x^2 - 1', 1e-13, 1],
    ['(1e9*x)^3 - 8', 1e-9, 2e-9],
    ['1e-200*(x^3 - 8)', 1, 2],
    ['x^2', 0.3, 0],
    ['(x^2 - 2)^2', 1, SQRT2],
    ['(x - 1)^3', 3, 1],
    ['atan(x - 1)', 3, 1],
    ['log(x)', 1e6, 1],
    ['exp(x) - 1e200', 1, 200 * Math.LN10],
  ])('solves %s from %s', (text, x0, root) => expectRoot(solve(text, x0), root));

  test.each([
    ['exp(-x)', 0],
    ['exp(-x)', 740],
    ['1 - tanh(x)', 0],
    ['1/x', 1],
    ['x^2 + 1e-3', 1],
    ['(x - 1e8)^2 + 1', 1],
  ])('claims no root of %s from %s', (text, x0) => expect(solve(text, x0).success).toBe(false));

  test('accepts a stretch where the function is truly 0', () => {
    expect(solve('max(0, 1 - x)', 0)).toMatchObject({ success: true, value: 0 });
  });

  test('ends at once when the start is not finite', () => {
    expect(solve('log(x)', -1)).toMatchObject({ status: 'not-finite', evaluations: 1 });
  });

  test('never calls the function outside the bounds', () => {
    for (const [shift, success] of [
      [0.25, true],
      [9, false],
    ]) {
      const points = [];
      const f = { value: (x) => (points.push(x), x * x - shift), derivative: (x) => 2 * x, secondDerivative: () => 2 };
      expect(rootScalar(f, { method, x0: 5, bounds: [0.1, 2] }).success).toBe(success);
      expect(points.every((x) => x >= 0.1 && x <= 2)).toBe(true);
    }
  });
});

test('the open methods take the steps of their textbook formulas', () => {
  const f = (x) => x * x - 2;
  const first = { derivative: (x) => 2 * x, maxIterations: 1 };
  expect(newton(f, 2, first)).toMatchObject({ x: 3 / 2, evaluations: 2, gradientEvaluations: 1 });
  expect(halley(f, 2, { ...first, secondDerivative: () => 2 }).x).toBeCloseTo(10 / 7, 14);
  expect(secant(f, 3, { x1: 2, maxIterations: 2 }).x).toBeCloseTo(8 / 5, 14);
});

test('newton stalls on a level tangent or a cycle, where the default falls back on a bracket', () => {
  const cubic = { value: (x) => x ** 3 - 2 * x + 2, derivative: (x) => 3 * x * x - 2 };
  expect(newton(formula('x^2 - 1'), 0).message).toMatch(/derivative is 0/);
  expect(newton(cubic, 0).status).toBe('stalled');
  expect(rootScalar(cubic, { x0: 0 })).toMatchObject({
    method: 'chandrupatla',
    x: expect.closeTo(-1.76929235423863, 12),
  });
  expect(rootScalar(cubic, { x0: -2 })).toMatchObject({ method: 'newton', success: true });
});

test('the default passes a pole, and finds a root beside the edge of the domain', () => {
  expectRoot(
    rootScalar((x) => 1 / x - 1, { x0: -1 }),
    1,
  );
  expectRoot(
    rootScalar((x) => sqrt(x - 1) - 1e-3, { x0: 5 }),
    1.000001,
  );
  expectRoot(rootScalar(cos, { bounds: [0, 3] }), PI / 2);
});

test('endless poles are no roots, even where numbers lie too far apart to show them', () => {
  for (let x0 = 0.1; x0 < 3; x0 += 0.3) {
    expect(rootScalar((x) => 1 / cos(x), { x0 }).status).toBe('discontinuity');
    expect(rootScalar((x) => sin(x) / cos(x) + cos(x) / sin(x), { x0 }).status).toBe('discontinuity');
  }
  expectRoot(
    rootScalar((x) => 1 / (x - 1) - 1e-9, { x0: 0 }),
    1e9 + 1,
  );
});

test.each([1e-2, 1e-5, 1e-9])('endless dips that miss zero by %d are no roots', (gap) => {
  for (let x0 = 0.1; x0 < 3; x0 += 0.3) expect(rootScalar((x) => 1 + gap + sin(x), { x0 }).success).toBe(false);
  expect(rootScalar((x) => 1 + sin(x), { x0: 0.3 }).value).toBeLessThan(1e-15);
});

test('a zero that only overflow or cancellation makes is no root', () => {
  expect(rootScalar((x) => x / (x + x), { x0: 1 }).success).toBe(false);
  expect(rootScalar((x) => x + 0.03 - x, { x0: 1 }).success).toBe(false);
});

test('misuse throws an error that names the cause', () => {
  expect(() => rootScalar(cos, {})).toThrow(/bracket or x0/);
  expect(() => rootScalar(cos, { x0: 1, method: 'brent' })).toThrow(/Did you mean "brent[qh]"/);
  expect(() => rootScalar(cos, { bracket: [0, 2], bounds: [0, 1] })).toThrow(/within bounds/);
  expect(() => rootScalar(cos, { bracket: [0, 1, 2] })).toThrow(/bracket must have length 2/);
  expect(() => newton(cos, 1)).toThrow(/needs the option derivative/);
  expect(() => halley(cos, 1, { derivative: sin })).toThrow(/secondDerivative/);
  expect(() => secant(cos, 1, { x1: 1 })).toThrow(/x1 must differ/);
});

describe('bracketRoot', () => {
  test('returns an interval across which the sign changes', () => {
    const { success, bracket } = bracketRoot((x) => log(x) + 5, 100, { growth: 3 });
    expect(success).toBe(true);
    expect(bracket[0]).toBeLessThan(exp(-5));
    expect(bracket[1]).toBeGreaterThan(exp(-5));
  });

  test('says how far it looked when there is none', () => {
    const result = bracketRoot(exp, 0, { bounds: [-3, 4] });
    expect(result).toMatchObject({ status: 'no-bracket', x: -3, message: expect.stringContaining('from -3 to 4') });
  });
});

describe('findRoots', () => {
  test('tells roots from poles', () => {
    expect(findRoots(tan, 7, 1)).toMatchObject({
      success: true,
      roots: close([PI, 2 * PI]),
      discontinuities: close([PI / 2, 1.5 * PI]),
    });
  });

  test.each([
    ['roots at the ends', (x) => x * (x - 1), 0, 1, [0, 1]],
    ['a pair between two samples', (x) => (x - 1) * (x - 1.00001), 0, 7, [1, 1.00001]],
    ['a root just beside one that is a sample', (x) => x * (x - 1e-4), -1, 1, [0, 1e-4]],
    ['double roots', (x) => sin(x) ** 2, -1, 7, [0, PI, 2 * PI]],
    ['a root beside the edge of the domain', (x) => sqrt(x) - 1e-3, -1, 2.1, [1e-6]],
    ['nothing in a near miss', (x) => x * x + 1e-9, -1, 2, []],
    ['nothing in tails that underflow', (x) => exp(-x * x), -50, 50, []],
  ])('finds %s', (_, f, a, b, roots) => expect(findRoots(f, a, b).roots).toEqual(close(roots)));

  test('finds the three stationary points of a quartic', () => {
    const { roots } = findRoots(formula('4*x^3 + 12*x^2 + 2*(x - 2)'), -5, 5, { intervals: 20 });
    expect(roots).toEqual([-2.67298165, -0.79663579, 0.46961743].map((root) => expect.closeTo(root, 7)));
  });
});
