import { curveFit, formula } from 'nadir';
import { plotFit } from 'nadir/plot';
import { describe, expect, test } from 'vitest';
import { expectPlaces, read } from './picture.js';

// The line 1 + 2x, with residuals that are orthogonal to it: their variance is 10/3, and Σ(x − 2)² is 10.
const x = [0, 1, 2, 3, 4];
const residuals = [1, -2, 0, 2, -1];
const y = x.map((value, i) => 1 + 2 * value + residuals[i]);
const line = (options) => curveFit(formula('a + b*x'), x, y, options);
const zip = (left, right) => left.map((value, i) => [value, right[i]]);

describe('plotFit', () => {
  test('puts the points, the curve and the residuals where the axes say they are', () => {
    const picture = read(plotFit(line()));
    expectPlaces(picture.places('points'), zip(x, y));
    expectPlaces(picture.places('points', { panel: 1 }), zip(x, residuals));
    const curve = picture.places('curve');
    expectPlaces(
      curve,
      curve.map(([at]) => [at, 1 + 2 * at]),
    );
  });

  test("draws the textbook's band of a straight line", () => {
    const studentT = 2.353363;
    const band = read(plotFit(line(), { level: 0.9 })).places('band');
    expectPlaces(
      band.map(([at, limit]) => [Math.abs(limit - 1 - 2 * at)]),
      band.map(([at]) => [studentT * Math.sqrt((10 / 3) * (1 / 5 + (at - 2) ** 2 / 10))]),
    );
  });

  test('draws error bars of one sigma, and residuals in sigmas', () => {
    const picture = read(plotFit(line({ sigma: 0.5 })));
    expectPlaces(
      picture.places('error-bars'),
      x.flatMap((at, i) => [
        [at, y[i] - 0.5],
        [at, y[i] + 0.5],
      ]),
    );
    expectPlaces(
      picture.places('points', { panel: 1 }),
      zip(
        x,
        residuals.map((residual) => 2 * residual),
      ),
      0.04,
    );
  });

  test('leaves out the band and the residuals when asked', () => {
    const picture = read(plotFit(line(), { band: false, residuals: false }));
    expect(picture.places('band')).toEqual([]);
    expect(picture.all('.panel')).toHaveLength(1);
  });

  test('counts the points that a log axis cannot show', () => {
    const picture = read(plotFit(line(), { logX: true, logY: true }));
    expectPlaces(picture.places('points', { logX: true, logY: true }), zip(x, y).slice(1));
    expect(picture.legend).toContain('1 point ≤ 0 left out');
  });

  test.each([1e-150, 1e-9, 1e12, 1e150])('labels data in units of %d', (unit) => {
    const scaled = (list) => list.map((value) => value * unit);
    const fit = curveFit((at, [a, b]) => a + b * at, scaled(x), scaled(y), { start: [unit, 1] });
    const places = read(plotFit(fit)).places('points');
    expectPlaces(
      places.map((place) => place.map((value) => value / unit)),
      zip(x, y),
    );
  });

  test('draws observed against fitted values for several predictors', () => {
    const z = [1, 0, 0, 0, 1];
    const picture = read(plotFit(curveFit(formula('a + b*x + c*z'), { x, z }, y)));
    expectPlaces(
      picture.places('points'),
      zip(
        x.map((at) => 1 + 2 * at),
        y,
      ),
    );
    expect(picture.texts).toEqual(expect.arrayContaining(['observed', 'fitted']));
  });

  test('keeps a million points small, and their one outlier in sight', () => {
    const many = Float64Array.from({ length: 1e6 }, (_, i) => i / 1e5);
    const noisy = many.map((at, i) => (i === 700_000 ? 30 : at + 5 * Math.sin(i * i)));
    const svg = plotFit(curveFit(formula('a*x'), many, noisy, { start: { a: 1 } }));
    expect(svg.length).toBeLessThan(150_000);
    const places = read(svg).places('points');
    expectPlaces(
      places.filter(([, value]) => value > 16),
      [[7, 30]],
      0.05,
    );
  });

  test('keeps text as text', () => {
    const text = '</text><script>"a" &amp; b</script>';
    const svg = plotFit(curveFit(formula('a*`<b>`'), { '<b>': x }, y), { title: text, yLabel: 'bell\u0007\ud800' });
    const picture = read(svg);
    expect(picture.all('script, b')).toEqual([]);
    expect(picture.texts).toEqual(expect.arrayContaining([text, '<b>', 'bell  ']));
  });

  test('stands alone, and is the same each time', () => {
    const svg = plotFit(line());
    expect(svg).toMatch(/^<svg xmlns="http:\/\/www.w3.org\/2000\/svg"/);
    expect(svg).not.toMatch(/<style| style=| id=/);
    expect(plotFit(line())).toBe(svg);
  });

  test('says when there is no band, or the fit did not converge', () => {
    const exact = curveFit(formula('a + b*x'), [0, 1], [1, 3]);
    expect(read(plotFit(exact)).legend).toContain('no band: errors undetermined');
    const cut = curveFit(formula('exp(b*x)'), x, y, { start: { b: 5 }, maxIterations: 1 });
    expect(read(plotFit(cut)).legend).toContain('not converged: max-iterations');
  });

  test('refuses a copy of a fit, and wrong options', () => {
    expect(() => plotFit({ ...line() })).toThrow(/very result that curveFit returned/);
    expect(() => plotFit(line(), { logy: true })).toThrow(/Did you mean "logY"/);
    expect(() => plotFit(line(), { width: 10 })).toThrow(RangeError);
  });
});
