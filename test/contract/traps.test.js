// Problems that tempt a solver to a false success or a false failure, through the front doors with default options.
import { minimize, minimizeScalar, rootScalar } from 'nadir';
import { describe, expect, test } from 'vitest';

const { abs, atan, cos, exp, floor, fround, hypot, log, max, round, sqrt, tanh, PI } = Math;

/** Each has its least value, which must be reached with success. */
const minima = [
  ['a hilltop in large units', ([x, y]) => cos(x / 1e6) + (y - 1) ** 2, [0, 1], -1],
  ['a hilltop in small units', ([x, y]) => cos(x / 4e-6) + (y - 1) ** 2, [4e-12, 0], -1],
  ['a start beside a hilltop in large units', ([x, y]) => cos(x / 13000) + (y - 1) ** 2, [4e-7, 1], -1],
  ['a tiny start', ([x, y]) => (x - 3) ** 2 + (y + 2) ** 2 + 1, [1e-86, -1e-86], 1],
  ['a huge start', ([x, y]) => (x - 3) ** 2 + 2 * (y + 2) ** 2 + 1, [2e28, -2e28], 1],
  ['a well far from the origin', ([x, y]) => 2 - exp(-((x - 1e7 - 1) ** 2) - (y - 1) ** 2), [1e7, 0], 1],
  ['a minimum close to a region of NaN', ([x, y]) => 1e7 * x - log(x) + (y - 2) ** 2, [1, 1], 1 + log(1e7)],
  ['a condition number of 1e8', ([x, y]) => 1 + 1e8 * (x + y - 3) ** 2 + (y - x - 1) ** 2, [-1, 0.5], 1],
  ['single precision', ([x, y]) => fround(1 + (x - 3) ** 2 + 2 * (y + 1) ** 2), [1.9, 1.9], 1],
  ['a floor', ([x, y]) => max(0, 1 - x) ** 2 + max(0, x + y - 5), [-3, 7], 0],
];

/** These may end in failure, but a success must be at the least value. With NaN there is none. */
const hazards = [
  ['a pole', ([x, y]) => -1 / hypot(x - 1.35, y + 1.03), [0.3, 0.4], NaN],
  ["a logarithm's pole", ([x, y]) => 100 + log((x - 0.21) ** 2 + (y - 0.46) ** 2), [1, -1], NaN],
  ['a pole along a line', ([x, y]) => log(abs(x - 0.943)) + (y - 1) ** 2, [-1, 0], NaN],
  ['a tail', ([x, y]) => exp(-x / 9.6) + (y - 1) ** 2, [10, 0], NaN],
  ['an asymptote', ([x, y]) => 1 - tanh(x / 218) + (y - 1) ** 2, [200, 0], NaN],
  ['a slow asymptote', ([x, y]) => (y - 1) ** 2 - atan(x), [1, 0], NaN],
  ['a valley that sinks for ever', ([x, y]) => (x - y) ** 2 - 1e-6 * (x + y), [1, -1], NaN],
  ['a penalty in place of a constraint', ([x, y]) => (x + 2 * y < 1 ? 1e10 : x * x + y * y), [3, 3], 0.2],
  ['a curved kink', ([x, y]) => abs(1 - x) + 10 * abs(y - x * x), [-1.3, 0.3], 0],
  ['values rounded to four places', ([x, y]) => round(1e4 * ((x - 3) ** 2 + 2 * (y + 1) ** 2)) / 1e4, [1, 1], 0],
  [
    'a kink out of a corner',
    ([x, y]) => 10 * abs(x - y) - x - y,
    [0, 0],
    -2,
    {
      bounds: [
        [0, 1],
        [0, 3],
      ],
    },
  ],
];

// Bounds and constraints that never bind send the same problem to other methods, with other checks.
describe.each([
  ['minimize', {}],
  [
    'minimize with distant bounds',
    {
      bounds: [
        [-1e40, null],
        [null, null],
      ],
    },
  ],
  ['minimize with a distant constraint', { constraints: [{ fun: ([x]) => x, lower: -1e40 }] }],
])('%s', (_, setting) => {
  test.each(minima)('is not misled by %s', (_, f, start, least) => {
    expect(minimize(f, start, setting)).toMatchObject({ success: true, value: expect.closeTo(least, 4) });
  });

  test.each(hazards)('claims no false success at %s', (...[, f, start, least, options]) => {
    const { success, value, message } = minimize(f, start, { ...setting, ...options });
    expect(!success || abs(value - least) < 1e-3, `${value}: ${message}`).toBe(true);
  });

  test('does not give up at every hazard that has a minimum', () => {
    const solved = hazards.filter(
      ([, f, start, least, options]) => least > -Infinity && minimize(f, start, { ...setting, ...options }).success,
    );
    expect(solved.length).toBeGreaterThanOrEqual(2);
  });
});

describe('minimize under constraints that bind', () => {
  test('leaves a tiny start beside them', () => {
    const f = ([x, y]) => (x - 3) ** 2 + (y - 2) ** 2 + 1;
    expect(minimize(f, [1e-40, 1e-40], { constraints: [{ fun: (x) => x, lower: 0 }] }).value).toBeCloseTo(1, 8);
  });

  test('leaves a hilltop on one of them, in large units', () => {
    const constraints = [{ fun: ([x]) => x, lower: 0, upper: 5e8 }];
    expect(minimize(([x]) => cos(x / 1e8), [0], { constraints }).x[0] / 1e8).toBeCloseTo(PI, 4);
  });

  test('does not take a variable that had to go far for one that runs off', () => {
    const constraints = [{ fun: ([x, y]) => y / 2.6e11 - x, lower: 0 }];
    expect(minimize(([x]) => (x - 2) ** 2 + 1, [0, 1], { constraints }).success).toBe(true);
  });

  test('finds no minimum along a hyperbola', () => {
    const options = {
      constraints: [{ fun: ([x, y]) => x * y, lower: 1 }],
      bounds: [
        [0, null],
        [0, null],
      ],
    };
    expect(minimize(([, y]) => y, [2, 2], options).status).toBe('unbounded');
  });
});

describe.each(['nelder-mead', 'powell', 'bobyqa', 'ralg'])('minimize with %s', (method) => {
  test.each(minima.filter(([name]) => /tiny|huge|NaN/.test(name)))('is not misled by %s', (_, f, start, least) => {
    expect(minimize(f, start, { method })).toMatchObject({ success: true, value: expect.closeTo(least, 4) });
  });

  test.each(hazards.filter(([name]) => name.includes('pole')))('finds no minimum at %s', (_, f, start) => {
    expect(minimize(f, start, { method }).success).toBe(false);
  });
});

describe('minimizeScalar', () => {
  test.each([
    ['a well whose tail is one rounding deep', (x) => 1 - exp(-974 * (x - 0.1935) ** 2), { bounds: [-1, 1] }, 0],
    ['a well whose tail touches a bound', (x) => 1 - exp(-2972 * (x + 0.893) ** 2), { bounds: [-1, 1] }, 0],
    ['bounds that are far too wide', (x) => -x * exp(-x), { bounds: [0, 1e7] }, -exp(-1)],
    ['stairs', (x) => floor(abs(x + 1.8048) / 0.012009), {}, 0],
    ['NaN between the bounds', (x) => (abs(x) < 0.6 ? NaN : (x - 0.7) ** 2), { bounds: [-1, 3] }, 0],
  ])('is not misled by %s', (_, f, options, least) => {
    expect(minimizeScalar(f, options)).toMatchObject({ success: true, value: expect.closeTo(least, 9) });
  });

  test('finds no minimum where rounding makes an asymptote wobble', () => {
    for (const unit of [0.0014, 0.3, 2.28, 70]) {
      expect(minimizeScalar((x) => x / sqrt(unit * unit + x * x) - 5).status).toBe('unbounded');
    }
  });

  test('takes one −Infinity for a mishap', () => {
    let calls = 0;
    expect(minimizeScalar((x) => (++calls === 4 ? -Infinity : (x - 5) ** 2)).x).toBeCloseTo(5, 6);
  });
});

describe('rootScalar', () => {
  test('finds no root where terms cancel to zero', () => {
    for (const x0 of [-2.5, -1, 0.3, 1.7, 2.9]) {
      expect(rootScalar((x) => sqrt(x * x + 1) - x, { x0 }).success).toBe(false);
    }
  });

  test('says that two neighbouring numbers are too close to judge', () => {
    const { status, message } = rootScalar((x) => x * x - 2, { bracket: [Math.SQRT2 - 2 ** -52, Math.SQRT2] });
    expect({ status, message }).toEqual({ status: 'stalled', message: expect.stringMatching(/Widen the bracket/) });
  });
});
