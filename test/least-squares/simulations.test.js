import { describe, expect, test } from 'vitest';
import * as later from '../../src/async.ts';
import { curveFit, curveFitEach, formula } from '../../src/index.ts';
import { confidenceBand, diagnostics, maximumLikelihood } from '../../src/stats.ts';
import { gap, noise, range, total } from './laboratory.js';

const { normal } = noise(6);
const decay = formula('a*exp(-k*x)');
const start = { a: 1, k: 1 };

describe('a vectorized model', () => {
  // It counts its steps, so it is right only on all the rows, in order.
  const simulate = (t, { a, k }) => t.map((_, step) => a * Math.exp((-k * step) / 100));
  const x = range(400, (i) => i / 100);
  const y = x.map((t) => 3 * Math.exp(-0.7 * t) + 0.05 * normal());

  test('has the errors of the formula, with or without a start, and with a missing response', async () => {
    const gappy = y.with(5, NaN);
    const expected = curveFit(decay, x, gappy, { nanPolicy: 'omit' });
    const options = { vectorized: true, nanPolicy: 'omit' };
    for (const fit of [
      curveFit(simulate, x, gappy, options),
      await later.curveFit(async (t, p) => simulate(t, p), x, gappy, { ...options, start }),
    ]) {
      expect(gap(fit.params, expected.params)).toBeLessThan(1e-6);
      expect(gap(fit.stderr, expected.stderr)).toBeLessThan(1e-5);
    }
  });

  test('runs once for each group, and must give every row', () => {
    const options = { vectorized: true, start, groups: range(800, (i) => i % 2) };
    const [times, values] = [x.flatMap((t) => [t, t]), y.flatMap((value) => [value, 2 * value])];
    const fit = curveFit(simulate, times, values, { ...options, shared: ['k'] });
    expect(fit.params['a[1]'] / fit.params['a[0]']).toBeCloseTo(2, 6);
    expect(curveFitEach(simulate, times, values, options)[1].params.k).toBeCloseTo(fit.params.k, 6);
    expect(() => curveFit(() => [1], x, y, { vectorized: true, start })).toThrow(/400/);
  });
});

describe('several outputs', () => {
  const impedance = (w, { r, tau }) => ({ re: r / (1 + (w * tau) ** 2), im: (-r * w * tau) / (1 + (w * tau) ** 2) });
  const whole = (w, p) => ({ re: w.map((at) => impedance(at, p).re), im: w.map((at) => impedance(at, p).im) });
  const omega = range(15, (i) => 1.6 ** (i - 7));
  const exact = whole(omega, { r: 5, tau: 0.8 });
  const y = { re: exact.re.map((v) => v + 0.1 * normal()).with(2, NaN), im: exact.im.map((v) => v + 0.02 * normal()) };
  const stacked = curveFit(
    formula('r*(1 - part - part*w*tau)/(1 + (w*tau)^2)'),
    { w: [...omega, ...omega], part: range(30, (i) => Number(i >= 15)) },
    [...y.re, ...y.im],
    { sigma: range(30, (i) => (i < 15 ? 0.1 : 0.02)), nanPolicy: 'omit', start: { r: 1, tau: 1 } },
  );

  test.each([
    [impedance, false],
    [whole, true],
  ])('are the fit of their rows stacked (%#)', (model, vectorized) => {
    const fit = curveFit(model, omega, y, { sigma: { re: 0.1, im: 0.02 }, nanPolicy: 'omit', vectorized });
    expect(gap(fit.params, stacked.params)).toBeLessThan(1e-6);
    expect(gap(fit.stderr, stacked.stderr)).toBeLessThan(1e-5);
    expect(fit.predict(2)).toEqual(impedance(2, fit.params));
    expect(fit.predict([1, 2])).toEqual(whole([1, 2], fit.params));
    expect(confidenceBand(fit, [2], { output: 'im' }).upper[0]).toBeCloseTo(
      confidenceBand(stacked, { w: [2], part: [1] }).upper[0],
      6,
    );
    expect(gap(diagnostics(fit).leverage, diagnostics(stacked).leverage)).toBeLessThan(1e-4);
  });

  test('name what is wrong', () => {
    expect(() => curveFit(impedance, omega, y)).toThrow(/y\.re is NaN in row 2/);
    expect(() => curveFit(impedance, omega, { ...exact, im: [1] })).toThrow(/y\.im/);
    expect(() => curveFit(() => 1, omega, exact, { start })).toThrow(/a record of re, im/);
    expect(() => confidenceBand(curveFit(impedance, omega, exact), [1])).toThrow(/each output/);
  });
});

test('rows may be instances of a class', () => {
  class Visit {
    constructor(hours) {
      this.hours = hours;
    }
    get days() {
      return this.hours / 24;
    }
  }
  const visits = [24, 48, 96].map((hours) => new Visit(hours));
  expect(curveFit((visit, [rate]) => rate * visit.days, visits, [3, 6, 12], { start: [1] }).params[0]).toBeCloseTo(
    3,
    9,
  );
});

test('a model may change its rows and parameters, arrays among them too', () => {
  const rows = [1, 2, 3].map((time) => ({ time }));
  function spoil(row, { line }) {
    row.time *= 2;
    line[1] /= 2;
    return line[0] + line[1] * row.time;
  }
  const start = { line: [0, 1] };
  const spoilAll = (all, { line }) => all.map((row) => spoil(row, { line: [...line] }));
  for (const fit of [
    curveFit(spoil, rows, [3, 5, 7], { start }),
    curveFit(spoilAll, rows, [3, 5, 7], { start, vectorized: true }),
  ])
    expect(fit.params.line).toEqual([expect.closeTo(1, 7), expect.closeTo(2, 7)]);
  expect(rows).toEqual([{ time: 1 }, { time: 2 }, { time: 3 }]);
});

test('a list for a value, or a list of records for y, is told its remedy', () => {
  expect(() => curveFit((_, [a]) => [a, a], [1, 2], [1, 2], { start: [1] })).toThrow(/vectorized: true/);
  expect(() => curveFit((_, [re]) => ({ re }), [1], [{ re: 1 }], { start: [1] })).toThrow(/record of columns/);
});

test('rows may be objects, which may hold more than numbers', () => {
  const rows = range(10, (i) => ({ t: i, site: i % 2 ? 'A' : 'B' }));
  const y = rows.map(({ t, site }) => 2 * t + (site === 'A' ? 5 : 0));
  const fit = curveFit(({ t, site }, { a, b }) => a * t + (site === 'A' ? b : 0), rows, y);
  expect(gap(fit.params, { a: 2, b: 5 })).toBeLessThan(1e-8);
  expect(fit.predict({ t: 1, site: 'A' })).toBeCloseTo(7, 6);
  expect(fit.predict([{ t: 1, site: 'B' }])[0]).toBeCloseTo(2, 6);
  expect(
    curveFit(
      formula('a*t'),
      rows,
      rows.map(({ t }) => 3 * t),
    ).params.a,
  ).toBeCloseTo(3, 9);
  expect(
    curveFit(
      (row, [a]) => a * (row.t *= 2),
      rows,
      rows.map(({ t }) => 4 * t),
      { start: [1] },
    ).params[0],
  ).toBeCloseTo(2, 7);
});

describe('standard errors stand clear of noise', () => {
  const x = range(12, (i) => i / 3);
  const y = x.map((t) => 4 * Math.exp(-0.9 * t) + 0.05 * normal());
  const smooth = (t, { a, k }) => a * Math.exp(-k * t);
  /** Heun's method, with steps chosen by their error. */
  function integrated(t, { a, k }) {
    for (let time = 0, step = 0.1; time < t;) {
      const h = Math.min(step, t - time);
      const error = Math.abs((a * (k * h) ** 2) / 2);
      if (error < 1e-3) [a, time] = [a * (1 - k * h + (k * h) ** 2 / 2), time + h];
      step = Math.max(error < 1e-3 ? step * 1.3 : h / 2, 1e-3);
      if (step === 1e-3) return NaN;
    }
    return a;
  }
  const models = {
    'three decimals': (t, p) => Number(smooth(t, p).toFixed(3)),
    'six decimals': (t, p) => Number(smooth(t, p).toFixed(6)),
    'single precision': (t, p) => Math.fround(smooth(t, p)),
    jitter: (t, p) => smooth(t, p) + 1e-6 * Math.sin(1e9 * (p.a + 3 * p.k) * (t + 1)),
    'an adaptive solver': integrated,
  };
  const expected = curveFit(decay, x, y, { sigma: 0.05, absoluteSigma: true });

  test.each(Object.keys(models))('of %s', (name) => {
    const model = models[name];
    const fit = curveFit(model, x, y, { start: { a: 3, k: 1 }, sigma: 0.05, absoluteSigma: true });
    expect(fit.success).toBe(true);
    expect(gap(fit.stderr, expected.stderr)).toBeLessThan(0.03);
    const width = (of) => confidenceBand(of, [1]).upper[0] - of.predict(1);
    expect(width(fit) / width(expected)).toBeCloseTo(1, 1);
    const likelihood = maximumLikelihood((p) => total(x.map((t, i) => (model(t, p) - y[i]) ** 2 / 0.005)), {
      a: 3,
      k: 1,
    });
    expect(likelihood.success).toBe(true);
    expect(gap(likelihood.stderr, expected.stderr)).toBeLessThan(0.05);
  });
});
