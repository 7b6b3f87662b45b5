import { minimizeGlobal } from 'nadir';
import { minimizeGlobal as minimizeAsync } from 'nadir/async';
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
