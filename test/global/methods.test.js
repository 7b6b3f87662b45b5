import { basinHopping, brute, cmaEs, differentialEvolution, direct, dualAnnealing, minimizeGlobal, shgo } from 'nadir';
import { describe, expect, test } from 'vitest';
import { box, cube, disguised, gap, rastrigin, recorded, sum, wavy } from './functions.js';

const { sin, cos, exp, PI } = Math;

describe('brute', () => {
  test('reproduces the published grid over two sines, and its polish by BFGS', () => {
    const f = ([x, y]) => 4 * sin(PI * x) + 6 * sin(PI * y) + (x - 1) ** 2 + (y - 1) ** 2;
    expect(brute(f, cube(2, -3, 5), { step: 0.5, polish: false })).toMatchObject({ x: [1.5, 1.5], evaluations: 289 });
    const { x, value } = brute(f, cube(2, -3, 5), { step: 0.5, polish: 'bfgs' });
    expect(gap(x, [1.47586906, 1.48365787])).toBeLessThan(1e-6);
    expect(value).toBeCloseTo(-9.520229, 6);
  });

  test('reproduces the published grid over a bowl with two dents', () => {
    const dents = (x, y) => 44 * exp(-2 * ((x + 1) ** 2 + (y - 2) ** 2)) + 26 * exp(-2 * ((x - 1) ** 2 + (y + 2) ** 2));
    const f = ([x, y]) => 2 * x * x + 3 * x * y + 7 * y * y + 8 * x + 9 * y + 10 - dents(x, y);
    const onGrid = brute(f, cube(2, -4, 4), { step: 0.25, polish: false });
    expect(onGrid).toMatchObject({ x: [-1, 1.75], value: expect.closeTo(-2.892, 3) });
    const { x, value } = brute(f, cube(2, -4, 4), { step: 0.25, polish: { method: 'nelder-mead', adaptive: false } });
    expect(gap(x, [-1.05665, 1.80835])).toBeLessThan(1e-4);
    expect(value).toBeCloseTo(-3.4085819, 6);
  });

  test('takes a count or a step for each axis, and returns the grid on request', () => {
    const options = { points: { a: 2 }, step: { b: 0.1 }, keepGrid: true, polish: false };
    const { grid } = brute(({ a, b, c }) => a + b + c, { a: [1, 2], b: [0, 0.3], c: [10, 10] }, options);
    expect(grid.axes).toEqual([[1, 2], [0, 0.1, 0.2, 0.3], [10]]);
    expect(gap(grid.values, [11, 11.1, 11.2, 11.3, 12, 12.1, 12.2, 12.3])).toBeLessThan(1e-12);
  });

  test('keeps a polish that knows no bounds inside them', () => {
    const { f, points } = recorded(([x]) => (x - 5) ** 2);
    expect(brute(f, [[0, 1]], { step: 0.3, polish: 'bfgs' }).x).toEqual([1]);
    expect(Math.max(...points.flat())).toBe(1);
  });

  test('refuses an absurd grid with its size, and an axis that is given twice', () => {
    expect(() => brute(sum, cube(10, 0, 1))).toThrow(/1\.024e\+13 points/);
    expect(() => brute(sum, box, { points: 3, step: [1, null] })).toThrow(/x\[0\] has both/);
  });
});

describe('differentialEvolution', () => {
  const mutations = ['best1', 'best2', 'rand1', 'rand2', 'randtobest1', 'currenttobest1'];

  test.each(mutations.flatMap((name) => [`${name}bin`, `${name}exp`]))('converges unpolished by %s', (strategy) => {
    const { x, success } = differentialEvolution(wavy, box, { strategy, polish: false, ftol: 1e-10 });
    expect(success).toBe(true);
    expect(gap(x, [0.7, 1.3])).toBeLessThan(1e-4);
  });

  test.each([
    ['latin-hypercube', [16, 16]],
    ['sobol', [16, 16]],
    ['halton', [16, 3]],
  ])('spreads a %s start evenly along each axis', (initialPopulation, slices) => {
    const { f, points } = recorded(sum);
    differentialEvolution(f, cube(2, 0, 1), { initialPopulation, populationSize: 16, generations: 0, polish: false });
    slices.forEach((count, i) => {
      expect(new Set(points.slice(0, count).map((x) => Math.floor(count * x[i]))).size).toBe(count);
    });
  });

  test('takes a population and a strategy of its caller, and returns the last generation', () => {
    const initialPopulation = [1, 2, 3, 4, 5, 6].map((x) => [x]);
    const strategy = (target, population) => [population[target][0] / 2];
    const options = { initialPopulation, strategy, generations: 2, polish: false };
    const { population, status } = differentialEvolution(sum, [[0, 8]], options);
    expect(status).toBe('max-iterations');
    expect(population).toEqual(initialPopulation.map(([x]) => ({ x: [x / 4], value: x / 4 })));
  });

  test('is not fooled into stopping by a constant added to the objective', () => {
    const options = { updating: 'immediate', polish: false };
    expect(gap(differentialEvolution((x) => 1e6 + wavy(x), box, options).x, [0.7, 1.3])).toBeLessThan(0.2);
  });
});

describe('basinHopping', () => {
  const f = ({ x }) => cos(14.5 * x - 0.3) + (x + 0.2) * x;

  test('needs no bounds', () => {
    expect(basinHopping(f, { x: 1 }).x.x).toBeCloseTo(-0.19507, 4);
  });

  test('gives its own step and rule the seeded random numbers', () => {
    const walk = (seed) => {
      const trials = [];
      const step = ({ x }, random) => ({ x: x + random.normal() });
      const accept = (trial, current, random) => (trials.push(trial.x.x), random.uniform() < 0.5);
      basinHopping(f, { x: 1 }, { seed, hops: 8, step, accept });
      return trials;
    };
    expect(walk(1)).toHaveLength(8);
    expect(walk(1)).toEqual(walk(1));
    expect(walk(1)).not.toEqual(walk(2));
  });

  test('stays where it is while its rule refuses', () => {
    const origins = new Set();
    const step = ({ x }, random) => (origins.add(x), { x: x - random.uniform() });
    basinHopping(f, { x: 1 }, { hops: 10, step, accept: () => false });
    expect(origins.size).toBe(1);
  });

  test('reports a start that is not finite, and a slope with no end', () => {
    expect(basinHopping(() => NaN, [1])).toMatchObject({ status: 'not-finite', evaluations: 1 });
    expect(basinHopping(([x]) => x, [1]).status).toBe('unbounded');
  });
});

describe('direct', () => {
  test('begins at the centre, and cuts into thirds', () => {
    const { f, points } = recorded(sum);
    direct(f, cube(2, 0, 6), { maxIterations: 1 });
    expect(points.map(String)).toEqual(['3,3', '1,3', '5,3', '3,1', '3,5']);
  });

  test.each([true, false])('reaches a target unpolished with locallyBiased: %s', (locallyBiased) => {
    const result = direct(wavy, box, { locallyBiased, polish: false, target: 2.001 });
    expect(result.value).toBeLessThanOrEqual(2.001);
    expect(result.evaluations).toBeLessThan(500);
  });
});

describe('shgo', () => {
  test("returns the four minima of Himmelblau's function, each once", () => {
    const f = ([x, y]) => (x * x + y - 11) ** 2 + (x + y * y - 7) ** 2;
    const { minima } = shgo(f, cube(2, -5, 5), { samples: 64, rounds: 2 });
    const found = minima.map(({ x }) => x).sort((a, b) => a[0] - b[0]);
    expect(found).toHaveLength(4);
    expect(gap(found.flat(), [-3.77931, -3.283186, -2.805118, 3.131312, 3, 2, 3.584428, -1.848126])).toBeLessThan(1e-5);
  });

  test('starts one local search in each basin, and lists the minima lowest first', () => {
    const { minima, message } = shgo(([x]) => cos(x) + x / 100, [[0.5, 18]], { samples: 64 });
    expect(message).toMatch(/the 3 of 64 samples/);
    const expected = [1, 3, 5].map((odd) => odd * PI - Math.asin(0.01));
    expect(
      gap(
        minima.flatMap(({ x }) => x),
        expected,
      ),
    ).toBeLessThan(1e-4);
  });
});

test('dualAnnealing solves a Rastrigin function, and comes near with no local search', () => {
  expect(dualAnnealing(rastrigin, cube(4, -4, 7)).value).toBeLessThan(1e-8);
  const alone = dualAnnealing(rastrigin, cube(2, -4, 7), { polish: false, coolingSteps: 1000 });
  expect(alone.iterations).toBe(1000);
  expect(alone.value).toBeLessThan(1e-2);
});

test('cmaEs learns a rotated ellipsoid of condition 1e6 with no local search', () => {
  const ellipsoid = disguised((x) => sum(x.map((value, i) => 1e6 ** (i / 5) * value * value)));
  const { value, evaluations } = cmaEs(ellipsoid, cube(6, -5, 5), { restarts: 0, polish: false });
  expect(value).toBeLessThan(1e-12);
  expect(evaluations).toBeLessThan(8000);
});

test('basinhopping in many variables looks for its start among no more than 1,000 points', () => {
  const bounds = Array.from({ length: 500 }, () => [-1, 2]);
  const bowl = (x) => x.reduce((sum, position) => sum + position ** 2, 0);
  // A point drawn at random has a value near 500, so only a descent gets below 1.
  expect(minimizeGlobal(bowl, bounds, { method: 'basinhopping', maxEvaluations: 4500 }).value).toBeLessThan(1);
});
