import fc from 'fast-check';
import { bobyqa, cobyla, nelderMead, powell, ralg } from 'nadir';
import { describe, expect, it } from 'vitest';

const { abs, cos, exp, hypot, log } = Math;
const rosenbrock = ([x, y]) => (1 - x) ** 2 + 100 * (y - x * x) ** 2;
const bowl = ([x, y]) => (x - 1) ** 2 + 2 * (y - 1) ** 2 + (x - y) ** 4;

function expectMinimum(result, expected, tolerance = 1e-5) {
  expect(result.status).toBe('converged');
  expected.forEach((target, j) => expect(abs(result.x[j] - target) / (abs(target) || 1)).toBeLessThan(tolerance));
}

/** Runs a method, and returns the points at which it called the function. */
function pointsOf(method, f, x0, options) {
  const points = [];
  const result = method((x) => (points.push(x), f(x)), x0, options);
  return { points, result };
}

describe.each(Object.entries({ nelderMead, powell, bobyqa, ralg, cobyla }))('%s', (_, method) => {
  it('solves the textbook problems', () => {
    expectMinimum(method(rosenbrock, [-1.2, 1]), [1, 1]);
    expectMinimum(
      method(([x]) => (x - 3) ** 2 + 1, [0]),
      [3],
    );
    expectMinimum(
      method(([x, y]) => x * x + 2 * y * y - x * y, [5, 5]),
      [0, 0],
    );
    expectMinimum(
      method(([x, y]) => (x - 1) ** 4 + 5 * (y - 1) ** 2 - 2 * x * y, [0, 0]),
      [1.88292613, 1.37658523],
    );
  });

  it('finds the same point whatever the units of the objective', () => {
    for (const unit of [1e-200, 1e-14, 1e200])
      expectMinimum(
        method((x) => unit * bowl(x), [3, -2]),
        [1, 1],
      );
    expectMinimum(
      method((x) => 1e6 + bowl(x), [3, -2]),
      [1, 1],
      1e-4,
    );
  });

  it('finds the same point whatever the units of the variables, from a start of zero too', () => {
    const scaled = ([x, y]) => bowl([x * 1e9, y / 1e9]);
    expectMinimum(method(scaled, [3e-9, -2e9]), [1e-9, 1e9]);
    expectMinimum(method(scaled, [0, 0]), [1e-9, 1e9]);
    expectMinimum(
      method((x) => scaled(x) - 3, [0, 0]),
      [1e-9, 1e9],
    );
    expectMinimum(method(bowl, [1e-13, 1e-13]), [1, 1]);
  });

  it('resolves a small feature far from zero', () => {
    const { x } = method(([a, b]) => bowl([a - 1e9, b]), [1e9, 0]);
    expect(hypot(x[0] - 1e9 - 1, x[1] - 1)).toBeLessThan(1e-3);
  });

  it('never crosses a bound, and ends at the projection of the free minimum', () => {
    const variable = fc.record({
      centre: fc.integer({ min: -30, max: 30 }),
      low: fc.integer({ min: -20, max: 10 }),
      width: fc.integer({ min: 0, max: 20 }),
      start: fc.integer({ min: -20, max: 20 }),
    });
    const holds = (variables) => {
      const bounds = variables.map(({ low, width }) => [low, low + width]);
      const clip = (x) => x.map((position, j) => Math.min(Math.max(position, bounds[j][0]), bounds[j][1]));
      const f = (x) => variables.reduce((sum, { centre }, j) => sum + (j + 1) * (x[j] - centre) ** 2, 0);
      const { points, result } = pointsOf(
        method,
        f,
        variables.map(({ start }) => start),
        { bounds },
      );
      expect(points.map(clip)).toEqual(points);
      expect(result.evaluations).toBe(points.length);
      expectMinimum(result, clip(variables.map(({ centre }) => centre)), 1e-3);
    };
    fc.assert(fc.property(fc.array(variable, { minLength: 1, maxLength: 3 }), holds), { seed: 1, numRuns: 15 });
  });

  it('lands exactly on bounds beyond which the function is NaN', () => {
    const bounds = [
      [0, 1],
      [0, 1],
    ];
    const result = method(([x, y]) => (1 - x) ** 1.5 - x + y ** 1.5 + y, [0.4, 0.7], { bounds });
    expect(result).toMatchObject({ success: true, x: [1, 0] });
  });

  it('steps back from a NaN region', () => {
    expectMinimum(
      method(([x, y]) => 50 * x - log(x) + (y - 2) ** 2, [0.5, 1]),
      [0.02, 2],
    );
  });

  it('does not stop on a hilltop or a saddle', () => {
    expect(method(([x]) => cos(x), [0]).value).toBeCloseTo(-1, 9);
    expect(method(([x, y]) => x * y + x ** 4 + y ** 4, [0, 0]).value).toBeCloseTo(-0.125, 9);
  });

  it('does not stop on the floor of a narrow valley', () => {
    expectMinimum(
      method(([x, y]) => 1e10 * (x - y) ** 2 + (x + y - 2) ** 2 + 1, [5, 5]),
      [1, 1],
      1e-4,
    );
  });

  it('does not stop at a kink that is no minimum, in a corner of the bounds either', () => {
    expectMinimum(
      method(([x, y]) => abs(1 - x) + 10 * abs(y - x * x), [-1.2, 1]),
      [1, 1],
    );
    expectMinimum(
      method((x) => Math.max(...x.map((v) => abs(v - 1))), [3, 3, 3, 3]),
      [1, 1, 1, 1],
    );
    const bounds = [
      [0, 1],
      [0, 3],
    ];
    expectMinimum(
      method(([x, y]) => 100 * abs(x - y) - x - y, [0, 0], { bounds }),
      [1, 1],
    );
  });

  it('claims no success beside a NaN region or a jump that hides the way down', () => {
    for (const outside of [NaN, 100]) {
      expect(method(([x, y]) => (x + y < 1 ? outside : x * x + 2 * y * y - 9), [3, 1]).status).toBe('stalled');
    }
  });

  it('calls a function without a minimum unbounded', () => {
    const falling = [
      ([x, y]) => x + y * y,
      ([x, y]) => (x - y) ** 2 - x - y,
      ([x, y]) => y * y - exp(x),
      ([x, y]) => log(x) + y * y,
      ([x, y]) => -1 / ((x - 1.234) ** 2 + (y - 0.3) ** 2),
    ];
    for (const f of falling) expect(method(f, [3, 1]).status).toBe('unbounded');
  });

  it('follows a falling function to a bound, however far away', () => {
    expectMinimum(
      method(([x]) => -x, [1], { bounds: [[0, 1e60]] }),
      [1e60],
    );
  });

  it('spends fewer calls on a looser tolerance', () => {
    const calls = (options) => method(bowl, [30, -20], options).evaluations;
    expect(calls({ xtol: 0.05 })).toBeLessThan(calls({ xtol: 1e-9 }));
  });
});

describe('nelderMead', () => {
  it("goes on from the point to which McKinnon's simplex collapses", () => {
    const root = Math.sqrt(33);
    const initialSimplex = [
      [0, 0],
      [1, 1],
      [(1 + root) / 8, (1 - root) / 8],
    ];
    expectMinimum(
      nelderMead(([x, y]) => (x < 0 ? 360 : 6) * x * x + y + y * y, [1, 1], { initialSimplex }),
      [0, -0.5],
    );
  });

  it('reflects the worst vertex of a given simplex through the centroid of the others', () => {
    const initialSimplex = [
      { a: 4, b: 4 },
      { a: 2, b: 4 },
      { a: 4, b: 2 },
    ];
    const { points } = pointsOf(nelderMead, ({ a, b }) => a * a + b * b, { a: 4, b: 4 }, { initialSimplex });
    expect(points.slice(1, 6)).toEqual([...initialSimplex, { a: 2, b: 2 }, { a: 1, b: 1 }]);
  });

  it('expands less far in many variables, unless adaptive is off', () => {
    const initialSimplex = [
      [9, 9, 9, 9],
      [8, 9, 9, 9],
      [9, 8, 9, 9],
      [9, 9, 8, 9],
      [9, 9, 9, 8],
    ];
    const expanded = (adaptive) =>
      pointsOf(nelderMead, (x) => hypot(...x), [9, 9, 9, 9], { initialSimplex, adaptive }).points[7][0];
    expect(expanded(true)).toBe(8.75 - 1.5 * 0.25);
    expect(expanded(false)).toBe(8.75 - 2 * 0.25);
  });

  it('shrinks the simplex to an absolute tolerance', () => {
    let last;
    nelderMead(rosenbrock, [-1.2, 1], { absoluteXtol: 1e-9, callback: ({ simplex }) => void (last = simplex) });
    for (const { x } of last) expect(abs(x[0] - last[0].x[0])).toBeLessThanOrEqual(1e-9);
  });

  it('refuses a simplex of the wrong size', () => {
    expect(() =>
      nelderMead(bowl, [0, 0], {
        initialSimplex: [
          [0, 0],
          [1, 0],
        ],
      }),
    ).toThrow(/3 finite points/);
  });
});

describe('powell', () => {
  it('searches along the given directions first, and recovers when they do not span the space', () => {
    const { points, result } = pointsOf(powell, bowl, [3, 4], { directions: [[0.5, 0.5]] });
    expect(points.filter(([x, y]) => abs(y - x - points[3][1] + points[3][0]) < 1e-12).length).toBeGreaterThan(4);
    expectMinimum(result, [1, 1]);
  });

  it('refuses directions that are not finite vectors', () => {
    expect(() => powell(bowl, [0, 0], { directions: 3 })).toThrow(TypeError);
    expect(() => powell(bowl, [0, 0], { directions: [[1, NaN]] })).toThrow(RangeError);
  });
});

describe('bobyqa', () => {
  const chain = (x) => x.reduce((sum, v, j) => sum + (v - 1) ** 2 + 3 * (v - (x[j - 1] ?? 1)) ** 2, 0);

  it('steps to the minimum of a quadratic as soon as its model is determined', () => {
    const { points } = pointsOf(bobyqa, chain, [2, 0, 2], { initialRadius: 3 });
    expect(points[1]).toEqual([5, 0, 2]);
    expect(chain(points[10])).toBeLessThan(1e-12);
  });

  it('works with any allowed number of points, and refuses others', () => {
    for (const interpolationPoints of [6, 9, 15]) {
      expectMinimum(bobyqa(chain, [3, -1, 4, 0], { interpolationPoints }), [1, 1, 1, 1]);
    }
    expect(() => bobyqa(chain, [0, 0], { interpolationPoints: 7 })).toThrow(/from 4 to 6/);
  });

  it('needs under half the calls of the simplex on a smooth function of ten variables', () => {
    const x0 = Array.from({ length: 10 }, (_, j) => j + 2);
    expect(bobyqa(chain, x0).evaluations).toBeLessThan(nelderMead(chain, x0).evaluations / 2);
  });

  it('stops at a target', () => {
    const result = bobyqa(rosenbrock, [-1.2, 1], { target: 0.5 });
    expect(result.status).toBe('stopped');
    expect(result.value).toBeLessThanOrEqual(0.5);
  });
});
