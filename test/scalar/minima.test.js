import fc from 'fast-check';
import { bounded, bracketMinimum, brent, formula, golden, minimizeScalar, parabolic } from 'nadir';
import { describe, expect, test } from 'vitest';

const { abs, atan, cos, cosh, exp, log, max, sqrt, tan, PI, SQRT2 } = Math;
const quartic = (x) => x ** 4 + 4 * x ** 3 + (x - 2) ** 2;
const canArea = (r) => 2 * PI * r * r + 2 / r;

function expectMinimum(result, x, rtol = 1e-7) {
  expect(result.status).toBe('converged');
  expect(abs(result.x - x)).toBeLessThanOrEqual(rtol * abs(x));
}

describe.each(Object.entries({ brent, golden, parabolic }))('%s', (_, solve) => {
  test.each([
    ['the quartic', quartic, {}, 0.46961743],
    ['the can from a bracket', canArea, { bracket: [0.1, 4] }, 0.54192607],
    ['the can from its pole', canArea, {}, 0.54192607],
    ['a cosine from three points', cos, { bracket: [4, 3, 2] }, PI],
    ['a valley between equal ends', (x) => x ** 3 - x, { bracket: [-1, 1] }, sqrt(1 / 3)],
    ['a well between level ends', (x) => 1 - exp(-6e4 * (x - 0.1) ** 2), { bracket: [-1, 1] }, 0.1],
    ['a minimum at exactly 0', abs, { bounds: [-1, 2] }, 0],
    ['a minimum far below the bracket', (x) => (x - 1e-20) ** 2, {}, 1e-20],
    ['a minimum far beyond the bracket', (x) => (x - 1e20) ** 2, {}, 1e20],
    ['bounds of 100 decades', (x) => (x - 1) ** 2, { bounds: [0, 1e100] }, 1],
    ['a cusp', (x) => sqrt(abs(x * x - 2)), { bounds: [0, 2] }, SQRT2],
    ['the foot of a jump', (x) => (x > 1.1 ? x : 10), { bounds: [0, 2] }, 1.1],
    ['a function that is NaN around the bracket', (x) => x - log(x - 5), {}, 6],
    ['a function that is NaN on a bound', (x) => x * log(x), { bounds: [0, 2] }, exp(-1)],
  ])('solves %s', (_, f, options, x) => expectMinimum(solve(f, options), x));

  test('stays within bounds, and finds the minimum or exactly the end, in any units', () => {
    const power = fc.integer({ min: -100, max: 100 }).map((exponent) => 10 ** exponent);
    const holds = (unit, size, tenths) => {
      const centre = tenths / 10 + 0.05;
      const points = [];
      const result = solve((x) => (points.push(x), size * cosh(x / unit - centre)), { bounds: [unit, 2 * unit] });
      const x = Math.min(max(centre, 1), 2);
      expectMinimum(result, x * unit, x === centre ? 1e-7 : 0);
      expect(points.every((x) => x >= unit && x <= 2 * unit)).toBe(true);
      expect(result.evaluations).toBe(points.length);
    };
    fc.assert(fc.property(power, power, fc.integer({ min: 0, max: 30 }), holds), { seed: 1, numRuns: 60 });
  });

  test.each([
    ['a line', (x) => x, {}],
    ['a cubic', (x) => x ** 3, { bracket: [-1, 1] }],
    ['a tail that underflows', (x) => exp(-x), {}],
    ['an asymptote', atan, {}],
    ['a pole', tan, { bounds: [1, 2] }],
    ["a logarithm's pole", (x) => log(abs(x * x - 2)), { bounds: [0, 2] }],
  ])('reports %s as unbounded, with a finite best point', (_, f, options) => {
    const result = solve(f, options);
    expect(result.status).toBe('unbounded');
    expect(Number.isFinite(result.value)).toBe(true);
  });

  test('accepts a floor that the function truly reaches', () => {
    expect(solve((x) => max(0, 5 - x) ** 2 + 1)).toMatchObject({ success: true, value: 1 });
  });

  test('claims nothing on a slope into NaN, or where every value is the same', () => {
    expect(solve((x) => (x < 5 ? -x : NaN))).toMatchObject({ status: 'not-finite', x: expect.closeTo(5, 10) });
    expect(solve(() => NaN).status).toBe('not-finite');
    expect(solve(() => 3)).toMatchObject({ status: 'no-bracket', value: 3 });
  });

  test('does not compute known values again', () => {
    const bracket = [2, 3, 4];
    const points = [];
    expectMinimum(
      solve((x) => (points.push(x), cos(x)), { bracket, bracketValues: bracket.map(cos) }),
      PI,
    );
    expect(points.filter((x) => bracket.includes(x))).toEqual([]);
  });
});

test('the published examples within bounds come out the same', () => {
  expectMinimum(minimizeScalar(quartic, { bounds: [-4, -2] }), -2.67298165);
  expectMinimum(minimizeScalar(formula('x^4 + 4*x^3 + (x - 2)^2'), { bounds: [0, 2] }), 0.46961743);
  expectMinimum(
    bounded((x) => -quartic(x), -2, 0),
    -0.79663579,
  );
  expectMinimum(
    bounded((w) => [1, 2, 3].reduce((sum, x) => sum + (50 + w * x - (50 + 2 * x)) ** 2, 0) / 3, -5, 5),
    2,
  );
  expect(bounded((x) => (x - 1) ** 2, 3, 4)).toMatchObject({ success: true, method: 'bounded', x: 3, value: 4 });
});

test("Brent's method needs no more calls than SciPy's on the published examples", () => {
  expect(minimizeScalar(quartic).evaluations).toBeLessThanOrEqual(17);
  expect(brent(canArea, { bracket: [0.1, 4] }).evaluations).toBeLessThanOrEqual(19);
});

test('bounds may be open on one side, equal, or narrow and far from 0', () => {
  expect(minimizeScalar((x) => (x - 2) ** 2, { bounds: [3, null] }).x).toBe(3);
  expectMinimum(
    minimizeScalar((x) => (x + 50) ** 2, { bounds: [null, 3] }),
    -50,
  );
  expect(minimizeScalar(cos, { bounds: [3, 3] })).toMatchObject({ success: true, x: 3, evaluations: 1 });
  expectMinimum(
    minimizeScalar((x) => abs(x - 1e9 - 5), { bounds: [1e9, 1e9 + 100] }),
    1e9 + 5,
    1e-14,
  );
});

test('three points whose middle is not lowest are no bracket', () => {
  expect(brent((x) => x, { bracket: [0, 1, 2] })).toMatchObject({ status: 'no-bracket', x: 0 });
});

test('bracketMinimum gives what the minimizers take, on a bound too', () => {
  const f = (x) => (x - 10) ** 2;
  for (const [bounds, x] of [
    [undefined, 10],
    [[0, 5], 5],
  ]) {
    const { bracket, bracketValues } = bracketMinimum(f, 0, 1, { bounds });
    expect(bracketValues).toEqual(bracket.map(f));
    expectMinimum(brent(f, { bracket, bracketValues, bounds }), x);
  }
  expect(bracketMinimum((x) => x).status).toBe('unbounded');
});

test('misuse throws an error that names the cause', () => {
  expect(() => brent(cos, { bracket: [1] })).toThrow(/two points or three/);
  expect(() => brent(cos, { bracket: [1, 3, 2] })).toThrow(/in order/);
  expect(() => brent(cos, { bracket: [1, 3], bracketValues: [1] })).toThrow(/bracketValues must have length 2/);
  expect(() => brent(cos, { bracket: [1, 3], bounds: [0, 2] })).toThrow(/outside bounds/);
  expect(() => bounded(cos, 2, 1)).toThrow(/low ≤ high/);
  expect(() => minimizeScalar(cos, { method: 'bounded' })).toThrow(/two finite bounds/);
});
