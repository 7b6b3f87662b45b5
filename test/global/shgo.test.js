import { shgo } from 'nadir';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { neighboursOf } from '../../src/global/shgo/delaunay.ts';
import { cube, gap, recorded, sum } from './functions.js';

/** Each variable has minima at −2.9035 and 2.7468. */
const tang = (x) => sum(x.map((value) => (value ** 4 - 16 * value * value + 5 * value) / 2));
const positions = ({ minima }) => minima.map(({ x }) => x[0]).sort((a, b) => a - b);

describe('the Delaunay edges', () => {
  test('are those whose empty circle has its centre in the box', () => {
    const random = new Random(3);
    const points = Array.from({ length: 25 }, () => Float64Array.of(random.uniform(), random.uniform()));
    // Along the bisector of a and b, each other point and each wall cuts off a half-line.
    const sharesEdge = (a, b) => {
      const [middle, along] = [a.map((_, i) => (a[i] + b[i]) / 2), [b[1] - a[1], a[0] - b[0]]];
      const walls = [0, 1].flatMap((i) => [
        [along[i], 1 - middle[i]],
        [-along[i], middle[i]],
      ]);
      const others = points
        .filter((c) => c !== a && c !== b)
        .map((c) => [
          sum([0, 1].map((i) => 2 * (c[i] - a[i]) * along[i])),
          sum([0, 1].map((i) => (c[i] - middle[i]) ** 2 - (a[i] - middle[i]) ** 2)),
        ]);
      const ends = (sign) =>
        [...walls, ...others].filter(([rate]) => sign * rate > 0).map(([rate, room]) => room / rate);
      return Math.max(...ends(-1)) < Math.min(...ends(1));
    };
    for (const [k, a] of points.entries()) {
      const expected = [...points.keys()].filter((j) => j !== k && sharesEdge(a, points[j]));
      expect(neighboursOf(points, k).sort((i, j) => i - j)).toEqual(expected);
    }
  });

  test('are mutual in five variables', () => {
    const random = new Random(4);
    const points = Array.from({ length: 40 }, () => new Float64Array(5).map(() => random.uniform()));
    const lists = points.map((_, k) => neighboursOf(points, k));
    expect(lists.every((list, k) => list.length > 5 && list.every((j) => lists[j].includes(k)))).toBe(true);
  });
});

describe('simplicial sampling', () => {
  const sampled = (size, options) => {
    const { f, points } = recorded(tang);
    shgo(f, cube(size, 0, 4), { sampling: 'simplicial', polish: false, ...options });
    return points;
  };

  test.each([1, 2, 3, 5])('in %d variables begins with the corners and the centre, and halves the cube', (size) => {
    const isOn = (values) => (x) => x.every((value) => values.includes(value));
    const points = sampled(size, { samples: 3 ** size + 2 ** size });
    expect(new Set(points.map(String)).size).toBe(points.length);
    expect(points.slice(0, 2 ** size).every(isOn([0, 4]))).toBe(true);
    expect(points.slice(0, 3 ** size).every(isOn([0, 2, 4]))).toBe(true);
    expect(points.slice(3 ** size).every(isOn([1, 3]))).toBe(true);
    expect(sampled(size, {})).toEqual([...points.slice(0, 2 ** size), new Array(size).fill(2)]);
  });

  test('does not list the maximum at the centre', () => {
    const found = positions(shgo(([x]) => (x * x - 1) ** 2, [[-3, 3]], { sampling: 'simplicial', rounds: 4 }));
    expect(found).toEqual([expect.closeTo(-1, 4), expect.closeTo(1, 4)]);
  });

  test('is refused where the corners are too many', () => {
    expect(() => sampled(13, {})).toThrow(/at most 12 free variables. Use sobol/);
  });
});

describe.each(['simplicial', 'sobol', 'halton'])('with %s sampling, shgo', (sampling) => {
  test('lists every minimum of a wave, those on the bounds too', () => {
    // Counted on a grid of 100,001 points.
    const found = positions(shgo(([t]) => (t - 25) * Math.sin(t), [[0, 50]], { sampling, samples: 100 }));
    const slopes = found.map((t) => Math.sin(t) + (t - 25) * Math.cos(t));
    expect(found).toHaveLength(9);
    expect(gap(slopes, new Array(9).fill(0))).toBeLessThan(1e-2);
    expect(positions(shgo(([x]) => Math.sin(3 * x), [[0, 6]], { sampling, samples: 32 }))[0]).toBe(0);
  });

  test('lists the 8 minima in three variables, or under symmetry the 4 kinds', () => {
    const options = { sampling, samples: 400 };
    expect(shgo(tang, cube(3, -4, 4), options).minima).toHaveLength(8);
    const { minima } = shgo(tang, cube(3, -4, 4), { ...options, samples: 100, symmetry: [[0, 1, 2]] });
    expect(new Set(minima.map(({ value }) => value.toFixed(3))).size).toBe(4);
  });

  test('samples the objective only where the constraints hold', () => {
    const { f, points } = recorded(tang);
    const constraints = [{ fun: ([x]) => x, lower: 0 }];
    const { minima, samples, evaluations, localEvaluations } = shgo(f, cube(2, -4, 4), {
      sampling,
      samples: 64,
      constraints,
    });
    expect(gap(minima[0].x, [2.746803, -2.903534])).toBeLessThan(1e-4);
    expect(points.slice(0, evaluations - localEvaluations).every(([x]) => x >= 0)).toBe(true);
    expect(evaluations - localEvaluations).toBeLessThan(0.7 * samples);
  });
});

test('shgo takes many variables, on the Gabriel graph', () => {
  expect(shgo((x) => sum(x.map((value) => (value - 1) ** 2)), cube(30, -4, 4)).value).toBeLessThan(1e-8);
});

test.each([
  [{ symmetry: [[0, 1]] }, /bounds differ/],
  [{ symmetry: [[0], [0]] }, /two groups/],
  [{ symmetry: true }, /array of groups/],
  [{ sampling: () => [[2, 2]], samples: 1 }, /from 0 to 1/],
])('shgo refuses %j', (options, message) => {
  expect(() =>
    shgo(
      tang,
      [
        [0, 1],
        [0, 2],
      ],
      options,
    ),
  ).toThrow(message);
});
