import * as sync from 'nadir';
import * as async from 'nadir/async';
import * as steps from 'nadir/steps';
import { describe, expect, test } from 'vitest';

const equation = { value: (x) => Math.exp(x) - 5, derivative: Math.exp, secondDerivative: Math.exp };
const valley = { value: (x) => Math.exp(x) - 5 * x };

const runs = [
  ...['bisect', 'ridder', 'brentq', 'brenth', 'toms748', 'chandrupatla'].map((method) => [
    'rootScalar',
    { method, bracket: [0, 4] },
    equation,
  ]),
  ...['newton', 'secant', 'halley', 'brentq', undefined].map((method) => ['rootScalar', { method, x0: 5 }, equation]),
  ...['brent', 'golden', 'parabolic'].map((method) => ['minimizeScalar', { method }, valley]),
  ['minimizeScalar', { method: 'bounded', bounds: [0, 4] }, valley],
];

describe.each(runs)('%s with %j', (door, options, f) => {
  const solve = (more, value = f.value) => sync[door]({ ...f, value }, { ...options, ...more });

  test('runs alike under all three drivers', async () => {
    const result = solve();
    expect(result).toMatchObject({ success: true, x: expect.closeTo(Math.log(5), 6) });
    expect(await async[door]({ ...f, value: async (x) => f.value(x) }, { ...options, concurrency: 3 })).toEqual(result);
    const iterator = steps[door](f, options);
    let step = iterator.next();
    let count = 0;
    for (; !step.done; step = iterator.next())
      expect(step.value).toMatchObject({ iteration: ++count, value: f.value(step.value.x) });
    expect(step.value).toEqual(result);
    expect(count).toBe(result.iterations);
  });

  test('holds its limits exactly, and returns a point that it has tried', () => {
    for (const maxEvaluations of [1, 2, 3, 4]) {
      const result = solve({ maxEvaluations });
      expect(result).toMatchObject({
        status: 'max-evaluations',
        evaluations: maxEvaluations,
        value: f.value(result.x),
      });
    }
    expect(solve({ maxIterations: 2 })).toMatchObject({ status: 'max-iterations', iterations: 2 });
    expect(solve({ callback: ({ iteration }) => iteration === 2 })).toMatchObject({ status: 'stopped', iterations: 2 });
    expect(solve({ signal: AbortSignal.abort() })).toMatchObject({ status: 'stopped', evaluations: 0 });
  });

  test('gives no false success when any one call is not finite', () => {
    for (const poison of [NaN, Infinity, -Infinity]) {
      for (let bad = solve().evaluations; bad > 0; bad--) {
        let calls = 0;
        const { success, x } = solve({}, (x) => (++calls === bad ? poison : f.value(x)));
        if (success) expect(x).toBeCloseTo(Math.log(5), 5);
      }
    }
  });
});
