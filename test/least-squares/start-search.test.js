import { curveFit, formula } from 'nadir';
import { fitReport } from 'nadir/stats';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';

const { sin, cos, exp, PI } = Math;
const list = (count, entry) => Array.from({ length: count }, (_, i) => entry(i));

function noisy(x, curve, size) {
  const random = new Random(5);
  return x.map((at) => curve(at) + size * random.normal());
}

function expectNear(params, truth, tolerance) {
  for (const name in truth) expect(Math.abs(params[name] - truth[name]), name).toBeLessThan(tolerance);
}

describe('with no start, a fit gives the plainest of equivalent answers', () => {
  const t = list(60, (i) => 0.03 + i / 10);

  test.each([
    ['A*sin(w*x + phi) + c', (x) => 3 * sin(7 * x - 2) + 1, { A: 3, w: 7, phi: -2 }],
    ['A*sin(2*pi*f*x + phi) + c', (x) => 3 * sin(2 * PI * 4.2 * x + 1) + 1, { A: 3, f: 4.2, phi: 1 }],
    ['A*cos(2*pi*(x - t0)/P) + c', (x) => 3 * cos((2 * PI * (x - 0.2)) / 1.1) + 1, { A: 3, P: 1.1, t0: 0.2 }],
    ['a*sin(w*x) + b*cos(w*x)', (x) => 3 * sin(5 * x) - cos(5 * x), { a: 3, b: -1, w: 5 }],
    ['A*exp(-k*x)*cos(w*x + phi)', (x) => 3 * exp(-0.4 * x) * cos(9 * x + 0.5), { A: 3, k: 0.4, w: 9, phi: 0.5 }],
    ['h*exp(-(x - m)^2/(2*s^2))', (x) => -2 * exp(-2 * (x - 4) ** 2), { h: -2, m: 4, s: 0.5 }],
  ])('%s', (text, curve, truth) => {
    for (const seed of [1, 2, 3])
      expectNear(curveFit(formula(text), t, noisy(t, curve, 0.01), { seed }).params, truth, 0.03);
  });

  test('of a function too', () => {
    const fit = curveFit(
      (x, { A, w, phi }) => A * sin(w * x + phi),
      t,
      noisy(t, (x) => 3 * sin(7 * x - 2), 0.01),
    );
    expectNear(fit.params, { A: 3, w: 7, phi: -2 }, 0.03);
  });
});

test('a small wave is found on a large trend', () => {
  const x = list(400, (i) => i);
  const y = noisy(x, (at) => 50 + 0.5 * at + 0.4 * sin(0.9 * at + 1), 0.05);
  expectNear(curveFit(formula('a + b*x + A*sin(w*x + phi)'), x, y).params, { A: 0.4, w: 0.9 }, 0.01);
});

describe('warnings', () => {
  const x = list(60, (i) => i / 6);
  const decay = noisy(x, (at) => 5 * exp(-0.7 * at), 0.02);

  test('are absent from a good fit', () => {
    expect(curveFit(formula('a*exp(-k*x)'), x, decay).warnings).toEqual([]);
  });

  test('begin with what is not determined, as do the message and the report', () => {
    const fit = curveFit(formula('a*e^(-k*t)'), { t: x }, decay.with(3, NaN), { nanPolicy: 'omit' });
    for (const text of [fit.warnings[0], fit.message, fitReport(fit).split('\n')[0]])
      expect(text).toMatch(/^(NOT DETERMINED: )?The data cannot tell e, k apart.*exp\(/);
  });

  test('say when the residuals show a wrong model, in whatever order the rows come', () => {
    const shuffle = (values) => values.map((_, i) => values[(i * 23) % 60]);
    expect(curveFit(formula('a/(1 + k*x)'), shuffle(x), shuffle(decay)).warnings).toEqual([
      expect.stringMatching(/misses some of the shape/),
    ]);
  });

  test('name another minimum that fits as well', () => {
    const twins = x.map((at) => exp(-4 * (at - 2) ** 2) + 0.995 * exp(-4 * (at - 7) ** 2));
    const fit = curveFit(formula('h*exp(-4*(x - m)^2)'), x, twins);
    expect(fit.params.m).toBeCloseTo(2, 5);
    expect(fit.warnings).toContainEqual(expect.stringMatching(/^Another minimum.* m = 7\b/));
  });

  test.each([undefined, { c: 0, a: 5, tau: 900 }])(
    'suggest another origin for Unix times, from the start %j',
    (start) => {
      const fit = curveFit(
        formula('c + a*exp(-x/tau)'),
        x.map((at) => 1.7e9 + 360 * at),
        decay,
        { start },
      );
      expect(fit.warnings).toContainEqual(expect.stringMatching(/^x is far from zero/));
    },
  );
});

describe('an equation as a model', () => {
  const [x, y] = [
    [1, 2, 3, 4],
    [3, 5, 7, 9],
  ];

  test.each([[x], [{ x }], [{ x, y }]])('is fitted by its right side', (data) => {
    const { params } = curveFit(formula('y = a*x + b'), data, y);
    expect(params).toEqual({ a: expect.closeTo(2, 9), b: expect.closeTo(1, 9) });
  });

  test('is implicit against zeros', () => {
    const circle = { u: [2, 0, -2], v: [0, 2, 0] };
    expect(curveFit(formula('u^2 + v^2 = r^2'), circle, [0, 0, 0], { start: { r: 1 } }).params.r).toBeCloseTo(2, 9);
  });

  test('is refused where y could mean either the response or the left side', () => {
    expect(() => curveFit(formula('log(y) = a*x + b'), x, y)).toThrow(/left side/);
  });
});

test('a rate is not taken for a linear parameter where most guesses overflow or underflow', () => {
  const years = list(30, (i) => 1960 + 2 * i);
  const y = years.map((year) => 250 + 60 * exp(0.02 * (year - 1960)));
  for (let seed = 1; seed <= 15; seed++)
    expectNear(curveFit(formula('c + A*exp(k*x)'), years, y, { seed }).params, { c: 250, k: 0.02 }, 1e-5);
});
