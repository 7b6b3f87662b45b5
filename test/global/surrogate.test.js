import { formula, minimizeGlobal } from 'nadir';
import { minimizeGlobal as minimizeAsync } from 'nadir/async';
import { describe, expect, test } from 'vitest';
import { acquisitionLoss, logImprovement } from '../../src/global/surrogate/acquisition.ts';
import { GaussianProcess } from '../../src/global/surrogate/gaussian-process.ts';
import { Regression } from '../../src/global/surrogate/regression.ts';
import { Random } from '../../src/core/random.ts';
import { box, cube, gap, recorded, wavy } from './functions.js';

const bowl = ([x, y]) => (x - 0.7) ** 2 + 2 * (y - 1.3) ** 2;

/** The largest difference between `gradient` and central differences of `f`. */
function gradientError(f, x, gradient) {
  const moved = (i, step) => f(x.with(i, x[i] + step));
  return gap(
    gradient,
    [...x.keys()].map((i) => (moved(i, 1e-5) - moved(i, -1e-5)) / 2e-5),
  );
}

describe('the Gaussian process', () => {
  const random = new Random(1);
  const points = Array.from({ length: 60 }, () => Float64Array.of(random.uniform(), random.uniform()));
  const values = Float64Array.from(points, ([x]) => Math.sin(6 * x) + 0.1 * random.normal());
  const fitted = (parameters) => {
    const process = new GaussianProcess(2);
    process.parameters.set(parameters);
    process.place(points);
    return { process, misfit: process.observe(values) };
  };

  test('has the gradients of its likelihood and of the acquisition function', () => {
    const [parameters, gradient] = [Float64Array.of(-1, 0, -3), new Float64Array(3)];
    const { process } = fitted(parameters);
    process.likelihoodGradient(gradient);
    expect(gradientError((trial) => fitted(trial).misfit, parameters, [...gradient])).toBeLessThan(1e-5);

    const goals = [true, false].map((isImprovement) => ({
      process,
      limit: 0.3,
      sign: isImprovement ? 1 : -1,
      isImprovement,
    }));
    const [x, slope] = [Float64Array.of(0.45, 0.3), new Float64Array(2)];
    acquisitionLoss(goals, x, slope);
    expect(gradientError((trial) => acquisitionLoss(goals, trial), x, [...slope])).toBeLessThan(1e-4);
  });

  test('learns the noise, and which variable matters', () => {
    const { noise, parameters } = new Regression(2).fit(points, values);
    expect(Math.abs(noise - 0.1)).toBeLessThan(0.03);
    expect(parameters[1] - parameters[0]).toBeGreaterThan(Math.log(5));
  });

  test('keeps the logarithm of an improvement that underflows', () => {
    expect(logImprovement(0)[0]).toBeCloseTo(-Math.log(2 * Math.PI) / 2, 12);
    expect(gap(logImprovement(-25 - 1e-9), logImprovement(-25 + 1e-9))).toBeLessThan(1e-3);
    expect(logImprovement(-1e3)[0]).toBeCloseTo(-5e5 - Math.log(1e6 * Math.sqrt(2 * Math.PI)), 4);
  });
});

describe('surrogate', () => {
  test('is the default for a small budget, unless descents are cheap or asked for', () => {
    const methodOf = (f, options) => minimizeGlobal(f, { a: [0, 1] }, { maxEvaluations: 8, ...options }).method;
    const f = ({ a }) => a;
    expect([methodOf(f), methodOf(f, { polish: false })]).toEqual(['surrogate', 'surrogate']);
    const others = [{ maxEvaluations: 151 }, { gradient: () => [1] }, { polish: 'powell' }];
    expect([methodOf(formula('a')), ...others.map((options) => methodOf(f, options))]).toEqual(
      Array(4).fill('portfolio'),
    );
  });

  test('spends its budget on distinct points, and claims no success for that', () => {
    const { f, points } = recorded(wavy);
    const result = minimizeGlobal(f, box, { maxEvaluations: 45 });
    expect(result).toMatchObject({ success: false, status: 'max-evaluations', evaluations: 45, value: wavy(result.x) });
    expect(result.evidence).toBeUndefined();
    expect(new Set(points.map(String)).size).toBe(45);
    expect(result.value).toBeLessThan(2.01);
  });

  test('settles after `patience` evaluations without a gain, and then polishes', () => {
    const { x, evidence } = minimizeGlobal(bowl, box, { method: 'surrogate', patience: 8 });
    expect(evidence.kind).toBe('settled');
    expect(gap(x, [0.7, 1.3])).toBeLessThan(1e-6);
  });

  test('tunes a rate over five decades and a whole depth', () => {
    const loss = ({ rate, depth }) => Math.log10(rate / 3e-4) ** 2 + (depth - 7.2) ** 2 / 10;
    const options = { maxEvaluations: 30, integer: ['depth'], logScale: ['rate'] };
    const { x } = minimizeGlobal(loss, { rate: [1e-5, 1], depth: [2, 12] }, options);
    expect(x).toEqual({ rate: expect.closeTo(3e-4, 4), depth: 7 });
  });

  test('tries each point of a small box of integers once', () => {
    const { f, points } = recorded(bowl);
    const result = minimizeGlobal(f, cube(2, 0, 3), { maxEvaluations: 60, integer: [0, 1], batchSize: 3 });
    expect(result).toMatchObject({ success: true, x: [1, 1], evaluations: 16 });
    expect(new Set(points.map(String)).size).toBe(16);
  });

  test('finds the bottom of a noisy bowl, and tells of the noise', () => {
    const random = new Random(5);
    const { x, message } = minimizeGlobal((point) => bowl(point) + 0.3 * random.normal(), box, { maxEvaluations: 40 });
    expect(bowl(x)).toBeLessThan(0.5);
    expect(Math.abs(Number(/values at ([\d.]+),/.exec(message)[1]) - 0.3)).toBeLessThan(0.2);
  });

  test.each([NaN, 1e10])('learns where the function fails with %d', (failure) => {
    const { f, points } = recorded((x) => (x[0] + x[1] > 3 ? failure : bowl(x)));
    expect(minimizeGlobal(f, box, { maxEvaluations: 40 }).value).toBeLessThan(1e-2);
    // More than half of the box fails.
    expect(points.slice(10).filter(([x, y]) => x + y > 3).length).toBeLessThan(10);
    expect(minimizeGlobal(() => NaN, box, { maxEvaluations: 20 }).status).toBe('not-finite');
  });

  test.each([0, 2])('finds the lowest point of a plane where %d ≤ x² + y² ≤ 2, with few calls of that', (lower) => {
    const { f: fun, points } = recorded(([x, y]) => x * x + y * y);
    const options = { maxEvaluations: lower ? 70 : 40, constraints: [{ fun, lower, upper: 2 }] };
    const { value, violation, evaluations } = minimizeGlobal(([x, y]) => x + y, box, options);
    expect(value).toBeCloseTo(-2, 2);
    expect(violation).toBeLessThan(1e-7);
    expect(points.length).toBeLessThanOrEqual(lower ? 2 * evaluations : evaluations + 1);
  });

  test('takes many constraints, and says when none of its points is feasible', () => {
    const matrix = Array.from({ length: 12 }, (_, k) => [Math.cos((k * Math.PI) / 6), Math.sin((k * Math.PI) / 6)]);
    const solve = (upper) => minimizeGlobal(([x]) => x, box, { maxEvaluations: 35, constraints: [{ matrix, upper }] });
    expect(solve(1).value).toBeCloseTo(-1, 1);
    expect(solve(-1)).toMatchObject({ success: false, message: expect.stringMatching(/feasible/) });
  });

  test('proposes batches, whose result does not depend on the concurrency', async () => {
    let [running, most] = [0, 0];
    const slow = async (x) => {
      most = Math.max(most, ++running);
      await undefined;
      running--;
      return bowl(x);
    };
    const options = { maxEvaluations: 30, batchSize: 4, samples: 2 };
    const result = await minimizeAsync(slow, box, { ...options, method: 'surrogate', concurrency: 8 });
    expect([most, result.iterations]).toEqual([4, 8]);
    expect(result.value).toBeLessThan(1e-2);
    expect(result).toEqual(minimizeGlobal(bowl, box, { ...options, method: 'surrogate' }));
  });
});
