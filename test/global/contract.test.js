import { minimizeGlobal } from 'nadir';
import { minimizeGlobal as minimizeAsync } from 'nadir/async';
import { minimizeGlobal as minimizeInSteps } from 'nadir/steps';
import { describe, expect, test } from 'vitest';
import { box, gap, METHODS, optionsFor, recorded, wavy } from './functions.js';

describe.each(METHODS)('%s', (method) => {
  const options = optionsFor(method);

  test('finds the lowest of many minima inside the box, counts its calls, and claims only to have settled', () => {
    const { f, points } = recorded(wavy);
    const result = minimizeGlobal(f, box, options);
    expect(gap(result.x, [0.7, 1.3])).toBeLessThan(1e-4);
    expect(result).toMatchObject({ success: true, method, evaluations: points.length, value: wavy(result.x) });
    expect(result.message).toMatch(/settled.*no proof/);
    expect(points.every((x) => box.every(([low, high], i) => x[i] >= low && x[i] <= high))).toBe(true);
  });

  test.each([1e9, 1e-9])('gives the same answer with the objective and the variables scaled by %d', (unit) => {
    const bounds = [box[0].map((end) => end * unit), box[1].map((end) => end / unit)];
    const { x } = minimizeGlobal(([u, v]) => unit * wavy([u / unit, v * unit]), bounds, options);
    expect(gap([x[0] / unit, x[1] * unit], [0.7, 1.3])).toBeLessThan(1e-4);
  });

  test('works round a region of NaN, and says so when there is nothing else', () => {
    const { x } = minimizeGlobal((point) => (point[0] < 0 || point[1] > 3 ? NaN : wavy(point)), box, options);
    expect(gap(x, [0.7, 1.3])).toBeLessThan(1e-4);
    expect(minimizeGlobal(() => NaN, box, options)).toMatchObject({ status: 'not-finite', value: NaN });
  });

  test('takes fixed variables, one variable and a constant function', () => {
    expect(gap(minimizeGlobal(wavy, [box[0], [2, 2]], options).x, [0.7, 2])).toBeLessThan(1e-4);
    expect(minimizeGlobal(([x]) => x, [[1, 2]], options).x).toEqual([1]);
    const allFixed = minimizeGlobal(wavy, box, { ...options, start: [0.7, 1.3], fixed: [0, 1] });
    expect(allFixed).toMatchObject({ success: true, x: [0.7, 1.3], value: 2, evaluations: 1 });
    expect(minimizeGlobal(() => 5, box, options)).toMatchObject({ success: true, value: 5 });
  });

  test('is never worse than its start', () => {
    const needle = ([x, y]) => (x === 1.234 && y === 5 ? -1 : wavy([x, y]));
    expect(minimizeGlobal(needle, box, { ...options, start: [1.234, 5] }).value).toBe(-1);
  });

  test.each([1, 17, 75])('returns the best point seen within a limit of %d calls', (maxEvaluations) => {
    const { f, points } = recorded(wavy);
    const result = minimizeGlobal(f, box, { ...options, maxEvaluations });
    expect(points.length).toBeLessThanOrEqual(maxEvaluations);
    expect(result).toMatchObject({ status: 'max-evaluations', value: Math.min(...points.map(wavy)) });
  });

  test('gives one result under all three drivers, whatever the concurrency and the order of replies', async () => {
    const limited = { ...options, seed: 5, maxEvaluations: 600 };
    const expected = minimizeGlobal(wavy, box, limited);
    let calls = 0;
    const uneven = async (x) => {
      for (let turns = (7 * calls++) % 5; turns > 0; turns--) await undefined;
      return wavy(x);
    };
    expect(await minimizeAsync(uneven, box, { ...limited, concurrency: 6 })).toEqual(expected);
    const steps = minimizeInSteps(wavy, box, limited);
    let [step, count] = [steps.next(), 0];
    for (; !step.done; step = steps.next()) expect(step.value).toMatchObject({ iteration: ++count, method });
    expect(step.value).toEqual(expected);
  });

  test('stops for the callback and passes an exception through', () => {
    expect(minimizeGlobal(wavy, box, { ...options, callback: () => true })).toMatchObject({
      status: 'stopped',
      iterations: 1,
    });
    const failing = () => {
      throw new SyntaxError('mine');
    };
    expect(() => minimizeGlobal(failing, box, options)).toThrow(SyntaxError);
  });
});

test.each(['portfolio', 'brute', 'differential-evolution', 'direct', 'shgo', 'cma-es'])(
  '%s sends its points out side by side',
  async (method) => {
    let [running, most] = [0, 0];
    const slow = async (x) => {
      most = Math.max(most, ++running);
      await undefined;
      running--;
      return wavy(x);
    };
    await minimizeAsync(slow, box, { method, concurrency: 4, maxEvaluations: 100, polish: false });
    expect(most).toBe(4);
  },
);
