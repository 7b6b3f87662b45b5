import { checkGradient, formula, numericGradient, numericHessian, numericJacobian, rosenbrock } from 'nadir';
import { describe, expect, test } from 'vitest';

const near = (values, digits) =>
  values.map((value) => (Array.isArray(value) ? near(value, digits) : expect.closeTo(value, digits)));
const wave = ([a, b]) => Math.exp(a) * Math.sin(b);
const waveGradient = ([a, b]) => [wave([a, b]), Math.exp(a) * Math.cos(b)];
const waveHessian = (x) => {
  const [sine, cosine] = waveGradient(x);
  return [
    [sine, cosine],
    [cosine, -sine],
  ];
};
const onlyAbove = (corner, f) => (x) => (x.some((position, i) => position < corner[i]) ? expect.unreachable() : f(x));

describe('numericGradient', () => {
  test('answers in the shape of the point, with zero for a fixed variable', () => {
    const volume = ({ r, h }) => r * r * h;
    expect(numericGradient(volume, { r: 2, h: 3 })).toEqual({ r: expect.closeTo(12, 8), h: expect.closeTo(4, 8) });
    expect(numericGradient(volume, { r: 2, h: 3 }, { fixed: ['r'] })).toEqual({ r: 0, h: expect.closeTo(4, 8) });
  });

  test('keeps to second order on a bound', () => {
    const bounds = [
      [0.3, null],
      [0.7, null],
    ];
    expect(numericGradient(onlyAbove([0.3, 0.7], wave), [0.3, 0.7], { bounds })).toEqual(
      near(waveGradient([0.3, 0.7]), 8),
    );
  });

  test('refuses a point where the function is not finite, and an unknown option', () => {
    expect(() => numericGradient(([x]) => Math.log(x), [-1])).toThrow(/is NaN at x/);
    expect(() => numericGradient(wave, [1, 1], { diferences: 'forward' })).toThrow(/differences/);
  });
});

test('numericJacobian has a row for each output and a column for each variable', () => {
  const f = ([x, y]) => [x * y, x + y, y ** 3];
  expect(numericJacobian(f, [2, 3])).toEqual(
    near(
      [
        [3, 2],
        [1, 1],
        [0, 27],
      ],
      7,
    ),
  );
  expect(numericJacobian(f, [2, 3], { fixed: [0] })).toEqual(
    near(
      [
        [0, 2],
        [0, 1],
        [0, 27],
      ],
      7,
    ),
  );
});

describe.each([
  ['values', false, 5],
  ['a gradient', true, 6],
])('numericHessian from %s', (_, hasGradient, digits) => {
  test.each([
    [
      [0.3, 0.7],
      [1, 1],
    ],
    [
      [0, 0],
      [1, 1],
    ],
    [
      [1e-13, 1e-13],
      [1, 1],
    ],
    [
      [0.3, 0.7],
      [1e9, 1e-9],
    ],
  ])('is right at %j in units of %j', (x, units) => {
    const plain = (values) => values.map((value, i) => value / units[i]);
    const gradient = hasGradient ? (y) => plain(waveGradient(plain(y))) : undefined;
    const rows = numericHessian(
      (y) => wave(plain(y)),
      x.map((position, i) => position * units[i]),
      { gradient },
    );
    expect(rows.map((row, i) => row.map((entry, j) => entry * units[i] * units[j]))).toEqual(
      near(waveHessian(x), digits),
    );
  });

  test('stays within bounds, and out of a region that is not finite', () => {
    const x = [0.3, 0.7];
    const gradient = hasGradient ? onlyAbove(x, waveGradient) : undefined;
    const bounds = x.map((position) => [position, null]);
    expect(numericHessian(onlyAbove(x, wave), x, { bounds, gradient })).toEqual(near(waveHessian(x), 3));
    const walled = (f, beyond) => (y) => (y[0] > 0.3 ? beyond : f(y));
    const options = { gradient: hasGradient ? walled(waveGradient, [NaN, NaN]) : undefined };
    expect(numericHessian(walled(wave, NaN), x, options)).toEqual(near(waveHessian(x), 3));
  });
});

test('numericHessian sees curvature under a large constant, and across an axis that is level', () => {
  expect(numericHessian(([x, y]) => 1e8 + x * x + 3 * x * y, [1, 1])).toEqual(
    near(
      [
        [2, 3],
        [3, 0],
      ],
      3,
    ),
  );
  expect(numericHessian((x) => 5 + wave(x), [0, 0])).toEqual(
    near(
      [
        [0, 1],
        [1, 0],
      ],
      2,
    ),
  );
});

describe('checkGradient', () => {
  test('names the wrong component', () => {
    const check = checkGradient(
      ({ r, h }) => r * r * h,
      { r: 2, h: 3 },
      { gradient: ({ r, h }) => ({ r: 2 * r * h, h: r }) },
    );
    expect(check).toMatchObject({ ok: false, wrong: ['h'], gradient: { h: 2 }, numeric: { h: expect.closeTo(4, 6) } });
    expect(check.message).toMatch(/for h it is 2, but differences give 4/);
  });

  test.each(['all', 'random'])('with direction %s passes right gradients, at a minimum too', (direction) => {
    for (const x of [
      [-1.2, 1],
      [1, 1],
      [0, 0],
      [1e6, -1e-6],
    ])
      expect(checkGradient(rosenbrock, x, { direction }).ok).toBe(true);
    expect(checkGradient(formula('exp(a)*sin(b)'), { a: 1, b: 2 }, { direction }).ok).toBe(true);
    const gradient = ([t]) => [1e9 * Math.cos(1e9 * t)];
    expect(checkGradient(([t]) => Math.sin(1e9 * t), [0], { gradient, direction }).ok).toBe(true);
  });

  test('finds a fault among 10,000 variables along a random direction, in a few calls', () => {
    let calls = 0;
    const value = (x) => (calls++, rosenbrock.value(x));
    const gradient = (x) => rosenbrock.gradient(x).map((slope, i) => (i === 77 ? -slope : slope));
    expect(checkGradient({ value, gradient }, new Float64Array(1e4).fill(2), { direction: 'random' }).ok).toBe(false);
    expect(calls).toBeLessThan(10);
  });

  test('needs a gradient', () => {
    expect(() => checkGradient(wave, [1, 1])).toThrow(/needs a gradient/);
  });
});

test("rosenbrock's derivatives agree with each other", () => {
  const x = [0.5, -1, 2];
  expect(rosenbrock.value(x)).toBe(260.5);
  expect(rosenbrock.gradient(x)).toEqual(near(numericGradient(rosenbrock.value, x), 5));
  expect(rosenbrock.hessian(x)).toEqual(near(numericHessian(rosenbrock.value, x), 2));
  expect(rosenbrock.hessianProduct(x, [0, 1, 0])).toEqual(rosenbrock.hessian(x)[1]);
});
