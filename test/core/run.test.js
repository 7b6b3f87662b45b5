import { leastSquares } from 'nadir';
import { leastSquares as leastSquaresAsync } from 'nadir/async';
import { leastSquares as leastSquaresSteps } from 'nadir/steps';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';

const rosenbrock = ([x, y]) => [10 * (y - x * x), 1 - x];
const start = [-1.2, 1];

describe('points', () => {
  test('keep the shape of the start', () => {
    expect(leastSquares(({ a }) => [a - 2], { a: 0 }).x).toEqual({ a: 2 });
    const typed = leastSquares((x) => [x instanceof Float64Array ? x[0] - 2 : NaN], Float64Array.of(0));
    expect(typed.x).toEqual(Float64Array.of(2));
    expect(JSON.parse(JSON.stringify(typed))).toMatchObject({ x: [2], residuals: [0] });
  });

  test.each([
    [[], {}, /at least one variable/],
    [[1, NaN], {}, /x0\[1\] must be finite/],
    [{ a: '1' }, {}, /x0\.a must be a number/],
    [[1, 1], { bounds: [[0, 1]] }, /each of the 2 variables/],
    [[1], { bounds: [[1, 0]] }, /bounds\[0\].*low ≤ high/],
    [{ rate: 1 }, { bounds: { rat: [0, 1] } }, /Did you mean "rate"/],
    [[1], { fixed: [1] }, /not a variable/],
    [[1], { maxiter: 5 }, /Did you mean "maxIterations"/],
    [[1], { maxEvaluations: 0.5 }, /whole number/],
    [[1], { concurrency: 2 }, /nadir\/async/],
  ])('the start %j with options %j is refused', (x0, options, message) => {
    expect(() => leastSquares(() => [1], x0, options)).toThrow(message);
  });
});

describe('a run', () => {
  test('can be watched and stopped by its callback', () => {
    const seen = [];
    const result = leastSquares(rosenbrock, start, { callback: (state) => seen.push(state.iteration) === 3 });
    expect(seen).toEqual([1, 2, 3]);
    expect(result).toMatchObject({ status: 'stopped', iterations: 3, success: false });
  });

  test('stops at its time limit', () => {
    expect(leastSquares(rosenbrock, start, { maxTimeMs: 0 })).toMatchObject({
      status: 'max-time',
      evaluations: 0,
      x: start,
    });
  });

  test('in steps returns the result after the last state', () => {
    const steps = leastSquaresSteps(rosenbrock, start, { maxIterations: 1 });
    expect(steps.next().value.iteration).toBe(1);
    expect(steps.next()).toMatchObject({ done: true, value: { status: 'max-iterations' } });
  });
});

describe('an asynchronous run', () => {
  const hanging = (x) => (x[0] === start[0] ? rosenbrock(x) : new Promise(() => undefined));

  test('ends at its signal or its time limit even while a call hangs', async () => {
    const signal = AbortSignal.timeout(5);
    expect((await leastSquaresAsync(hanging, start, { signal })).status).toBe('stopped');
    expect((await leastSquaresAsync(hanging, start, { maxTimeMs: 5 })).status).toBe('max-time');
  });

  test('overlaps as many calls as concurrency allows, and does not depend on the order of replies', async () => {
    const residuals = (x) => x.map((value, i) => value ** 3 - i - 1);
    const random = new Random(1);
    let [open, most] = [0, 0];
    async function slow(x) {
      most = Math.max(most, ++open);
      await new Promise((resolve) => setTimeout(resolve, random.integer(3)));
      open--;
      return residuals(x);
    }
    const x0 = new Float64Array(5).fill(1);
    expect(await leastSquaresAsync(slow, x0, { concurrency: 3 })).toEqual(leastSquares(residuals, x0));
    expect(most).toBe(3);
  });

  test("rejects with the function's own exception, and on misuse", async () => {
    const error = new Error('mine');
    await expect(leastSquaresAsync(() => Promise.reject(error), start)).rejects.toBe(error);
    await expect(leastSquaresAsync(rosenbrock, start, { concurrency: 0 })).rejects.toThrow(RangeError);
  });
});

test('random numbers repeat by seed and have the moments of their distribution', () => {
  const draws = (seed, kind) => {
    const random = new Random(seed);
    return Array.from({ length: 20_000 }, () => random[kind]());
  };
  const moment = (values, power) => values.reduce((sum, value) => sum + value ** power, 0) / values.length;
  expect(draws(1, 'uniform')).toEqual(draws(1, 'uniform'));
  expect(draws(1, 'uniform')[0]).not.toBe(draws(2, 'uniform')[0]);
  expect(Math.abs(moment(draws(1, 'uniform'), 2) - 1 / 3)).toBeLessThan(0.01);
  expect(Math.abs(moment(draws(1, 'normal'), 4) - 3)).toBeLessThan(0.3);
});
