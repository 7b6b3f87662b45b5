// A routine bad case costs a small multiple of the usual one.
import { expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { curveFit, leastSquares } from '../../src/index.ts';

const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));
const median = (counts) => counts.toSorted((a, b) => a - b)[counts.length >> 1];

test('a patch with no spot', () => {
  const random = new Random(3);
  const spot = (i, [height, x, y, width, base]) =>
    height * Math.exp(-(((i % 9) - x) ** 2 + (Math.floor(i / 9) - y) ** 2) / (2 * width * width)) + base;
  const patch = (height) => range(81, (i) => spot(i, [height, 4.2, 3.7, 1.3, 10]) + 3 * random.normal());
  const guess = (data) => [Math.max(...data) - Math.min(...data), 4, 4, 1.5, Math.min(...data)];
  const fit = (data) => leastSquares((p) => data.map((value, i) => spot(i, p) - value), guess(data));
  const usual = fit(patch(100)).evaluations;
  const patches = range(15, () => patch(0));
  const results = patches.map(fit);
  const counts = results.map(({ evaluations }) => evaluations);
  // Some patches have a minimum, and in the others the spot narrows or widens without end.
  expect(median(counts.filter((_, k) => results[k].success))).toBeLessThan(8 * usual);
  expect(median(counts)).toBeLessThan(2000);
  expect(Math.max(...counts)).toBeLessThan(8000);

  // Where the height grows without end, curveFit looks for another initial guess too.
  const endless = patches[results.findIndex(({ message }) => /grows without end/.test(message))];
  expect(curveFit(spot, range(81), endless, { start: guess(endless) }).evaluations).toBeLessThan(12_000);
});

test.each([2, 3, 7])('an arm of %d links, with its target out of reach', (links) => {
  const miss = (distance) => (angles) => {
    let [angle, x, y] = [0, 0, 0];
    for (const turn of angles) [angle, x, y] = [angle + turn, x + Math.cos(angle + turn), y + Math.sin(angle + turn)];
    return [x - 0.6 * distance, y - 0.8 * distance];
  };
  const start = range(links, (i) => 0.3 + 0.1 * Math.sin(i));
  const far = leastSquares(miss(links + 3), start);
  expect(far.success).toBe(true);
  expect(far.value).toBeCloseTo(9, 8);
  expect(far.evaluations).toBeLessThan(8 * leastSquares(miss(0.6 * links), start).evaluations);
});

test.each([6, 7, 8, 9, 10, 11, 40])('a bundle adjustment of %d points with a free gauge', (count) => {
  const random = new Random(count);
  const noise = (size) => size * random.normal();
  const cameras = range(3, (c) => [noise(0.1), noise(0.1), noise(0.1), c - 1, noise(0.3), 6]);
  const truth = [...cameras.flat(), ...range(3 * count, () => noise(1))];
  const turn = (u, v, angle) => [u * Math.cos(angle) - v * Math.sin(angle), u * Math.sin(angle) + v * Math.cos(angle)];
  const project = (all) =>
    range(3 * count).flatMap((k) => {
      const [a, b, c, ...shift] = all.slice(6 * (k % 3), 6 * (k % 3) + 6);
      let [x, y, z] = all.slice(18 + k - (k % 3), 21 + k - (k % 3));
      [y, z] = turn(y, z, a);
      [z, x] = turn(z, x, b);
      [x, y] = turn(x, y, c);
      return [(500 * (x + shift[0])) / (z + shift[2]), (500 * (y + shift[1])) / (z + shift[2])];
    });
  const seen = project(truth).map((value) => value + noise(0.5));
  const start = truth.map((value) => value + noise(0.02));
  const [anchored, free] = [[0, 1, 2, 3, 4, 5, 9], undefined].map((fixed) =>
    leastSquares((all) => project(all).map((value, i) => value - seen[i]), start, { fixed }),
  );
  expect([anchored.evidence.kind, free.evidence.kind]).toEqual(['first-order', 'flat']);
  expect(free.message).toMatch(/lost rank/);
  expect(free.value / anchored.value).toBeCloseTo(1, 8);
  expect(free.evaluations).toBeLessThan(4 * anchored.evaluations);
});

test('noise in the residuals does not discredit a minimum by a lucky value', () => {
  const times = range(40, (i) => i / 8);
  for (let seed = 0; seed < 10; seed++) {
    const random = new Random(seed);
    const data = times.map((t) => 3 * Math.exp(-0.7 * t) + 0.05 * random.normal());
    const exact = ([a, b]) => times.map((t, i) => a * Math.exp(-b * t) - data[i]);
    const noisy = leastSquares((p) => exact(p).map((value) => value + 1e-4 * random.normal()), [1, 1]);
    expect(noisy.evidence?.kind).toBe('noise-limited');
    expect(Math.hypot(...exact(noisy.x)) ** 2 / leastSquares(exact, [1, 1]).value).toBeLessThan(1.02);
  }
});
