import { minimizeGlobal } from 'nadir';
import { describe, expect, test } from 'vitest';
import { GaussianProcess } from '../../src/global/surrogate/gaussian-process.ts';
import { cube } from './functions.js';

const bowl = ([x, y]) => (x - 0.7) ** 2 + 2 * (y - 1.3) ** 2;

describe.each(['simplicial', 'sobol'])('shgo with %s sampling', (sampling) => {
  test.each([1e-9, 1, 1e9])('reaches the minimum in a narrow box far from 0, with a unit of %d', (unit) => {
    const bounds = [
      [-2 * unit, 2 * unit],
      [1e9 - 2e3, 1e9 + 2e3],
    ];
    const result = minimizeGlobal(([a, b]) => bowl([a / unit, (b - 1e9) / 1e3]), bounds, { method: 'shgo', sampling });
    expect(result.success).toBe(true);
    expect(result.value).toBeLessThan(1e-8);
  });

  test.each([1e8, 1e10, 1e12])('follows a valley whose curvatures differ by %d', (ratio) => {
    const valley = ([x, y]) => 1 + (x - 0.7) ** 2 + ratio * (y - 1.3) ** 2;
    expect(minimizeGlobal(valley, cube(2, -2, 2), { method: 'shgo', sampling }).value).toBeCloseTo(1, 6);
  });
});

describe('surrogate', () => {
  const method = 'surrogate';

  test('ends when every number of a narrow box fails', () => {
    expect(minimizeGlobal(() => NaN, [[1e16, 1e16 + 8]], { method, maxEvaluations: 20 }).status).toBe('not-finite');
  });

  test('is no success if the budget ends a polish that still gains', () => {
    const rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
    const result = minimizeGlobal(rosenbrock, cube(2, -2, 2), { method, patience: 1, maxEvaluations: 30 });
    expect(result.status).toBe('max-evaluations');
  });

  test('says that evaluations were kept for an equality', () => {
    const constraints = [{ fun: ([x, y]) => x + y, lower: 1, upper: 1 }];
    const result = minimizeGlobal(bowl, cube(2, -2, 2), { method, constraints, maxEvaluations: 60 });
    expect(result.value).toBeCloseTo(2 / 3, 6);
    expect(result.message).toContain('less 30 kept');
  });

  test('believes several points at once as it does one by one', () => {
    const [a, b, c, ...points] = [0.2, 0.7, 0.4, 0, 0.5, 1].map((x) => Float64Array.of(x));
    const [together, apart] = [0, 1].map(() => {
      const process = new GaussianProcess(1);
      process.parameters.set([-1, -8]);
      process.place(points);
      process.observe(Float64Array.of(1, 0, 2));
      return process;
    });
    together.believe(a, b);
    for (const x of [a, b]) apart.believe(x);
    expect(together.predict(c)).toEqual(apart.predict(c));
  });
});
