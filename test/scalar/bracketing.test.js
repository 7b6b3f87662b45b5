import fc from 'fast-check';
import { bisect, brenth, brentq, chandrupatla, formula, ridder, rootScalar, toms748 } from 'nadir';
import { describe, expect, test } from 'vitest';

const { abs, atan, cbrt, cos, exp, log, sin, tan, SQRT2 } = Math;

function expectRoot(result, root, rtol = 2e-15) {
  expect(result.status).toBe('converged');
  expect(abs(result.x - root)).toBeLessThanOrEqual(rtol * abs(root));
}

describe.each(Object.entries({ bisect, ridder, brentq, brenth, toms748, chandrupatla }))('%s', (name, solve) => {
  test('returns the root, its value and a bracket around it, from ends in either order', () => {
    for (const [a, b] of [
      [0, 2],
      [2, 0],
    ]) {
      const result = solve((x) => x * x - 2, a, b);
      expectRoot(result, SQRT2);
      expect(result).toMatchObject({ method: name, value: result.x * result.x - 2 });
      expect(result.bracket[0]).toBeLessThanOrEqual(SQRT2);
      expect(result.bracket[1]).toBeGreaterThanOrEqual(SQRT2);
    }
  });

  test('stays inside the bracket and finds the root in any units of x and of f', () => {
    const power = fc.integer({ min: -200, max: 200 }).map((exponent) => 10 ** exponent);
    const share = fc.double({ min: 0.01, max: 0.99, noNaN: true });
    const holds = (unit, size, root) => {
      const points = [];
      const result = solve((x) => (points.push(x), size * ((x / unit) ** 3 - root ** 3)), 0, unit);
      expectRoot(result, root * unit, 1e-14);
      expect(points.every((x) => x >= 0 && x <= unit)).toBe(true);
      expect(result.evaluations).toBe(points.length);
    };
    fc.assert(fc.property(power, power, share, holds), { seed: 1, numRuns: 50 });
  });

  test.each([
    ['a bracket of 200 decades', log, 1e-100, 1e100, 1],
    ['a bracket whose width overflows', (x) => atan(x - 3e50), -1e308, 1e308, 3e50],
    ['a bracket below 1e-12', (x) => x * x - 4e-30, 1e-16, 1e-13, 2e-15],
    ['a root at exactly 0', (x) => sin(x) + x ** 3, -1, 2, 0],
    ['a triple root', (x) => (x - 3) ** 3, -1e10, 1e10, 3],
    ['a root at an end', (x) => x - 1, 1, 2, 1],
    ['a steep root', (x) => atan(1e12 * (x * x - 2)), 0, 3, SQRT2],
    ['a vertical tangent', (x) => cbrt(x * x - 2), 0, 3, SQRT2],
    ['an infinite end value', log, 0, 5, 1],
    ['end values that are nearly 0', (x) => (x * x - 2) * exp(-x * x), 0, 20, SQRT2],
    ['NaN beside the root', (x) => (abs(x - 1) < 0.5 ? NaN : x * x - 3), 0, 2, Math.sqrt(3)],
  ])('solves %s', (_, f, a, b, root) => {
    const result = solve(f, a, b);
    expectRoot(result, root);
    expect(result.evaluations).toBeLessThan(200);
  });

  test('takes rounding and noise for what they are, not for jumps', () => {
    expectRoot(
      solve((x) => Math.fround(x) ** 2 - 2, 0, 3),
      SQRT2,
      1e-7,
    );
    expectRoot(
      solve((x) => x * x - 2 + 1e-4 * sin(1e17 * x), 0, 3),
      SQRT2,
      1e-4,
    );
    expect(solve((x) => exp(x) - 1 - 1e-17, -1, 2)).toMatchObject({ success: true, x: expect.closeTo(0, 15) });
  });

  test.each([
    ['a pole', tan, 1, 2, Math.PI / 2],
    ['a pole at 0', (x) => 1 / x, -1, 2, 0],
    ['a pole blurred by rounding', (x) => 1 / (x ** 3 - 6 * x * x + 11 * x - 6), 1.5, 2.7, 2],
    ['a jump', (x) => (x < 0.3 ? -1 : 1), 0, 1, 0.3],
    ['a jump on a slope', (x) => x - 0.3 + (x < 0.3 ? -0.2 : 0.2), 0, 3, 0.3],
  ])('reports %s as a discontinuity, however loose the tolerance', (_, f, a, b, place) => {
    for (const xtol of [0, 1e-3]) {
      expect(solve(f, a, b, { xtol })).toMatchObject({ status: 'discontinuity', x: expect.closeTo(place, 10) });
    }
  });

  test('is the same as a method of rootScalar, whatever ends the run', () => {
    const limits = [0, 1, 2, 5].flatMap((count) => [{ maxIterations: count }, { maxEvaluations: count + 1 }]);
    const stops = [{ signal: AbortSignal.abort() }, { maxTimeMs: 0 }, { callback: ({ bracket }) => bracket[0] > 1 }];
    for (const options of [{}, ...limits, ...stops]) {
      for (const f of [cos, tan, exp, (x) => log(x - 1.2)]) {
        expect(solve(f, 1, 2, options)).toEqual(rootScalar(f, { method: name, bracket: [1, 2], ...options }));
      }
    }
  });

  test('gives both end values when the sign does not change', () => {
    const result = solve((x) => x * x + 1, -1, 2);
    expect(result).toMatchObject({ success: false, status: 'no-bracket', x: -1, value: 2 });
    expect(result.message).toContain('f(-1) = 2 and f(2) = 5');
  });

  test('reports NaN at an end, or over the sign change', () => {
    expect(solve(log, -2, 6)).toMatchObject({ status: 'not-finite', x: 6 });
    expect(solve((x) => (abs(x - 1) < 0.5 ? NaN : x - 1), 0, 2).status).toBe('not-finite');
  });

  test.each([{ xtol: 1e-3 }, { rtol: 1e-3 }, { ftol: 1e-3 }])('stops sooner with %o', (options) => {
    const f = (x) => cos(x) - x;
    const result = solve(f, 0, 1, options);
    expectRoot(result, 0.7390851332151607, 1.4e-3);
    expect(result.evaluations).toBeLessThan(solve(f, 0, 1).evaluations);
  });
});

test('each method takes its own path', () => {
  const paths = [
    bisect,
    ridder,
    brentq,
    brenth,
    toms748,
    (...input) => toms748(...input, { interpolations: 2 }),
    chandrupatla,
  ].map((solve) => {
    const points = [];
    solve((x) => (points.push(x), exp(x) - 5 * x * x), 0, 2);
    return String(points);
  });
  expect(new Set(paths).size).toBe(7);
});

test('brenth interpolates a hyperbola exactly, and ridder a line times an exponential', () => {
  expect(brenth((x) => (x - 0.3) / (x + 2), 0, 1, { maxEvaluations: 5 }).x).toBeCloseTo(0.3, 14);
  expect(ridder((x) => (x - 0.3) * exp(2 * x), 0, 1, { maxEvaluations: 4 }).x).toBeCloseTo(0.3, 14);
});

test("the examples of SciPy's manual come out the same", () => {
  expectRoot(
    brenth((x) => x * x - 1, -2, 0),
    -1,
  );
  expectRoot(
    brenth((x) => x * x - 1, 0, 2),
    1,
  );
  const result = brentq((x) => 1 - exp(-(x - 0.7)), 0.5, 1, { xtol: 1e-3, rtol: 1e-3, maxIterations: 10 });
  expect(result).toMatchObject({ success: true, x: expect.closeTo(0.69999, 5), evaluations: 6 });
});

test('a formula or a bundle may stand for the function', () => {
  expectRoot(brentq(formula('t^2 = 2'), 0, 2), SQRT2);
  expectRoot(brentq({ value: (x) => x * x - 2 }, 0, 2), SQRT2);
});

test('misuse throws an error that names the cause', () => {
  expect(() => brentq('x', 0, 1)).toThrow(/f must be a function/);
  expect(() => brentq(cos, 0, Infinity)).toThrow(/b must be finite/);
  expect(() => brentq(() => undefined, 0, 1)).toThrow(/must be a number, but is undefined/);
  expect(() => brentq(async (x) => x, 0, 1)).toThrow(/nadir\/async/);
  expect(() => brentq(cos, 0, 2, { maxiter: 3 })).toThrow(/maxIterations/);
  expect(() => brentq(formula('x - rate'), 0, 2)).toThrow(/rate/);
});
