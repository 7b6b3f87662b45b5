import { describe, expect, it } from 'vitest';
import { minimize } from 'nadir';

const { abs, cos, exp, log, max, sin } = Math;
const banana = ([x, y]) => (1 - x) ** 2 + 100 * (y - x * x) ** 2;
const sum = (x, term) => x.reduce((total, value, i) => total + term(value, i), 0);
const filled = (size, value) => new Array(size).fill(value);
/** Noise in [−1, 1] that depends on the point alone. */
const noise = (x) => 2 * abs(x.reduce((hash, value) => hash + 43758.5453 * sin(1.2345e9 * value + hash), 0) % 1) - 1;

const minima = [
  ['a tiny objective', (x) => 1e-200 * banana(x), [-1.2, 1], [1, 1]],
  ['a huge objective', (x) => 1e100 * banana(x), [-1.2, 1], [1, 1]],
  ['a large added constant', (x) => 1e6 + banana(x), [-1.2, 1], [1, 1], 1e-3],
  ['variables in different units', ([x, y]) => banana([x / 1e9, y * 1e9]), [-1.2e9, 1e-9], [1e9, 1e-9]],
  ['such variables from zero', ([x, y]) => banana([x / 1e9, y * 1e9]), [0, 0], [1e9, 1e-9]],
  ['a start at 1e-13', banana, [1e-13, 1e-13], [1, 1]],
  ['a huge starting value', ([x]) => (x - 1) ** 4, [1e12], [1], 1e-3],
  ['a start at the minimum', banana, [1, 1], [1, 1]],
  ['a singular minimum at zero', ([x, y]) => x ** 4 + y * y, [1, 2], [0, 0]],
  ['an inflection on the way', ([x]) => x ** 3 + x ** 4, [0], [-0.75]],
  ['a start on a plateau', ([x]) => -exp(-((x - 10) ** 2)), [1], [10]],
  ['a kink', ([x, y]) => abs(x - 1) + 2 * abs(y), [3, 2], [1, 0]],
  ['a start on a slanted kink', ([x, y]) => 10 * abs(x - y) + abs(x + y - 2), [3, 3], [1, 1]],
  ['noise', (x) => (x[0] - 1) ** 2 + (x[1] - 2) ** 2 + 1e-6 * noise(x), [-3, 5], [1, 2], 0.01],
  ['a variable with no effect', ([x]) => (x - 1) ** 2, [3, 2], [1, 2]],
  ['a constant', () => 3, [1, 2], [1, 2]],
  ['NaN beyond the first step', ([x, y]) => 50 * x - log(x) + (y - 2) ** 2, [0.5, 1], [0.02, 2]],
  ['many variables', (x) => sum(x, (value, i) => (i + 1) * (value - 1) ** 2), filled(40, 0), filled(40, 1)],
];

const stationary = [
  ['a hilltop', ([x]) => cos(x), [0], -1],
  ['a saddle that the path runs into', ([x, y]) => x * x - y * y + y ** 4, [1, 0], -1 / 4],
  ['a saddle that is level along both axes', ([x, y]) => x * y + (x * x + y * y) ** 2, [0, 0], -1 / 16],
  [
    'a saddle among many variables',
    (x) => sum(x, (value, i) => (i === 7 ? value ** 4 - value ** 2 : (value - 1) ** 2)),
    filled(50, 0),
    -1 / 4,
  ],
];

const bottomless = [
  ['a slope', ([x, y]) => x + y * y, [1, 1]],
  ['a slanted valley', ([x, y]) => (x - y) ** 2 - x, [0, 1]],
  ['a logarithm', ([x]) => -log(x), [1]],
  ['an overflow', ([x]) => -exp(x), [0]],
  ['an asymptote', ([x, y]) => 1 + exp(-x) + y * y, [0, 1]],
  ['a pole', ([x]) => -1 / (x * x - 2) ** 2, [1]],
];

describe.each([undefined, 'bfgs', 'cg', 'newton-cg'])('the check of success under method %s', (method) => {
  it.each(minima)('confirms the minimum despite %s', (_, f, x0, expected, tolerance = 1e-5) => {
    const { success, x } = minimize(f, x0, { method });
    expect(max(...x.map((value, i) => abs(value - expected[i]) / (abs(expected[i]) || 1)))).toBeLessThan(tolerance);
    expect(success).toBe(true);
  });

  it.each(stationary)('does not stop at %s', (_, f, x0, least) => {
    expect(minimize(f, x0, { method })).toMatchObject({ success: true, value: expect.closeTo(least, 8) });
  });

  it.each(bottomless)('finds no minimum on %s, and asks only for finite points', (_, f, x0) => {
    const guarded = (x) => (x.every(Number.isFinite) ? f(x) : expect.unreachable());
    expect(minimize(guarded, x0, { method }).status).toBe('unbounded');
  });

  it('does not take the edge of a NaN region for a minimum', () => {
    expect(minimize(([x, y]) => (x + y < 1 ? NaN : x * x + 2 * y * y), [2, 2], { method }).success).toBe(false);
  });

  it.each([
    ['of the wrong sign', ([x, y]) => [2 * (1 - x), 2 * (2 - y)]],
    ['that vanishes too soon', ([x]) => [2 * (x - 1), 0]],
  ])('blames a gradient %s', (_, gradient) => {
    const result = minimize(([x, y]) => (x - 1) ** 2 + (y - 2) ** 2, [5, 5], { method, gradient });
    expect(result).toMatchObject({ status: 'stalled', message: expect.stringMatching(/gradient looks wrong.*x\[1\]/) });
  });

  it('does not blame a right gradient at a kink', () => {
    const gradient = ([x, y]) => [Math.sign(x - 1), 2 * (y - 2)];
    expect(minimize(([x, y]) => abs(x - 1) + (y - 2) ** 2, [5.3, 5], { method, gradient }).success).toBe(true);
  });
});

describe('the check of success with a function that fails once', () => {
  it.each([NaN, Infinity, -Infinity])('still finds the minimum, whichever call gives %d', (fault) => {
    const { evaluations } = minimize(banana, [-1.2, 1]);
    for (let faulty = 2; faulty <= evaluations; faulty++) {
      let calls = 0;
      const result = minimize((x) => (++calls === faulty ? fault : banana(x)), [-1.2, 1]);
      expect(result).toMatchObject({ success: true, value: expect.closeTo(0, 8) });
    }
  });
});

describe('the check of success within bounds', () => {
  it.each([
    ['a hilltop on a bound', ([x]) => cos(x), [0], [[0, 5]], [Math.PI]],
    [
      'a saddle in a corner',
      ([x, y]) => -x * y,
      [0, 0],
      [
        [0, 1],
        [0, 1],
      ],
      [1, 1],
    ],
    [
      'a kink that meets a bound',
      ([x, y]) => 5 * abs(x - y) + x + (y - 3) ** 2,
      [0, 0],
      [
        [0, 2],
        [0, 5],
      ],
      [2, 2],
    ],
    [
      'NaN just outside',
      ([x, y]) => (1 - x) ** 1.5 - x + y ** 1.5 + y,
      [0.4, 0.7],
      [
        [0, 1],
        [0, 1],
      ],
      [1, 0],
    ],
  ])('is not misled by %s', (_, f, x0, bounds, expected) => {
    expect(minimize(f, x0, { bounds })).toMatchObject({
      success: true,
      x: expected.map((value) => expect.closeTo(value, 5)),
    });
  });
});
