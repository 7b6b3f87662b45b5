import { describe, expect, test } from 'vitest';
import * as later from '../../src/async.ts';
import { curveFit, curveFitEach, formula } from '../../src/index.ts';
import { namedModel } from '../../src/models.ts';
import { confidenceBand, derived, fitReport, profileIntervals } from '../../src/stats.ts';
import * as steps from '../../src/steps.ts';
import { columnsOf, gap, hasReferences, noise, range, reference, total } from './laboratory.js';

const decay = formula('a*exp(-k*x) + c');
const decayAt = (x, { a, k, c }) => a * Math.exp(-k * x) + c;
const rough = { a: 1, k: 1, c: 0 };

/** Decays with one rate, their rows interleaved. */
function decays(count, points = 12) {
  const { normal } = noise(count);
  const groups = range(count * points, (i) => `g${i % count}`);
  const x = range(count * points, (i) => Math.floor(i / count) / 2);
  const y = x.map((t, i) => decayAt(t, { a: 2 + (i % count), k: 0.7, c: Math.sin(i % count) }) + 0.05 * normal());
  return { x, y, groups };
}

describe.skipIf(!hasReferences)('groups, beside lmfit and R', () => {
  test('two herbicides share a top and a bottom', () => {
    const { file, reference: expected } = reference('Groups');
    const { Dose, DryMatter, Herbicide } = columnsOf(file);
    const model = formula('bottom + (top - bottom)/(1 + (Dose/ec50)^hill)');
    const fit = curveFit(model, { Dose }, DryMatter, {
      groups: Herbicide,
      shared: ['top', 'bottom'],
      bounds: { hill: [0, null] },
    });
    const renamed = (record) =>
      Object.fromEntries(Object.entries(record).map(([name, value]) => [name.replace(/_(.*)/, '[$1]'), value]));
    expect(fit.success).toBe(true);
    expect(fit.dof).toBe(expected.dof);
    expect(fit.chiSquare).toBeCloseTo(expected.sumOfSquares, 7);
    expect(gap(fit.params, renamed(expected.params))).toBeLessThan(1e-4);
    expect(gap(fit.stderr, renamed(expected.stderr))).toBeLessThan(1e-3);
  });

  test('twelve subjects are fitted one by one', () => {
    const { also } = reference('Groups');
    const { Dose, Time, conc, Subject } = columnsOf(also.file);
    const start = { ka: 1.5, ke: 0.1, V: 0.5 };
    const fits = curveFitEach(formula(also.formula), { Dose, Time }, conc, { groups: Subject, start });
    for (const [label, expected] of Object.entries(also.reference))
      expect(gap({ ...fits[label].params, sumOfSquares: fits[label].chiSquare }, expected)).toBeLessThan(1e-4);
  });
});

describe('a fit with groups', () => {
  test.each([
    [3, decay],
    [3, decayAt],
    [20, decay],
    [20, decayAt],
  ])('of %d curves is the fit with indicator columns (%#)', (count, model) => {
    const { x, y, groups } = decays(count);
    const start = [...range(count, () => 3), 1, ...range(count, () => 0)];
    const rows = x.map((t, i) => [t, i % count]);
    const flat = curveFit(([t, g], p) => p[g] * Math.exp(-p[count] * t) + p[count + 1 + g], rows, y, { start });
    const fit = curveFit(model, x, y, {
      groups,
      shared: ['k'],
      start: count > 3 && model !== decay ? rough : undefined,
    });
    expect(fit.success).toBe(true);
    expect(fit.dof).toBe(flat.dof);
    expect(gap(Object.values(fit.params), flat.params)).toBeLessThan(1e-4);
    expect(gap(Object.values(fit.stderr), flat.stderr)).toBeLessThan(1e-4);
    expect(gap(fit.covariance.flat(), flat.covariance.flat())).toBeLessThan(1e-3);
    expect(fit.predict(1.5, 'g1')).toBeCloseTo(flat.predict([1.5, 1]), 5);
    expect(confidenceBand(fit, [1.5], { group: 'g1' }).upper[0]).toBeCloseTo(
      confidenceBand(flat, [[1.5, 1]]).upper[0],
      5,
    );
    expect(gap(derived(fit, 'a[g0]/a[g2]').interval, derived(flat, (p) => p[0] / p[2]).interval)).toBeLessThan(1e-5);
    expect(derived(fit, 'a/k', { group: 'g1' }).stderr).toBeCloseTo(derived(flat, (p) => p[1] / p[count]).stderr, 5);
    if (count < 5) expect(gap(profileIntervals(fit).k, profileIntervals(flat)[count])).toBeLessThan(1e-6);
    expect(JSON.parse(JSON.stringify(fit)).covariance).toHaveLength(2 * count + 1);
    expect(fitReport(fit)).toContain('a[g2]');
  });

  test('calls the model in proportion to the number of groups', () => {
    const [few, many] = [20, 200].map((count) => {
      const { x, y, groups } = decays(count);
      let calls = 0;
      const fit = curveFit((t, p) => (calls++, decayAt(t, p)), x, y, {
        groups,
        shared: ['k'],
        start: { a: 1, k: 1, c: 0 },
      });
      expect(fit.success).toBe(true);
      expect(Math.abs(fit.params.k - 0.7)).toBeLessThan(4 * fit.stderr.k);
      return calls;
    });
    expect(many / few).toBeLessThan(15);
  });

  test.each([3, 20])('of %d curves takes starts, bounds and fixed values for one group or for all', (count) => {
    const { x, y, groups } = decays(count);
    const options = {
      start: { a: 1, k: 1, c: 0, 'c[g1]': 0.8 },
      fixed: ['c[g1]'],
      bounds: { a: [0, 50], 'a[g2]': [0, 3.9] },
    };
    const fit = curveFit(decay, x, y, { groups, shared: ['k'], ...options });
    expect(fit.success).toBe(true);
    expect([fit.params['c[g1]'], fit.stderr['c[g1]'], fit.params['a[g2]']]).toEqual([0.8, 0, 3.9]);
    // The residuals are orthogonal to the derivative by the shared rate.
    const slopes = x.map((t, i) => fit.residuals[i] * t * fit.params[`a[${groups[i]}]`] * Math.exp(-fit.params.k * t));
    expect(Math.abs(total(slopes))).toBeLessThan(1e-6 * total(slopes.map(Math.abs)));
  });

  test.each([3, 20])('of %d curves with nothing shared has the parameters of separate fits', (count) => {
    const { x, y, groups } = decays(count);
    const fit = curveFit(decay, x, y, { groups, start: rough });
    expect(fit.success).toBe(true);
    expect(fit.params['k[g2]']).toBeCloseTo(curveFitEach(decay, x, y, { groups, start: rough }).g2.params.k, 7);
  });

  test.each([3, 20])('of %d curves says which parameters are not determined', (count) => {
    const { x, y, groups } = decays(count);
    const fit = curveFit(formula('s*a*exp(-k*x) + c'), x, y, {
      groups,
      shared: ['k', 's'],
      start: { s: 1, a: 1, k: 1, c: 0 },
    });
    expect([fit.rank, fit.stderr.s, fit.stderr['a[g1]']]).toEqual([2 * count + 1, Infinity, Infinity]);
    expect(fit.stderr.k / curveFit(decay, x, y, { groups, shared: ['k'], start: rough }).stderr.k).toBeCloseTo(1, 1);
  });

  test.each([3, 17])('of %d curves runs under every driver, and can be stopped', async (count) => {
    const { x, y, groups } = decays(count);
    const options = { groups, shared: ['k'], start: { a: 1, k: 1, c: 0 } };
    const { k } = curveFit(decay, x, y, options).params;
    expect(
      (await later.curveFit(async (t, p) => decayAt(t, p), x, y, { ...options, concurrency: 3 })).params.k,
    ).toBeCloseTo(k, 6);
    expect([...steps.curveFit(decay, x, y, options)].at(-1).x.k).toBeCloseTo(k, 6);
    const stopped = curveFit(decay, x, y, { ...options, maxIterations: 1 });
    expect(stopped.status).toBe('max-iterations');
    expect(stopped.chiSquare).toBeLessThan(total(x.map((t, i) => (y[i] - Math.exp(-t)) ** 2)));
  });

  test('gives a named model its conventional form', () => {
    const { normal } = noise(1);
    const groups = range(24, (i) => i % 2);
    const x = groups.map((_, i) => 1.7 ** ((i >> 1) - 5));
    const y = x.map((dose, i) => 1 + 4 / (1 + ((1 + groups[i]) / dose) ** 2) + 0.02 * normal());
    const start = { bottom: 5, top: 1, ec50: 1, hill: -2 };
    const { params } = curveFit(namedModel('dose-response'), x, y, { groups, shared: ['top', 'bottom'], start });
    expect(gap(params, { bottom: 1, top: 5, 'ec50[1]': 2, 'hill[0]': 2 })).toBeLessThan(0.05);
  });

  test('names what is wrong with its input', () => {
    const { x, y, groups } = decays(3);
    expect(() => curveFit(decay, x, y, { groups: groups.with(0, 'lone') })).toThrow(/"lone" has too few rows: 1 for 3/);
    expect(() => curveFit(decay, x, y, { groups, shared: ['kk'] })).toThrow(/shared names "kk"/);
    expect(() => curveFit(decay, x, y, { groups, bounds: { kk: [0, 1] } })).toThrow(/bounds names "kk"/);
    expect(() => curveFit(decay, x, y, { groups, start: { 'a[g9]': 1 } })).toThrow(/"a\[g9\]"/);
    expect(() => curveFit(decay, x, y, { groups: groups.slice(1) })).toThrow(/groups/);
    expect(() => curveFit(decay, x, y, { groups: groups.with(4, null) })).toThrow(/groups is NaN in row 4/);
    expect(() => curveFit(decay, x, y, { shared: ['k'] })).toThrow(/needs the option groups/);
    const fit = curveFit(decay, x, y, { groups: groups.with(4, null), nanPolicy: 'omit' });
    expect(fit.residuals).toHaveLength(x.length - 1);
    expect(() => fit.predict(1)).toThrow(/name one/);
    expect(() => derived(fit, '1/k')).toThrow(/Write k\[g0\]/);
  });
});

describe('curveFitEach', () => {
  const { x, y, groups } = decays(3);
  const start = { a: 1, k: 1, c: 0 };

  test.each([curveFitEach, later.curveFitEach])('goes on after a group fails (%#)', async (each) => {
    const model = (t, p) => {
      if (t < 0) throw new Error('negative time');
      return decayAt(t, p);
    };
    const labels = groups.with(0, 'lone').with(3, 'empty');
    const fits = await each(model, x.with(1, -1), y.with(3, NaN), { groups: labels, start, nanPolicy: 'omit' });
    expect(fits.lone.message).toMatch(/1 usable row, too few for 3/);
    expect(fits.g1.message).toMatch(/negative time/);
    expect([fits.lone, fits.empty, fits.g1].map((fit) => [fit.success, fit.params.k])).toEqual(
      range(3, () => [false, NaN]),
    );
    const own = (values) => values.filter((_, i) => i % 3 === 2);
    expect(fits.g2.params).toEqual(curveFit(decayAt, own(x), own(y), { start }).params);
  });

  test('throws on misuse', () => {
    expect(() => curveFitEach(decay, x, y)).toThrow(/needs the option groups/);
    expect(() => curveFitEach(decay, x, y, { groups, shared: ['k'] })).toThrow(/shares no parameters/);
    expect(() => curveFitEach(() => 'text', x, y, { groups, start })).toThrow(TypeError);
  });
});
