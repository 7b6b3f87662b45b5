// The parts of COBYQA against their mathematics, and the method bare, where no check can repair it.
import { cobyqa, minimize } from 'nadir';
import { describe, expect, test, vi } from 'vitest';
import { Matrix } from '../../src/linalg/matrix.ts';
import { normalStep, tangentialStep } from '../../src/minimize/derivative-free/cobyqa/composite-step.ts';
import { Polyhedron } from '../../src/minimize/derivative-free/cobyqa/polyhedron.ts';
import { Subproblem } from '../../src/minimize/derivative-free/cobyqa/subproblem.ts';
import { Interpolation } from '../../src/minimize/derivative-free/interpolation/interpolation.ts';
import { Models } from '../../src/minimize/derivative-free/interpolation/models.ts';
import { distance, expectBareSuccess, trace } from './support.js';

const vector = (...entries) => Float64Array.from(entries);
const OPEN = [-Infinity, Infinity];

/** Each row is [normal, lower, upper]. */
function polyhedron(rows, bounds = [OPEN, OPEN]) {
  const limits = new Polyhedron(bounds.length, rows.length);
  limits.normals.data.set(rows.flatMap(([normal]) => normal));
  [...rows.map((row) => row.slice(1)), ...bounds].forEach((sides, i) => ([limits.lower[i], limits.upper[i]] = sides));
  return limits;
}

function expectNear(actual, expected, tolerance = 1e-9) {
  expect(distance([...actual], expected)).toBeLessThan(tolerance);
}

describe('the models of several functions', () => {
  const functions = [([x, y]) => x * x + 3 * x * y - y, ([x, y]) => Math.exp(x - y), ([x, y]) => 2 * x - y];
  function afterUpdates() {
    const points = [vector(0, 0), vector(1, 0), vector(0, 1), vector(-1, 0), vector(0, -1)];
    const values = functions.map((f) => points.map(f));
    const models = new Models(new Interpolation(points, 0), values);
    const { set } = models;
    models.rebuild();
    const errors = [];
    for (let k = 1; k <= 12; k++) {
      errors.push(distance([...models.objective.hessian.data], [2, 3, 3, 0]));
      const step = vector(Math.cos(2 * k) / 2, Math.sin(2 * k) / 2);
      const x = step.map((move, j) => set.base[j] + set.centre[j] + move);
      set.consider(step);
      const sizes = points.map((_, i) => (i === set.best ? 0 : Math.abs(set.denominator(i))));
      const reached = functions.map((f) => f(x));
      models.replace(sizes.indexOf(Math.max(...sizes)), step, reached, k % 3 === 0);
    }
    return { models, errors };
  }

  test('all interpolate, whichever point is the centre', () => {
    const { models } = afterUpdates();
    const { set, objective, constraints } = models;
    models.moveTo((set.best + 1) % 5);
    [objective, ...constraints].forEach((model, i) => {
      for (const point of set.points) {
        const predicted = model.value + model.predict(point.map((entry, j) => entry - set.centre[j]));
        expect(predicted).toBeCloseTo(functions[i](point.map((entry, j) => entry + set.base[j])), 9);
      }
    });
  });

  test("each update projects the Hessian towards a quadratic's own, and a plane stays a plane", () => {
    const { models, errors } = afterUpdates();
    errors.slice(1).forEach((error, k) => expect(error).toBeLessThanOrEqual(errors[k] + 1e-9));
    expect(errors.at(-1)).toBeLessThan(errors[0] / 10);
    expectNear(models.constraints[1].hessian.data, [0, 0, 0, 0]);
  });
});

describe('the normal step', () => {
  const stepFor = (limits, radius) => {
    const step = vector(0, 0);
    normalStep(limits, radius, step);
    return step;
  };

  test('is the shortest that meets the constraints within the bounds', () => {
    expectNear(stepFor(polyhedron([[[1, 1], 2, 2]]), 5), [1, 1]);
    expectNear(stepFor(polyhedron([[[1, 1], 2, 2]], [[-1, 0.5], OPEN]), 5), [0.5, 1.5]);
  });

  test('stops at the radius', () => {
    expectNear(stepFor(polyhedron([[[3, 4], 50, Infinity]]), 1), [0.6, 0.8]);
  });

  test('is a least-squares solution where the constraints conflict', () => {
    const conflict = polyhedron([
      [[1, 0], 3, Infinity],
      [[1, 0], -Infinity, 1],
    ]);
    expectNear(stepFor(conflict, 5), [2, 0]);
  });
});

describe('the tangential step', () => {
  const stepFor = (limits, gradient, hessian, radius, step = vector(0, 0)) => {
    tangentialStep(limits, vector(...gradient), Matrix.from(hessian), radius, step);
    return step;
  };
  const diagonal = (a, b) => [
    [a, 0],
    [0, b],
  ];

  test('keeps what the normal step reached of an equality', () => {
    expectNear(stepFor(polyhedron([[[1, 0], 9, 9]]), [1, -2], diagonal(-5, 1), 9, vector(1, 0)), [1, 2]);
  });

  test('slides along an inequality that it meets, and leaves one that does not bind', () => {
    const limits = polyhedron([[[1, 1], -Infinity, 2]], [[0, Infinity], OPEN]);
    expectNear(stepFor(limits, [-3, -2], diagonal(1, 1), 9), [1.5, 0.5]);
  });

  test('turns on the sphere towards negative curvature', () => {
    // On the unit circle the model is −x − y/10 − 2y², which is least, −2.22, near y = 0.97.
    const [x, y] = stepFor(polyhedron([]), [-1, -0.1], diagonal(0, -4), 1);
    expect(Math.hypot(x, y)).toBeCloseTo(1, 12);
    expect(-x - y / 10 - 2 * y * y).toBeLessThan(-2.2);
  });
});

test('the least-squares multipliers have the signs that inequalities need', () => {
  const limits = polyhedron([
    [[2, 0], 0, Infinity],
    [[0, 1], 0, Infinity],
  ]);
  limits.chooseFace(vector(3, -1), vector(0, 0), 0);
  expectNear(limits.multipliers, [1.5, 0, 0, 0]);
});

describe('cobyqa, bare,', () => {
  const method = 'cobyqa';

  test('solves a quadratic program in one step from its first (n + 1)(n + 2)/2 points', () => {
    const f = ([x, y]) => (x - 1) ** 2 + (y - 2.5) ** 2;
    const constraints = [{ fun: ([x, y]) => x - 2 * y, lower: -2 }];
    const { path } = trace(minimize, f, [2, 0], { method, constraints, initialRadius: 3 });
    expectNear(path[1], [1.4, 1.7]);
  });

  test('uses the curvature of the constraints, and so needs far fewer evaluations than cobyla on an ellipsoid', () => {
    const axes = [1, 3, 10, 30];
    const constraints = [{ fun: (x) => x.reduce((sum, entry, j) => sum + (entry / axes[j]) ** 2, 0), upper: 1 }];
    const run = (name) =>
      trace(minimize, (x) => x[0] + x[1] + x[2] + x[3], [0, 0, 0, 0], { method: name, constraints });
    const least = axes.map((axis) => -(axis ** 2) / Math.hypot(...axes));
    expectBareSuccess(run(method), least, 1e-4);
    expect(run(method).evaluations).toBeLessThan(run('cobyla').evaluations / 2);
  });

  test('corrects steps that leave a curved constraint, by a move that restores it to second order', () => {
    const spy = vi.spyOn(Subproblem.prototype, 'correction');
    const wave = ([x, y]) => y - Math.sin(3 * x);
    const options = { method, constraints: [{ fun: wave, lower: 0, upper: 0 }] };
    const result = trace(minimize, ([x]) => (x - 6) ** 2, [0, 0], options);
    const spoilt = spy.mock.calls.map(([{ x }]) => result.points.findIndex((point) => distance(point, [...x]) === 0));
    spy.mockRestore();
    expectBareSuccess(result, [6, Math.sin(18)], 1e-4);
    const shares = spoilt.map((k) => Math.abs(wave(result.points[k + 1]) / wave(result.points[k])));
    expect(Math.min(...shares)).toBeLessThan(0.1);
  });

  test('finds a feasible point when the objective is constant', () => {
    const constraints = [{ fun: ([x, y]) => [x * x + y * y, x * y], lower: [25, 12], upper: [25, 12] }];
    expectBareSuccess(
      trace(minimize, () => 0, [5, 1], { method, constraints }),
      [4, 3],
      1e-6,
    );
  });

  test('reports a stall when it can build no model', () => {
    const onAxes = ([x, y]) => (x === 1 || y === 1 ? x * x + y * y : NaN);
    expect(trace(minimize, onAxes, [1, 1], { method })).toMatchObject({ success: false, status: 'stalled' });
  });
});

describe('the options of cobyqa', () => {
  const f = ([x, y]) => (x - 1) ** 2 + (y - 2.5) ** 2;
  const bounds = [
    [-100, 100],
    [-4, 6],
  ];

  test.each([[[]], [[{ fun: ([x, y]) => x + y, upper: 50 }]]])('scaleToBounds scales the radius', (constraints) => {
    const options = { method: 'cobyqa', bounds, constraints, initialRadius: 0.1, scaleToBounds: true };
    const { points } = trace(minimize, f, [2, 0], options);
    expect(points).toContainEqual([12, 0]);
    expect(points).toContainEqual([2, 0.5]);
  });

  test('interpolationPoints must determine a model', () => {
    expect(cobyqa(f, [2, 0], { interpolationPoints: 4 }).success).toBe(true);
    expect(() => cobyqa(f, [2, 0], { interpolationPoints: 7 })).toThrow(/from 4 to 6/);
  });

  test('a Hessian for each of too many constraints is refused', () => {
    const constraints = [{ fun: ([x]) => new Array(1000).fill(x), upper: 2 }];
    expect(() => cobyqa(([x]) => x, new Array(600).fill(1), { constraints })).toThrow(/Use slsqp/);
  });

  test('target ends the run at a feasible point only', () => {
    const result = cobyqa(f, [1, 2.5], { constraints: [{ fun: ([x]) => x, lower: 3 }], target: 30 });
    expect(result.status).toBe('stopped');
    expect(result.x[0]).toBeGreaterThanOrEqual(3 - 1e-8);
  });
});
