import { quadprog } from 'nadir';
import { describe, expect, test } from 'vitest';

const range = (size) => Array.from({ length: size }, (_, i) => i);
const close = (values, digits = 8) => values.map((value) => expect.closeTo(value, digits));
const diagonal = (values) => ({ rows: values.length, entries: values.map((value, i) => [i, i, value]) });
const sumOf = (size) => ({ rows: 1, entries: range(size).map((j) => [0, j, 1]) });
const nonNegative = (size) => range(size).map(() => [0, null]);

/** The nearest point of the simplex, by sorting (Held, Wolfe and Crowder 1974), with the multiplier of its sum. */
function ontoSimplex(point) {
  let [sum, shift] = [0, 0];
  point
    .toSorted((a, b) => b - a)
    .forEach((value, k) => {
      sum += value;
      if (value > (sum - 1) / (k + 1)) shift = (sum - 1) / (k + 1);
    });
  return { x: point.map((value) => Math.max(value - shift, 0)), multiplier: -shift };
}

describe.each([
  [6, 'active-set'],
  [400, 'interior-point'],
])('in %d variables', (size, method) => {
  const identity = diagonal(range(size).map(() => 1));
  const target = range(size).map((i) => Math.sin(3 * i + 1));
  const simplex = { constraints: [{ matrix: sumOf(size), lower: 1, upper: 1 }], bounds: nonNegative(size) };
  const project = (point, more) =>
    quadprog(
      identity,
      point.map((value) => -value),
      { ...simplex, ...more },
    );

  test('projects on the simplex, with the multipliers of its sum and of its bounds', () => {
    const { x, multiplier } = ontoSimplex(target);
    expect(project(target)).toMatchObject({
      success: true,
      method,
      convex: true,
      x: close(x, 6),
      multipliers: close([multiplier], 6),
      boundMultipliers: close(
        x.map((value, j) => value - target[j] - multiplier),
        6,
      ),
    });
  });

  test('needs no more iterations from a warm start than half of those from a cold one', () => {
    const moved = target.map((value, i) => value + 1e-4 * Math.cos(i));
    const [cold, warm] = [project(moved), project(moved, { warmStart: project(target) })];
    expect(warm.x).toEqual(close(ontoSimplex(moved).x, 6));
    expect(warm.iterations).toBeLessThanOrEqual(Math.ceil(cold.iterations / 2));
  });

  test('says that constraints conflict', () => {
    const constraints = [{ matrix: sumOf(size), upper: -1, name: 'budget' }];
    const { status, message } = quadprog(identity, target, { constraints, bounds: nonNegative(size) });
    expect({ status, message }).toEqual({ status: 'infeasible', message: expect.stringContaining('budget') });
  });

  test('says that a direction with no curvature descends for ever', () => {
    const singular = diagonal(range(size).map((i) => (i < 2 ? 0 : 1)));
    const constraints = [
      {
        matrix: {
          rows: 1,
          entries: [
            [0, 0, 1],
            [0, 1, -1],
          ],
        },
        lower: 1,
        upper: 1,
      },
    ];
    const result = quadprog(
      singular,
      range(size).map(() => -1),
      { constraints, bounds: nonNegative(size) },
    );
    expect(result).toMatchObject({ status: 'unbounded', convex: true });
  });

  test('solves a program with a singular Q', () => {
    const costs = range(size).map((i) => 1 + ((i + 4) % size));
    const result = quadprog({ rows: size, entries: [] }, costs, simplex);
    expect(result).toMatchObject({ success: true, value: expect.closeTo(1, 8), multipliers: close([1], 6) });
  });

  test('leaves the saddle of a program that is not convex, and says that its minimum is local', () => {
    const saddle = diagonal(range(size).map((i) => (i % 2 ? -2 : 2)));
    const zeros = range(size).map(() => 0);
    const result = quadprog(saddle, zeros, { bounds: range(size).map(() => [-1, 1]) });
    expect(result).toMatchObject({ success: true, convex: false, value: expect.closeTo(-size / 2, 6) });
    expect(result.message).toMatch(/not positive semidefinite/);
    expect(quadprog(saddle, zeros)).toMatchObject({ status: 'unbounded', convex: false });
  });
});

test('solves example 16.4 of Nocedal and Wright from dense rows', () => {
  const constraints = [
    {
      matrix: [
        [1, -2],
        [-1, -2],
        [-1, 2],
      ],
      lower: [-2, -6, -2],
    },
  ];
  const result = quadprog(
    [
      [2, 0],
      [0, 2],
    ],
    [-2, -5],
    { constraints, bounds: nonNegative(2) },
  );
  expect(result).toMatchObject({ x: close([1.4, 1.7]), multipliers: close([0.8, 0, 0]) });
});

test('holds a variable whose bounds are equal', () => {
  const result = quadprog(
    [
      [2, 1],
      [1, 2],
    ],
    [0, 0],
    {
      bounds: [
        [4, 4],
        [null, null],
      ],
    },
  );
  expect(result).toMatchObject({ x: close([4, -2]), boundMultipliers: close([6, 0]) });
});

test.each([
  [
    () =>
      quadprog(
        [
          [1, 1],
          [0, 1],
        ],
        [0, 0],
      ),
    /symmetric.*Q\[0\]\[1\]/,
  ],
  [() => quadprog([[1, 0]], [0, 0]), /Q must have a row for each/],
  [() => quadprog([[NaN]], [0]), /Q must hold finite/],
  [() => quadprog([[1]], [0], { constraints: [{ fun: Math.sin, upper: 1 }] }), /constraints\[0\].*matrix/],
  [() => quadprog([[1]], [0], { warmStart: { x: [1, 2] } }), /warmStart.*1 variables/],
  [() => quadprog([[1]], [0], { bound: [] }), /Unknown option "bound"/],
])('refuses bad input %#', (call, message) => {
  expect(call).toThrow(message);
});

test('a run that is cancelled does not go on to factor Q', () => {
  const indefinite = [
    [1, 2],
    [2, 1],
  ];
  const result = quadprog(indefinite, [0, 1], { signal: AbortSignal.abort() });
  expect(result.success).toBe(false);
  expect(result).not.toHaveProperty('convex');
});
