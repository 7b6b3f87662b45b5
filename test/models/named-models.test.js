import { curveFit } from 'nadir';
import { namedModel } from 'nadir/models';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { listModels } from '../../src/models/named-model.ts';
import { rankModels } from '../../src/models/rank.ts';
import { cases, spaced } from './cases.js';

function expectParams(fit, truth, tolerance = 1e-6) {
  expect(fit.success).toBe(true);
  expect(Object.keys(fit.params)).toEqual(Object.keys(truth));
  for (const name in truth) expect(Math.abs(fit.params[name] / truth[name] - 1), name).toBeLessThan(tolerance);
}

test('every model of the catalogue has a case', () => {
  expect(cases.map(([name]) => name)).toEqual(expect.arrayContaining(listModels().map(({ name }) => name)));
});

describe.each(cases)('%s', (name, x, truth, curve) => {
  const model = namedModel(name);
  const y = x.map(curve ?? ((at) => model.value({ ...truth, x: at })));

  test('finds its parameters, in conventional form', () => expectParams(curveFit(model, x, y), truth));

  test.each([
    [1e-9, 1e7],
    [1e6, 1e-12],
  ])('finds the same curve with x times %d and y times %d', (xUnit, yUnit) => {
    const fit = curveFit(
      model,
      { time: x.map((at) => at * xUnit) },
      y.map((value) => value * yUnit),
    );
    expect(fit.success).toBe(true);
    expect(Math.sqrt(fit.chiSquare) / yUnit).toBeLessThan(1e-7 * Math.hypot(...y));
  });
});

const x = spaced(0, 20, 201);
const noisy = (curve, size) => {
  const random = new Random(7);
  return x.map((at) => curve(at) + size * random.normal());
};

describe('a fit of a named model', () => {
  const falling = (dose) => 5 + 90 / (1 + (dose / 2) ** 1.5);

  test('ends in conventional form from a start in another', () => {
    const start = { bottom: 90, top: 10, ec50: 3, hill: 1 };
    expectParams(curveFit(namedModel('dose-response'), x, x.map(falling), { start }), {
      bottom: 5,
      top: 95,
      ec50: 2,
      hill: -1.5,
    });
    const wave = curveFit(
      namedModel('sine'),
      x,
      x.map((at) => 1 + 3 * Math.sin(at + 0.5)),
      { start: { amplitude: -3, period: 6.3, phase: 41.3, offset: 1 } },
    );
    expectParams(wave, { amplitude: 3, period: 2 * Math.PI, phase: 0.5, offset: 1 });
  });

  test('keeps a fixed value, though the conventional form would change it', () => {
    const fit = curveFit(namedModel('dose-response'), x, x.map(falling), { start: { hill: 1.5 }, fixed: ['hill'] });
    expectParams(fit, { bottom: 95, top: 5, ec50: 2, hill: 1.5 });
  });

  test('takes the caller’s bounds in place of its own', () => {
    const fit = curveFit(namedModel('dose-response'), x, x.map(falling), { bounds: { ec50: [3, 9] } });
    expect(fit.params.ec50).toBe(3);
  });

  test('is not led astray by an outlier under a robust loss', () => {
    const y = x.map((at) => 1 + 9 * Math.exp(-at / 4)).with(45, 3000);
    const fit = curveFit(namedModel('exponential-decay'), x, y, { loss: 'cauchy' });
    expectParams(fit, { amplitude: 9, tau: 4, offset: 1 }, 1e-3);
  });

  test('finds a wave of thousands of periods', () => {
    const times = spaced(0, 3000, 30001);
    const fit = curveFit(
      namedModel('sine'),
      times,
      times.map((at) => 1 + Math.sin(9 * at + 1)),
    );
    expectParams(fit, { amplitude: 1, period: (2 * Math.PI) / 9, phase: 1, offset: 1 });
  });

  test('refuses a negative dose', () => {
    expect(() => curveFit(namedModel('dose-response'), x.with(0, -9), x)).toThrow(/x holds -9.*logistic-step/);
  });

  test('shares parameters between groups, and derives quantities for each', () => {
    const bell = (height) => (at) => height * Math.exp(-((at - 8) ** 2) / 2);
    const groups = [...x.map(() => 'a'), ...x.map(() => 'b')];
    const fit = curveFit(namedModel('gaussian'), [...x, ...x], [...x.map(bell(2)), ...x.map(bell(5))], {
      groups,
      shared: ['sigma'],
    });
    expect(fit.derived['area[b]'].value).toBeCloseTo(5 * Math.sqrt(2 * Math.PI), 7);
  });

  test.each(['gaussian', 'lorentzian', 'voigt', 'pseudo-voigt', 'skewed-gaussian', 'lognormal'])(
    'gives the width and area of a %s, with the errors that differences of a quadrature give',
    (name) => {
      const model = namedModel(name);
      const truth = cases.find(([other]) => other === name)[2];
      const fit = curveFit(
        model,
        x,
        noisy((at) => model.value({ ...truth, x: at }), 0.02),
      );
      // The angle maps the whole line to an interval.
      const angles = spaced(-1.5707, 1.5707, 8001);
      const places = angles.map((angle) => truth.center + Math.tan(angle));
      const measure = (params) => {
        const heights = places.map((at) => model.value({ ...params, x: at }) || 0);
        const area =
          heights.reduce((sum, height, i) => sum + height / Math.cos(angles[i]) ** 2, 0) * (angles[1] - angles[0]);
        const half = Math.max(...heights.map(Math.abs)) / 2;
        const excess = heights.map((height) => Math.abs(height) - half);
        const edges = places.flatMap((at, i) =>
          excess[i] * excess[i + 1] < 0 ? at + ((places[i + 1] - at) * excess[i]) / (excess[i] - excess[i + 1]) : [],
        );
        return { area, fwhm: edges[1] - edges[0] };
      };
      const here = measure(fit.params);
      const moved = model.parameters.map((key) =>
        measure({ ...fit.params, [key]: fit.params[key] + 0.1 * fit.stderr[key] }),
      );
      for (const quantity of ['fwhm', 'area']) {
        const slopes = moved.map((there) => 10 * (there[quantity] - here[quantity]));
        const variance = fit.correlation
          .flatMap((row, i) => row.map((value, j) => slopes[i] * value * slopes[j]))
          .reduce((a, b) => a + b);
        expect(fit.derived[quantity].value / here[quantity]).toBeCloseTo(1, 3);
        expect(fit.derived[quantity].stderr / Math.sqrt(variance)).toBeCloseTo(1, 1);
      }
    },
  );
});

test.each([
  ['gausian', /Unknown model "gausian". The nearest are: gaussian/],
  ['decay', /exponential-decay, biexponential-decay/],
  ['0*gaussian', /Cannot read the model/],
  ['gaussian +', /Cannot read the model/],
  ['line + constant', /several polynomials/],
  [3, /must be a string/],
])('refuses the name %j', (name, message) => expect(() => namedModel(name)).toThrow(message));

test('refuses several predictors, and a parameter that it lacks', () => {
  expect(() => curveFit(namedModel('line'), { a: x, b: x }, x)).toThrow(/one predictor/);
  expect(() => curveFit(namedModel('line'), x, x, { start: { slop: 1 } })).toThrow(/"slop"/);
});

describe('rankModels', () => {
  test('puts the true model first, by the corrected AIC', () => {
    const y = noisy((at) => 1 + 4 * Math.exp(-at / 3), 0.05);
    const { ranked, rivals } = rankModels(x, y, { models: ['line', 'exponential-decay', 'quadratic'] });
    expect(ranked.map(({ name }) => name)).toEqual(['exponential-decay', 'quadratic', 'line']);
    const aicc = 201 * (Math.log((2 * Math.PI * ranked[0].fit.chiSquare) / 201) + 1) + 8 + 40 / 196;
    expect(ranked[0].aicc).toBeCloseTo(aicc, 8);
    expect(rivals).toEqual([]);
  });

  test('says when the data cannot tell models apart', () => {
    const y = noisy((at) => 100 + 0.1 * at, 0.5);
    expect(rankModels(x, y, { models: ['line', 'exponential'] }).message).toMatch(/cannot tell it from/);
  });

  test('takes the simplest of the models that fit exactly', () => {
    expect(
      rankModels(
        x,
        x.map((at) => 1 + 2 * at),
        { models: ['cubic', 'line', 'quadratic'] },
      ).ranked[0].name,
    ).toBe('line');
  });
});
