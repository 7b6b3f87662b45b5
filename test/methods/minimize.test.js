// Each method against its own mathematics, with the check of success off, since the check would repair a broken one.
import { minimize } from 'nadir';
import { bfgsDirection, compareMethods, descent, restrictedTo } from 'nadir/compose';
import { describe, expect, test, vi } from 'vitest';
import { ModelSearch } from '../../src/minimize/derivative-free/bobyqa/search.ts';
import { cosine, distance, dot, expectBareSuccess, minus, quadratic, times, trace } from './support.js';

const rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
const MATRIX = [
  [4, 3, 1, 0],
  [3, 4, 2, 1],
  [1, 2, 5, 3],
  [0, 1, 3, 4],
];
const bowl = quadratic(MATRIX, [1, -2, 3, 2]);
const START = [3, 2, 4, 5];
const { gradient, hessian } = bowl;

const NEWTON = ['newton-cg', 'tnc', 'dogleg', 'trust-ncg', 'trust-krylov', 'trust-exact'];
const DERIVATIVE_FREE = ['nelder-mead', 'powell', 'bobyqa', 'cobyla', 'cobyqa', 'ralg'];
const ALL = ['bfgs', 'cg', 'l-bfgs-b', ...NEWTON, ...DERIVATIVE_FREE, 'slsqp', 'trust-constr'];

describe.each(ALL)('%s, bare,', (method) => {
  test('stops by itself at the minimum of a quadratic', () => {
    expectBareSuccess(trace(minimize, bowl.f, START, { method }), bowl.least, 1e-3);
  });

  test('goes on to a minimum far beyond its first steps', () => {
    const far = ([x, y]) => Math.hypot(1e3, x - 1e6, y - 2e6);
    expectBareSuccess(trace(minimize, far, [1, 1], { method }), [1e6, 2e6], 1e3);
  });

  test('reports no success on a slope without end', () => {
    expect(trace(minimize, ([x, y]) => -x - 2 * y, [1, 1], { method }).status).toMatch(/unbounded|max-|stalled/);
  });
});

describe('on a quadratic in n variables', () => {
  test.each(['bfgs', 'cg'])('%s with exact line searches ends in n conjugate steps', (method) => {
    const { path } = trace(minimize, bowl.f, START, { method, gradient, sufficientDecrease: 1e-10, curvature: 1e-9 });
    const steps = [1, 2, 3, 4].map((k) => minus(path[k], path[k - 1]));
    for (let i = 0; i < 4; i++) {
      for (let j = 0; j < i; j++) expect(cosine(steps[i], times(MATRIX, steps[j]))).toBeCloseTo(0, 6);
    }
    expect(distance(path[4], bowl.least)).toBeLessThan(1e-7);
  });

  test.each(['dogleg', 'trust-exact', 'tnc'])("%s takes Newton's step once that is within reach", (method) => {
    const { path } = trace(minimize, bowl.f, [1.1, -2.1, 3.2, 2.1], { method, gradient, hessian });
    expect(distance(path[1], bowl.least)).toBeLessThan(1e-7);
  });

  test.each(['newton-cg', 'trust-ncg', 'trust-krylov'])('%s converges superlinearly', (method) => {
    const { path } = trace(minimize, bowl.f, START, { method, gradient, hessian });
    const slopes = path.map((x) => Math.hypot(...gradient(x)));
    expect(Math.min(...slopes.slice(1).map((slope, k) => slope / slopes[k]))).toBeLessThan(1e-3);
    expect(Math.min(...slopes.slice(0, 9))).toBeLessThan(1e-8);
  });

  test('powell turns its directions into a narrow valley, where searches along the axes would crawl', () => {
    // A round of coordinate descent leaves 0.999² of the error.
    const valley = quadratic(
      [
        [1, 0.999],
        [0.999, 1],
      ],
      [1, 2],
    );
    const result = trace(minimize, valley.f, [5, -3], { method: 'powell' });
    expectBareSuccess(result, valley.least, 1e-6);
    expect(result.iterations).toBeLessThan(10);
    expect(Math.abs(cosine(result.states.at(-1).directions.at(-1), [1, -1]))).toBeGreaterThan(0.99);
  });

  test('bobyqa has the exact model after (n + 1)(n + 2)/2 values, and needs only steps to reach its minimum', () => {
    const { points } = trace(minimize, bowl.f, START, { method: 'bobyqa', initialRadius: 4 });
    expect(Math.min(...points.slice(0, 15 + 3).map((x) => distance(x, bowl.least)))).toBeLessThan(1e-3);
  });
});

test('l-bfgs-b first goes to the Cauchy point of the projected gradient path', () => {
  // Whatever the scaling, the path bends at each bound in turn and ends in the corner that the gradient points from.
  const slope = [3, -1, 2];
  const bounds = [0, 1, 2].map((j) => [1 - 0.01 * (j + 1), 1 + 0.02 * (j + 1)]);
  const options = { method: 'l-bfgs-b', gradient: () => slope, bounds };
  const result = trace(minimize, (x) => 100 + dot(slope, x), [1, 1, 1], options);
  expect(result.path[1]).toEqual([bounds[0][0], bounds[1][1], bounds[2][0]]);
  expect(result.success).toBe(true);
});

test.each(['l-bfgs-b', 'tnc', 'bobyqa', 'cobyqa', 'slsqp'])(
  '%s minimizes over the face of a bound that binds',
  (method) => {
    // With x = 2, the slope in y is (x − 1) + 2·(y − 1).
    const { f } = quadratic(
      [
        [2, 1],
        [1, 2],
      ],
      [1, 1],
    );
    const bounds = [2, -9].map((lower) => [lower, 9]);
    expectBareSuccess(trace(minimize, f, [5, 5], { method, bounds }), [2, 0.5], 1e-5);
  },
);

test.each(['trust-exact', 'trust-krylov', 'trust-ncg'])('%s follows negative curvature from a saddle', (method) => {
  const f = ([x, y]) => x * x - y * y + y ** 4 / 2;
  const options = { method, gradient: ([x, y]) => [2 * x, 2 * y ** 3 - 2 * y] };
  // Only the exact subproblem solves the hard case, in which the gradient has no part along that curvature.
  const result = trace(minimize, f, [1, method === 'trust-exact' ? 0 : 0.01], options);
  expectBareSuccess({ ...result, x: result.x.map(Math.abs) }, [0, 1], 1e-5);
});

test('nelder-mead reflects the worst vertex through the centroid of the others, and then expands', () => {
  const initialSimplex = [
    [0, 0],
    [1, 0],
    [0, 1],
  ];
  const options = { method: 'nelder-mead', initialSimplex, maxIterations: 1 };
  const { points } = trace(minimize, ([x, y]) => -x - 2 * y, [0, 0], options);
  expect(points.slice(-2)).toEqual([
    [1, 1],
    [1.5, 1.5],
  ]);
});

test('bobyqa keeps its points poised: it lowers the radius only when they are near, or its model is accurate', () => {
  const spreads = [];
  const { run } = ModelSearch.prototype;
  const spy = vi.spyOn(ModelSearch.prototype, 'run').mockImplementation(function () {
    const { radii, set } = this;
    const refine = radii.refine.bind(radii);
    radii.refine = (last) => {
      const farthest = Math.sqrt(Math.max(...set.points.map((_, k) => set.squaredDistance(k))));
      if (!this.isAccurate()) spreads.push(farthest / Math.max(2 * radii.trust, 10 * radii.floor));
      return refine(last);
    };
    return run.call(this);
  });
  const result = trace(minimize, rosenbrock, [-1.2, 1], { method: 'bobyqa', interpolationPoints: 5 });
  spy.mockRestore();
  expect(spreads.length).toBeGreaterThan(0);
  expect(Math.max(...spreads)).toBeLessThanOrEqual(1);
  expectBareSuccess(result, [1, 1], 1e-4);
});

test('bobyqa reports a stall when it can build no model', () => {
  const onAxes = ([x, y]) => (x === 1 || y === 1 ? x * x + y * y : NaN);
  expect(trace(minimize, onAxes, [1, 1], { method: 'bobyqa' })).toMatchObject({ success: false, status: 'stalled' });
});

test('cobyla reports a stall when it can build no simplex', () => {
  const atStart = ([x, y]) => (x === 1 && y === 1 ? 2 : NaN);
  expect(trace(minimize, atStart, [1, 1], { method: 'cobyla' })).toMatchObject({ success: false, status: 'stalled' });
});

test('cobyla steps one radius down the gradient of a plane, which its simplex models exactly', () => {
  const options = { method: 'cobyla', initialRadius: 0.5, maxIterations: 1 };
  const { points } = trace(minimize, ([x, y]) => 3 * x + 4 * y, [1, 1], options);
  expect(Math.min(...points.map((x) => distance(x, [1 - 0.3, 1 - 0.4])))).toBeLessThan(1e-9);
});

test('ralg follows a kink on which steepest descent jams', () => {
  const kink = ([x, y]) => 10 * Math.abs(x - 2 * y) + Math.abs(x + y - 3);
  expectBareSuccess(trace(minimize, kink, [-4, -2], { method: 'ralg' }), [2, 1], 1e-6);
});

describe('under constraints', () => {
  test.each(['slsqp', 'trust-constr', 'cobyla', 'cobyqa'])('%s finds the KKT point of a plane on a disc', (method) => {
    const constraints = [{ fun: ([x, y]) => x * x + y * y, upper: 25 }];
    expectBareSuccess(
      trace(minimize, ([x, y]) => 3 * x + 4 * y, [1, 1], { method, constraints }),
      [-3, -4],
      1e-3,
    );
  });

  test('slsqp meets a linear equation in one step, and keeps to it', () => {
    const constraints = [{ fun: ([a, b, c, d]) => a + b + c + d, lower: 13, upper: 13 }];
    const { path } = trace(minimize, bowl.f, START, { method: 'slsqp', gradient, constraints });
    expect(path.length).toBeGreaterThan(2);
    for (const x of path.slice(1)) expect(dot(x, [1, 1, 1, 1])).toBeCloseTo(13, 5);
  });

  test('trust-constr nears a bound from the interior', () => {
    const options = { method: 'trust-constr', bounds: [[1, null]] };
    const result = trace(minimize, ([x]) => x * x, [5], options);
    expectBareSuccess(result, [1], 1e-6);
    expect(result.path.slice(0, 4).filter(([x]) => x > 1)).toHaveLength(4);
  });
});

test('a restricted direction minimizes over its own variables, and passes on the evidence', () => {
  const method = descent({ direction: restrictedTo([1], bfgsDirection()) });
  expectBareSuccess(trace(minimize, rosenbrock, [2, 1], { method }), [2, 4], 1e-5);
});

test('compareMethods runs the methods bare on request', () => {
  const methods = ['bfgs', 'nelder-mead', 'trust-exact', 'slsqp'];
  const bare = compareMethods(rosenbrock, [-1.2, 1], methods, { verify: false });
  expect(bare).toHaveLength(4);
  for (const result of bare) expectBareSuccess(result, [1, 1], 1e-3);
  for (const { evidence } of compareMethods(rosenbrock, [-1.2, 1], methods))
    expect(evidence.kind).not.toBe('unverified');
});
