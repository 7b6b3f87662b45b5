// Each keyword of the global methods, by its effect. Counts and shapes are those of SciPy 1.17.
import { describe, expect, test } from 'vitest';
import { basinhopping, brute, differential_evolution, direct, dual_annealing, shgo } from 'nadir/scipy';
import { fmin_powell, minimize, NonlinearConstraint, rosen, rosen_der, rosen_hess, rosen_hess_prod } from 'nadir/scipy';
import { expectClose, listen, recorded } from './support.js';

const box = [0, 1].map(() => [-4, 4]);
const tang = (x) => x.reduce((sum, v) => sum + (v ** 4 - 16 * v * v + 5 * v) / 2, 0);
const bowl = ([x, y]) => x * x + y * y;
const lowest = [-2.903534, -2.903534];

/** A map that keeps the size of each batch. */
function batches() {
  const sizes = [];
  return Object.assign((f, points) => (sizes.push(points.length), points.map((x) => f(x))), { sizes });
}

const pointsOf = (solve, keywords) => {
  const f = recorded(tang);
  solve(f, keywords);
  return f.points;
};

describe.each([
  [
    'differential_evolution',
    (f, keywords) => differential_evolution(f, box, { maxiter: 3, polish: false, ...keywords }),
    {
      strategy: 'rand2exp',
      maxiter: 2,
      popsize: 4,
      tol: 10,
      atol: 1e3,
      mutation: 0.3,
      recombination: 0.1,
      rng: 2,
      seed: 2,
      init: 'halton',
      updating: 'deferred',
      x0: [1, 1],
      integrality: [1, 0],
    },
  ],
  [
    'dual_annealing',
    (f, keywords) => dual_annealing(f, box, { maxiter: 60, ...keywords }),
    {
      maxiter: 5,
      initial_temp: 10,
      restart_temp_ratio: 0.5,
      visit: 3,
      accept: -1e3,
      maxfun: 30,
      rng: 2,
      no_local_search: true,
      x0: [1, 1],
      minimizer_kwargs: { method: 'Powell' },
    },
  ],
  [
    'basinhopping',
    (f, keywords) => basinhopping(f, [1, 1], { niter: 12, stepsize: 4, T: 100, interval: 2, ...keywords }),
    {
      niter: 3,
      T: 0,
      stepsize: 1,
      interval: 5,
      niter_success: 1,
      rng: 2,
      target_accept_rate: 0.01,
      stepwise_factor: 0.5,
    },
  ],
  [
    'direct',
    (f, keywords) => direct(f, box, { maxiter: 20, f_min: -78.4, ...keywords }),
    {
      eps: 0.1,
      maxfun: 20,
      maxiter: 3,
      locally_biased: false,
      f_min: -70,
      f_min_rtol: 0.1,
      vol_tol: 0.01,
      len_tol: 0.1,
    },
  ],
])('%s', (name, solve, changes) => {
  test.each(Object.entries(changes))('evaluates other points given %s', (keyword, value) => {
    const base = keyword === 'target_accept_rate' ? { T: 1, [keyword]: 0.99 } : {};
    expect(pointsOf(solve, { ...base, [keyword]: value })).not.toEqual(pointsOf(solve, base));
  });

  test.skipIf(name === 'direct')('refuses both rng and seed', () => {
    expect(() => solve(tang, { rng: 1, seed: 1 })).toThrow(/one of rng or seed/);
  });
});

describe('differential_evolution', () => {
  test.each([{}, { updating: 'deferred' }, { strategy: 'rand1bin' }])(
    'converges on a least value of 0 with %j',
    (keywords) => {
      const { success, nfev } = differential_evolution(bowl, box, keywords);
      expect([success, nfev < 1e4]).toEqual([true, true]);
    },
  );

  test.each([1, 2, 3, 4])('ends inside an inequality, on its edge, for the seed %d', (rng) => {
    const constraints = new NonlinearConstraint(bowl, -Infinity, 1);
    const { x, fun, maxcv } = differential_evolution(([u, v]) => -u - 2 * v, box, { rng, constraints });
    expect([bowl(x) <= 1, maxcv]).toEqual([true, 0]);
    expectClose(fun, -Math.sqrt(5), 1e-6);
  });

  test('spares the objective the infeasible trials, meets an equality, and fails with no feasible point', () => {
    const within = (low, high) => new NonlinearConstraint(([x]) => x, low, high);
    const solve = (f, keywords) => differential_evolution(f, box, keywords);
    expect(pointsOf(solve, { constraints: within(0, 9), polish: false }).every(([x]) => x >= 0)).toBe(true);
    expectClose(solve(bowl, { constraints: within(1, 1) }).x, [1, 0], 1e-5);
    expect(solve(tang, { constraints: within(9, 10) })).toMatchObject({ success: false, maxcv: expect.closeTo(5, 2) });
  });

  test('shows a strategy the best member first', () => {
    const firsts = [];
    const strategy = (k, members) => {
      firsts.push(members.every((member) => bowl(member) >= bowl(members[0])));
      return members[k].map((entry) => entry * ((k % 5) / 5));
    };
    differential_evolution(bowl, box, { strategy, maxiter: 2, polish: false });
    expect(firsts).toEqual(new Array(60).fill(true));
  });

  test('shows its callback the population, and still polishes when that stops it', () => {
    let seen;
    const res = differential_evolution(rosen, box, { callback: (state) => ((seen = state), true) });
    expect(res).toMatchObject({ success: false, nit: 1, jac: [expect.any(Number), expect.any(Number)] });
    expectClose(res.x, [1, 1], 1e-3);
    expect(seen.population_energies).toEqual(seen.population.map(rosen));
  });

  test('ends when convergence passes 1, and prints each generation', () => {
    const [printed, values] = [listen('log'), []];
    differential_evolution(tang, box, { disp: true, callback: (_, convergence) => void values.push(convergence) });
    expect([values.findIndex((value) => value >= 1) + 1, printed.length]).toEqual([values.length, values.length]);
  });

  test('hands whole generations to workers and to a vectorized function, which counts once for each', () => {
    const [workers, keywords] = [batches(), { maxiter: 3, polish: false }];
    const mapped = differential_evolution(bowl, box, { ...keywords, workers });
    expect([workers.sizes, mapped.nfev]).toEqual([[30, 30, 30, 30], 120]);
    const columns = ([x, y]) => x.map((_, k) => bowl([x[k], y[k]]));
    expect(differential_evolution(columns, box, { ...keywords, vectorized: true })).toMatchObject({
      x: mapped.x,
      nfev: 4,
    });
    expect(() => differential_evolution(() => 1, box, { vectorized: true })).toThrow(/each of the 30 columns/);

    const warnings = listen('warn');
    const overridden = { ...keywords, workers: 2, vectorized: true, updating: 'immediate' };
    expect(differential_evolution(bowl, box, overridden).x).toEqual(mapped.x);
    expect(warnings).toHaveLength(3);
  });

  test('takes five members, clipped, of which x0 replaces the first', () => {
    const init = [3, 2, 9, 1, -1].map((entry) => [entry, 0]);
    const { population } = differential_evolution(bowl, box, { init, x0: [0, 0], maxiter: 0, polish: false });
    expect(population.map(([x]) => x)).toEqual([0, 1, -1, 2, 4]);
    expect(() => differential_evolution(bowl, box, { mutation: [0.5, 2] })).toThrow(/\[0, 2\)/);
  });
});

describe('dual_annealing', () => {
  test('shows every new best point with its context, and stops at once', () => {
    const seen = [];
    const res = dual_annealing(tang, box, { maxiter: 30, callback: (x, f, context) => void seen.push({ f, context }) });
    expect(seen.every(({ f }, k) => k === 0 || f < seen[k - 1].f)).toBe(true);
    expect([seen[0].context, seen.some(({ context }) => context === 1), seen.at(-1).f]).toEqual([0, true, res.fun]);
    expect(dual_annealing(tang, box, { callback: () => true })).toMatchObject({ success: false, nit: 0 });
  });

  test('makes 1000 iterations, and passes its own args whatever minimizer_kwargs holds', () => {
    const keywords = { args: [1], minimizer_kwargs: { args: [-1] } };
    expect(dual_annealing(([x], centre) => (x - centre) ** 2, [[-4, 4]], keywords)).toMatchObject({
      nit: 1000,
      x: [expect.closeTo(1)],
    });
  });
});

describe('basinhopping', () => {
  /** A local method that stays where it is, and fails left of 0. */
  const stay = (results) => (fun, x) => results[results.push({ x, fun: fun(x), success: x[0] >= 0 }) - 1];

  test('makes niter + 1 local searches, and keeps the result of the lowest that converged', () => {
    const results = [];
    const keywords = { niter: 4, take_step: ([x]) => [x - 1], minimizer_kwargs: { method: stay(results) } };
    const res = basinhopping(([x]) => x, [2], keywords);
    expect([results.length, res.x, res.minimization_failures]).toEqual([5, [0], 2]);
    expect(res.lowest_optimization_result).toBe(results[2]);
  });

  test('is forced uphill, shows the first minimum even with no hop, and waits for niter_success', () => {
    const [printed, seen] = [listen('log'), []];
    const uphill = { T: 0, take_step: ([x]) => [x + 1], minimizer_kwargs: { method: stay([]) }, disp: true };
    const callback = ([x]) => void seen.push(x);
    basinhopping(([x]) => x, [0], { ...uphill, niter: 2, callback, accept_test: () => 'force accept' });
    basinhopping(([x]) => x, [0], { ...uphill, niter: 0, callback });
    expect([seen, printed.length]).toEqual([[0, 1, 2, 0], 4]);
    expect(basinhopping(bowl, [0, 0], { niter_success: 3 }).nit).toBe(4);
    expect(() => basinhopping(bowl, [0, 0], { stepwise_factor: 1 })).toThrow(/stepwise_factor.*\(0, 1\)/);
  });
});

describe('brute', () => {
  test('takes descending ranges, and keeps infinite values', () => {
    const keywords = { finish: null, full_output: true, Ns: 3 };
    expect(brute(tang, [[4, -4, -1]], keywords)).toEqual([
      -3,
      -39,
      [4, 3, 2, 1, 0, -1, -2, -3],
      [10, -24, -19, -5, 0, -10, -29, -39],
    ]);
    expect(brute(() => Infinity, [[5, 4]], keywords)).toEqual([
      5,
      Infinity,
      [5, 4.5, 4],
      [Infinity, Infinity, Infinity],
    ]);
    expect(() => brute(tang, new Array(41).fill([0, 1]))).toThrow(/more than 40 variables/);
  });

  test('returns what finish does, lets it print, and maps the grid at once', () => {
    const [printed, workers] = [listen('log'), batches()];
    const finish = (f, x0, { args }) => [[7, 7], args[0], 0];
    expect(brute(tang, box, { finish, args: [5], full_output: true, workers }).slice(0, 2)).toEqual([[7, 7], 5]);
    for (const known of [minimize, fmin_powell])
      expectClose(brute(tang, box, { finish: known, disp: true }), lowest, 1e-3);
    expect([workers.sizes, printed.length]).toEqual([[400], 2]);
  });
});

describe('shgo', () => {
  const counts = (keywords) => {
    const { nfev, nlfev, nit } = shgo(tang, box, keywords);
    return [nfev - nlfev, nit];
  };

  test.each([
    [{}, 5, 1],
    [{ iters: 3 }, 15, 3],
    [{ n: 100 }, 5, 1],
    [{ n: 30, iters: 2 }, 60, 2],
    [{ n: 30, sampling_method: 'sobol' }, 32, 1],
    [{ n: 30, sampling_method: 'halton' }, 30, 1],
    [{ iters: 2, options: { maxiter: 4 } }, 20, 4],
    [{ options: { maxev: 20 } }, 20, 4],
    [{ options: { f_min: -100, maxiter: 2 } }, 10, 2],
  ])('with %j samples %d points in %d iterations', (keywords, samples, iterations) => {
    expect(counts(keywords)).toEqual([samples, iterations]);
  });

  test('asks a sampling function for all the points so far', () => {
    const asked = [];
    const sampling_method = (n, dim) => (
      asked.push([n, dim]),
      Array.from({ length: n }, (_, k) => [k / 16, (k * 0.618) % 1])
    );
    expectClose(shgo(tang, box, { n: 5, iters: 3, sampling_method }).x, lowest, 1e-4);
    expect(asked).toEqual([5, 10, 15].map((n) => [n, 2]));
  });

  test('goes on until a stopping criterion is met', () => {
    const run = (options) => shgo(([x]) => Math.sin(5 * x) + Math.abs(x - 7) / 9, [[-20, 20]], { options });
    expect([run({}).fun > -0.9, run({ f_min: -1, f_tol: 0.03 }).fun < -0.97]).toEqual([true, true]);
    expect(run({ f_min: -2 })).toMatchObject({
      success: false,
      message: expect.stringMatching(/f_min was not reached/),
    });
    expect(shgo(bowl, box, { options: { maxfev: 200 } })).toMatchObject({ success: true, nfev: 200 });
    expect(shgo(bowl, box, { options: { minhgrd: 3 } }).nit).toBe(4);
    expect(run({ maxtime: 0 })).toMatchObject({ success: false, nfev: 0 });
  });

  test('searches from fewer points given local_iter or minimize_every_iter', () => {
    const run = (options, n, iters) => shgo(tang, box, { n, iters, options });
    expect([run({}, 64).xl.length, run({ local_iter: 2 }, 64).xl.length]).toEqual([4, 2]);
    expect(run({ minimize_every_iter: false }, 16, 8).nlfev).toBeLessThan(run({}, 16, 8).nlfev);
  });

  test('samples one order of symmetric variables', () => {
    const solve = (f, symmetry) => shgo(f, [...box, [0, 1]], { n: 30, options: { symmetry } });
    expect(
      pointsOf(solve, [0, 0, 2])
        .slice(0, 30)
        .every(([x, y]) => x >= y),
    ).toBe(true);
    expect(() => solve(tang, true)).toThrow(/bounds differ/);
  });

  test('joins feasible samples across infeasible ones without infty_constraints', () => {
    const constraints = { type: 'ineq', fun: ([x]) => x * x - 1 };
    const run = (infty_constraints) =>
      shgo(([x]) => x, [[-4, 4]], { constraints, sampling_method: 'sobol', options: { infty_constraints } }).xl.flat();
    expectClose([run(true), run(false)], [[-4, 1], [-4]]);
  });

  test('honours constraints beside a local method that knows none, and fails with no feasible point', () => {
    const constraints = { type: 'ineq', fun: ([x]) => x };
    const res = shgo(tang, box, { constraints, n: 64, minimizer_kwargs: { method: 'Nelder-Mead' } });
    expectClose(res.x, [2.746803, -2.903534], 1e-3);
    expect(shgo(tang, box, { constraints: { type: 'ineq', fun: () => -1 } })).toMatchObject({ success: false, xl: [] });
  });

  test('passes derivatives on, maps its samples at once, prints, and warns of an unknown option', () => {
    const [printed, warnings, workers] = [listen('log'), listen('warn'), batches()];
    const jac = recorded(rosen_der);
    expect(shgo(rosen, box, { workers, options: { jac, disp: true, foo: 1 } }).nljev).toBe(jac.points.length);
    expect([workers.sizes[0], printed.length, warnings.length, jac.points.length > 0]).toEqual([5, 1, 1, true]);
    for (const second of [{ hess: rosen_hess }, { hessp: rosen_hess_prod }]) {
      expect(shgo(rosen, box, { options: { jac, ...second } }).nlhev).toBeGreaterThan(0);
    }
  });
});
