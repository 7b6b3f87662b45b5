import fc from 'fast-check';
import { dogleg, formula, lbfgsb, rosenbrock, tnc, trustExact, trustKrylov, trustNcg } from 'nadir';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';

const { value, gradient, hessian, hessianProduct } = rosenbrock;
const bounded = Object.entries({ lbfgsb, tnc });
const trust = Object.entries({ dogleg, trustNcg, trustKrylov, trustExact });

function expectAt(result, target, tolerance = 1e-4) {
  expect(result.status).toBe('converged');
  const errors = target.map((position, i) => Math.abs(result.x[i] - position) / (Math.abs(position) || 1));
  expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThan(tolerance);
}

describe.each([...bounded, ...trust])('%s', (_, method) => {
  test.each([1e-9, 1, 1e9])("finds Rosenbrock's minimum with the objective and variables in units of %d", (unit) => {
    const f = ([x, y]) => unit * value([x / unit, y * unit]);
    expectAt(method(f, [-1.2 * unit, 1 / unit]), [unit, 1 / unit]);
  });

  test('starts from zero, from nearly zero and from the solution', () => {
    for (const start of [0, 1e-13, 1]) expectAt(method({ value, gradient }, [start, start]), [1, 1]);
  });

  test('shortens a step into a region that is not finite', () => {
    expectAt(
      method(([x, y]) => 50 * x - Math.log(x) + (y - 2) ** 2, [0.5, 1]),
      [0.02, 2],
    );
  });

  test('does not claim success on a slope without end', () => {
    expect(method(([x, y]) => x + y * y, [1, 1]).status).toBe('unbounded');
  });
});

/** A convex quadratic built around a known minimum, at which some bounds hold with positive multipliers. */
function boxedQuadratic(size, seed) {
  const random = new Random(seed);
  const draw = (make) => Array.from({ length: size }, (_, i) => make(i));
  const rows = draw(() => draw(() => random.normal()));
  const solution = draw(() => 3 + random.uniform());
  const sides = draw(() => random.integer(3) - 1);
  const bounds = draw((i) => [
    solution[i] - (sides[i] < 0 ? 0 : 0.1 + random.uniform()),
    sides[i] > 0 ? solution[i] : null,
  ]);
  const valueAndGradient = (x) => {
    if (x.some((position, i) => position < bounds[i][0] || position > (bounds[i][1] ?? Infinity))) expect.unreachable();
    const offset = draw((i) => x[i] - solution[i]);
    const images = rows.map((row) => row.reduce((sum, entry, i) => sum + entry * offset[i], 0));
    const pulls = draw((i) => rows.reduce((sum, row, k) => sum + row[i] * images[k], 0.1 * offset[i]));
    return [
      offset.reduce((sum, move, i) => sum + move * (pulls[i] / 2 - sides[i]), 1),
      draw((i) => pulls[i] - sides[i]),
    ];
  };
  return { valueAndGradient, bounds, solution, sides, start: draw(() => 3 + 3 * random.normal()) };
}

describe.each(bounded)('%s with bounds', (_, method) => {
  test('finds the minimum of random quadratics, and lands exactly on the bounds that hold', () => {
    const property = fc.property(fc.integer({ min: 1, max: 20 }), fc.nat(), (size, seed) => {
      const { valueAndGradient, bounds, solution, sides, start } = boxedQuadratic(size, seed);
      const result = method({ valueAndGradient }, start, { bounds });
      expectAt(result, solution);
      expect(result.x.filter((_, i) => sides[i])).toEqual(solution.filter((_, i) => sides[i]));
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test('takes a plane to the far corner of a box of many variables in a few iterations', () => {
    const slopes = Float64Array.from({ length: 500 }, (_, i) => 1 + (i % 17));
    const f = { value: (x) => x.reduce((sum, position, i) => sum + position * slopes[i], 0), gradient: () => slopes };
    const result = method(f, new Float64Array(500).fill(1), { bounds: Array.from(slopes, () => [-5, 5]) });
    expectAt(result, new Array(500).fill(-5), 1e-15);
    expect(result.iterations).toBeLessThan(15);
  });
});

test('lbfgsb learns the units of variables whose curvatures span eight powers of ten', () => {
  const weights = Float64Array.from({ length: 1000 }, (_, i) => 10 ** (i / 125));
  const f = {
    value: (x) => x.reduce((sum, position, i) => sum + weights[i] * (position - 1) ** 2, 0),
    gradient: (x) => x.map((position, i) => 2 * weights[i] * (position - 1)),
  };
  expectAt(lbfgsb(f, new Float64Array(1000).fill(3), { maxIterations: 100 }), new Array(1000).fill(1));
});

test('tnc keeps its steps within maxStep', () => {
  const path = [[-1.2, 1]];
  tnc(rosenbrock, path[0], { maxStep: 0.1, maxIterations: 10, callback: ({ x }) => void path.push(x) });
  const lengths = path.slice(1).map(([x, y], k) => Math.hypot(x - path[k][0], y - path[k][1]));
  expect(Math.max(...lengths)).toBeCloseTo(0.1, 12);
});

describe.each(trust)('%s', (_, method) => {
  test.each([
    ['given', { value, gradient, hessian }, undefined, true],
    ['multiplied', { value, gradient, hessianProduct }, undefined, true],
    [
      'from a formula',
      formula('(1-x)^2+100*(y-x^2)^2+(1-y)^2+100*(z-y^2)^2', { variables: ['x', 'y', 'z'] }),
      undefined,
      true,
    ],
    ['differenced', { value, gradient }, undefined, false],
    ['updated by BFGS', rosenbrock, 'bfgs', false],
    ['updated by SR1', rosenbrock, 'sr1', false],
  ])('works with a Hessian that is %s, with a variable fixed or not', (_, f, update, isCalled) => {
    const result = method(f, [-1.2, 1, 1], { hessian: update });
    expectAt(result, [1, 1, 1]);
    expect(result.hessianEvaluations > 0).toBe(isCalled);
    expectAt(method(f, [1, 3, -2], { hessian: update, fixed: [0] }), [1, 1, 1]);
  });

  test('refuses bounds and an unknown update', () => {
    expect(() => method(value, [0, 0], { bounds: [[0, 1], null] })).toThrow(/cannot honour bounds/);
    expect(() => method(value, [0, 0], { hessian: 'sr2' })).toThrow(/sr1/);
  });
});

test.each(Object.entries({ tnc, trustNcg, trustKrylov }))('%s needs no matrix for 20,000 variables', (_, method) => {
  const f = {
    value: (x) => x.reduce((sum, t) => sum + Math.cosh(t - 2), 0),
    gradient: (x) => x.map((t) => Math.sinh(t - 2)),
  };
  expectAt(
    method(
      f,
      Float64Array.from({ length: 2e4 }, (_, i) => 1 + (i % 3)),
    ),
    new Array(2e4).fill(2),
  );
});

test('trustExact refuses a matrix that is too large, and says what scales', () => {
  expect(() => trustExact(rosenbrock, new Float64Array(2e4))).toThrow(/trust-ncg/);
});
