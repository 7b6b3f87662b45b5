import { describe, expect, it } from 'vitest';
import { formula, minimize, rosenbrock } from 'nadir';
import * as compose from 'nadir/compose';

const { descent, history, chain, compareMethods, steepestDescent, bfgsDirection, newtonDirection, fixedStep } = compose;

/** ½xᵀAx − bᵀx for A = [[4, 1, 0], [1, 3, 1], [0, 1, 2]] and b = A·(1, 2, 3). */
const bowl = {
  value: ([x, y, z]) => 2 * x * x + 1.5 * y * y + z * z + x * y + y * z - 6 * x - 10 * y - 8 * z,
  gradient: ([x, y, z]) => [4 * x + y - 6, x + 3 * y + z - 10, y + 2 * z - 8],
  hessian: () => [
    [4, 1, 0],
    [1, 3, 1],
    [0, 1, 2],
  ],
};
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const distance = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

function trace(parts, f, x0, options) {
  const record = history();
  const result = minimize(f, x0, { method: descent({ ...parts, record }), ...options });
  return { result, entries: record.entries };
}

const conjugate = Object.fromEntries(
  ['fletcher-reeves', 'polak-ribiere', 'hestenes-stiefel', 'dai-yuan', 'hager-zhang'].map((name) => [
    name,
    compose.conjugateGradient({ formula: name }),
  ]),
);
const quasiNewton = { bfgs: bfgsDirection(), dfp: compose.dfpDirection(), lbfgs: compose.lbfgsDirection() };
const newtonLike = {
  newton: newtonDirection(),
  marquardt: compose.marquardtDirection(),
  truncated: compose.truncatedNewtonDirection(),
};
const exactSearches = ['goldenSectionSearch', 'fibonacciSearch', 'brentSearch'];

describe('directions', () => {
  it.each(Object.entries({ ...conjugate, ...quasiNewton, ...newtonLike }))(
    "%s reaches Rosenbrock's minimum by its own steps",
    (_, direction) => {
      const { result, entries } = trace({ direction }, rosenbrock, [-1.2, 1]);
      expect(result.success).toBe(true);
      expect(distance(entries.at(-1).x, [1, 1])).toBeLessThan(0.01);
      expect(distance(result.x, [1, 1])).toBeLessThan(1e-5);
    },
  );

  it.each(Object.entries({ ...conjugate, ...quasiNewton }))(
    '%s with exact searches ends on a quadratic in n steps',
    (_, direction) => {
      const { entries } = trace({ direction, lineSearch: compose.brentSearch({ tolerance: 1e-8 }) }, bowl, [5, -1, 2]);
      expect(distance(entries[1].x, [1, 2, 3])).toBeGreaterThan(1e-3);
      expect(distance(entries[2].x, [1, 2, 3])).toBeLessThan(1e-5);
    },
  );

  it("Newton's direction solves a quadratic in one step, and goes downhill where the Hessian is indefinite", () => {
    expect(distance(trace({ direction: newtonDirection() }, bowl, [9, 9, 9]).entries[0].x, [1, 2, 3])).toBeLessThan(
      1e-12,
    );
    const { result, entries } = trace({ direction: newtonDirection() }, ([x]) => Math.cos(x), [0.5]);
    expect(entries[0].direction[0]).toBeGreaterThan(0);
    expect(result.value).toBeCloseTo(-1, 10);
  });

  it("Marquardt's first step is Newton's, shortened by the damping", () => {
    const parts = { direction: compose.marquardtDirection({ damping: 3 }), lineSearch: fixedStep() };
    expect(trace(parts, formula('x^2'), [8]).entries[0].x[0]).toBeCloseTo(6, 12);
  });

  it.each([({ a, b }) => (a - b) ** 2 + b * b, formula('(a-b)^2 + b^2')])(
    'a restricted direction leaves the other variables alone',
    (f) => {
      const method = descent({ direction: compose.restrictedTo(['a'], newtonDirection()) });
      const result = minimize(f, { a: 0, b: 3 }, { method });
      expect(result).toMatchObject({ success: true, x: { a: expect.closeTo(3, 6), b: 3 } });
      expect(minimize(f, { a: 0, b: 3 }, { method, maxIterations: 1 }).value).toBeLessThan(9.1);
    },
  );

  it("a direction and a line search of one's own work together", () => {
    const jacobi = (terrain) => {
      const hessian = new Float64Array(terrain.size ** 2);
      return {
        isStep: true,
        *next({ gradient }, out) {
          yield terrain.hessian(hessian);
          gradient.forEach((slope, i) => (out[i] = -slope / hessian[i * terrain.size + i]));
        },
      };
    };
    function* thirds(line) {
      for (let step = line.firstStep; !line.isNegligible(step); step /= 3) {
        if ((yield line.valueAt(step)) < line.value && (yield line.slopeAt(step)) < -line.slope) return step;
      }
      return 0;
    }
    const { result, entries } = trace({ direction: jacobi, lineSearch: thirds }, bowl, [0, 0, 0]);
    expect(entries[0].x).toEqual([6 / 4, 10 / 3, 8 / 2]);
    expect(distance(result.x, [1, 2, 3])).toBeLessThan(1e-6);
  });
});

describe('line searches', () => {
  it.each(exactSearches)('%s finds the minimum along the line', (name) => {
    const { entries } = trace(
      { direction: steepestDescent(), lineSearch: compose[name]({ tolerance: 1e-6 }) },
      bowl,
      [0, 0, 0],
    );
    // gᵀg / gᵀAg for g = (6, 10, 8).
    expect(entries[0].step).toBeCloseTo(200 / 852, 5);
  });

  it.each([0.9, 0.1, 0.001])('every step of strongWolfe meets both conditions with curvature %d', (curvature) => {
    const { entries } = trace(
      { direction: bfgsDirection(), lineSearch: compose.strongWolfe({ curvature }) },
      rosenbrock,
      [-12, 10],
    );
    for (const [k, { direction, step, value, gradient }] of entries.slice(1, 20).entries()) {
      const slope = dot(entries[k].gradient, direction);
      expect(value).toBeLessThanOrEqual(entries[k].value + 1e-4 * step * slope);
      expect(Math.abs(dot(gradient, direction))).toBeLessThanOrEqual(-curvature * slope);
    }
  });

  it('a fixed step is taken even uphill, and halving stops at the first fall', () => {
    const square = { value: ([x]) => x * x, gradient: ([x]) => [2 * x] };
    const direction = steepestDescent();
    expect(
      trace({ direction, lineSearch: fixedStep(1.5) }, square, [1], { maxIterations: 2 }).entries.map(({ x }) => x[0]),
    ).toEqual([-2, 4]);
    expect(trace({ direction, lineSearch: compose.dampedHalving(3) }, square, [1]).entries[0].trials).toEqual([
      { step: 3, x: [-5], value: 25 },
      { step: 1.5, x: [-2], value: 4 },
      { step: 0.75, x: [-0.5], value: 0.25 },
    ]);
  });

  it.each([...exactSearches, 'armijo', 'strongWolfe', 'dampedHalving', 'fixedStep'])(
    '%s shortens a step that lands on NaN',
    (name) => {
      const { result } = trace(
        { direction: newtonDirection(), lineSearch: compose[name]() },
        ([x]) => 50 * x - Math.log(x),
        [0.5],
      );
      expect(result).toMatchObject({ success: true, x: [expect.closeTo(0.02, 7)] });
    },
  );
});

describe('stopping rules', () => {
  // Each step halves x: after k of them x is 8/2ᵏ and the value 1 + 64/4ᵏ.
  const halving = { direction: steepestDescent(), lineSearch: fixedStep(0.25) };
  const square = { value: ([x]) => 1 + x * x, gradient: ([x]) => [2 * x] };

  it.each([
    [compose.absoluteValueChange(1), 4],
    [compose.relativeValueChange(0.2), 5],
    [compose.absolutePointChange(0.25), 5],
    [compose.relativePointChange(0.5), 1],
    [compose.gradientNorm(0.25), 6],
    [compose.anyOf(compose.gradientNorm(0.25), compose.absoluteValueChange(1)), 4],
    [compose.allOf(compose.gradientNorm(0.25), compose.absoluteValueChange(1)), 6],
  ])('rule %# fires at the iteration it should, and far from the minimum that is no success', (stop, iterations) => {
    expect(trace({ ...halving, stop }, square, [8]).result).toMatchObject({ iterations, status: 'stopped' });
  });

  it('a rule that fires at the minimum is a success', () => {
    const { result } = trace({ ...halving, stop: compose.gradientNorm(2 ** -16) }, square, [8]);
    expect(result).toMatchObject({ success: true, x: [2 ** -17] });
    const valley = trace({ direction: bfgsDirection(), stop: compose.gradientNorm(1e-4) }, rosenbrock, [-1.2, 1, 1]);
    expect(valley.result.success).toBe(true);
  });

  it('monotony ends a run that goes uphill', () => {
    expect(
      trace({ ...halving, lineSearch: fixedStep(2), stop: compose.monotony() }, square, [8]).result.iterations,
    ).toBe(1);
  });

  it('a rule that never fires still meets the iteration limit', () => {
    const { result } = trace({ ...halving, lineSearch: fixedStep(1e-6), stop: () => false }, square, [8]);
    expect(result.status).toBe('max-iterations');
  });
});

describe('chain and compareMethods', () => {
  it('a chain runs each stage on its own budget, and the last decides', () => {
    const methods = [];
    const method = chain({ method: 'nelder-mead', maxIterations: 7 }, 'bfgs');
    const result = minimize(rosenbrock, [-1.2, 1], { method, callback: (state) => void methods.push(state.method) });
    expect(methods.indexOf('bfgs')).toBe(7);
    expect(result).toMatchObject({ success: true, method: 'bfgs' });
    expect(minimize(rosenbrock, [-1.2, 1], { method: chain({ method: 'cg', maxIterations: 2 }) }).status).toBe(
      'max-iterations',
    );
  });

  it('methods that reach the same minimum are ranked by calls, ahead of those that do not', () => {
    const methods = [{ method: 'cg', maxIterations: 1 }, 'nelder-mead', 'trust-exact'];
    const ranking = compareMethods(bowl.value, [0, 0, 0], methods, { gradient: bowl.gradient });
    expect(ranking.map(({ method }) => method)).toEqual(['trust-exact', 'nelder-mead', 'cg']);
  });

  it('misuse is refused with its cause', () => {
    expect(() => descent({})).toThrow(/direction must be a function/);
    expect(() => descent({ direction: bfgsDirection(), linesearch: fixedStep() })).toThrow(/lineSearch/);
    expect(() => minimize(rosenbrock, [0, 0], { method: descent({ direction: bfgsDirection }) })).toThrow(
      /object with next/,
    );
    expect(() => compose.strongWolfe({ curvature: 1e-5 })).toThrow(/less than curvature/);
    expect(() => chain('bfsg')).toThrow(/bfgs/);
    expect(() => minimize(rosenbrock, [0, 0], { method: chain('powell', 'bfgs'), bounds: [[0, 1], null] })).toThrow(
      /bounds/,
    );
  });
});
