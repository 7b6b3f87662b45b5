import { describe, expect, test } from 'vitest';
import {
  basinhopping,
  Bounds,
  differential_evolution,
  direct,
  dual_annealing,
  LinearConstraint,
  minimize,
  rosen,
  shgo,
} from 'nadir/scipy';
import { expectClose } from './support.js';

const box = [
  [-4, 4],
  [-4, 4],
];
const tang = (x) => x.reduce((sum, v) => sum + (v ** 4 - 16 * v * v + 5 * v) / 2, 0);
const lowest = [-2.903534, -2.903534];

describe('differential_evolution', () => {
  test('has popsize members for each variable, and repeats for a seed', () => {
    const run = () => differential_evolution(tang, box, { popsize: 20, rng: 3 });
    const { x, population } = run();
    expectClose(x, lowest, 1e-5);
    expect([population.length, population]).toEqual([40, run().population]);
  });

  test('meets constraints', () => {
    const constraints = new LinearConstraint([[1, 1]], -Infinity, 1.9);
    const res = differential_evolution(rosen, new Bounds([0, 0], [2, 2]), { constraints });
    expectClose([res.x, res.maxcv], [[0.96632622, 0.93367155], 0], 1e-4);
  });

  test('takes whole numbers, vectorized functions and a polish of your own', () => {
    const f = ([x, y]) => x.map((_, k) => (x[k] - 1.4) ** 2 + (y[k] - 1.4) ** 2);
    expectClose(differential_evolution(f, box, { vectorized: true, integrality: [true, false] }).x, [1, 1.4]);
    expectClose(differential_evolution(tang, box, { polish: minimize }).x, lowest, 1e-5);
  });

  test('fails at maxiter, and stops for its callback', () => {
    expect(differential_evolution(rosen, box, { maxiter: 2 })).toMatchObject({ success: false, nit: 2 });
    expect(differential_evolution(tang, box, { callback: (xk, convergence) => convergence > 0 }).nit).toBe(1);
  });
});

describe('basinhopping', () => {
  const waves = ([x, y]) => [
    Math.cos(14.5 * x - 0.3) + (y + 0.2) * y + (x + 0.2) * x,
    [-14.5 * Math.sin(14.5 * x - 0.3) + 2 * x + 0.2, 2 * y + 0.2],
  ];
  const minimizer_kwargs = { method: 'L-BFGS-B', jac: true };

  test('shows the first minimum and every hop to its callback', () => {
    const seen = [];
    const res = basinhopping(waves, [1, 1], { minimizer_kwargs, niter: 200, callback: (x, f) => seen.push(f) });
    expectClose([res.x, res.fun], [[-0.1951, -0.1], -1.0109], 1e-4);
    expect([res.success, res.minimization_failures, seen.length]).toEqual([true, 0, 201]);
  });

  test('never answers with a point that accept_test refused', () => {
    const { x } = basinhopping(waves, [1, 1], { minimizer_kwargs, accept_test: ({ x_new }) => x_new[0] > 0 });
    expectClose(x, [0.2342, -0.1], 1e-4);
  });

  test('adjusts the stepsize of a step of your own', () => {
    const take_step = Object.assign((x) => x.map((entry) => entry + take_step.stepsize), { stepsize: 0.01 });
    basinhopping(waves, [1, 1], { minimizer_kwargs, take_step, niter: 3, interval: 1, stepwise_factor: 0.5 });
    expect(take_step.stepsize).toBe(0.04);
  });
});

test('dual_annealing passes args to its local searches too', () => {
  const keywords = { args: [2], maxiter: 200, minimizer_kwargs: { method: 'Nelder-Mead' } };
  expectClose(dual_annealing((x, c) => c * tang(x), box, keywords).x, lowest, 1e-4);
});

test("direct has SciPy's status for each way to end", () => {
  const endings = [{ maxfun: 20 }, { maxiter: 2 }, { f_min: -78.3323 }, { vol_tol: 1e-3 }, { len_tol: 1e-2 }];
  expect(endings.map((keywords) => direct(tang, box, keywords).status)).toEqual([1, 2, 3, 4, 5]);
});

describe('shgo', () => {
  test('lists the local minima, and counts samples and local searches apart', () => {
    const { xl, nit, nfev, nlfev } = shgo(tang, box, { n: 64, iters: 2, sampling_method: 'sobol' });
    expectClose(xl[0], lowest, 1e-4);
    expect([xl.length, nit, nfev - nlfev]).toEqual([4, 2, 128]);
  });

  test('takes open bounds, and constraints', () => {
    const res = shgo(
      rosen,
      [
        [null, null],
        [null, null],
      ],
      { constraints: { type: 'ineq', fun: ([x]) => 0.5 - x } },
    );
    expectClose(res.x, [0.5, 0.25], 1e-4);
  });
});
