import fc from 'fast-check';
import { Matrix } from 'nadir/linalg';
import { ols, polyfit, ridge } from 'nadir/regression';
import { normal } from 'nadir/stats';
import { describe, expect, it } from 'vitest';
import { hasProblems, readJson } from '../../conformance/problems.js';
import { scores } from '../../conformance/sets/regression.js';
import { expectNear } from '../support/near.js';

const x = [1, 2, 3, 4];
const y = [1, 3, 2, 6];
const randomRows = (rows, columns, seed) =>
  new Matrix(rows, columns, Float64Array.from(normal().sample(rows * columns, { seed }))).toArray();

describe('ols', () => {
  it('gives every statistic of a line that can be worked by hand', () => {
    // Sxx = 5, Sxy = 7 and Syy = 14. With 2 degrees of freedom, P(|T| > t) = 1 − t / √(t² + 2).
    const model = ols(x, y, { level: 0.9 });
    expectNear(model.params, [-0.5, 1.4], 1e-15);
    expectNear(model.covariance.flat(), [3.15, -1.05, -1.05, 0.42], 1e-14);
    expectNear(model.residuals, [0.1, 0.7, -1.7, 0.9], 1e-15);
    const { rSquared, adjustedRSquared, fStatistic, fPValue, residualSd, p, aic, bic } = model;
    const deviance = 4 * Math.log(2.1 * Math.PI * Math.E);
    expectNear([rSquared, adjustedRSquared, fStatistic, residualSd], [0.7, 0.55, 14 / 3, Math.sqrt(2.1)], 1e-14);
    expectNear(
      [fPValue, p[1], aic, bic],
      [1 - 0.7 ** 0.5, 1 - 0.7 ** 0.5, deviance + 4, deviance + Math.log(16)],
      1e-14,
    );
    expect(model.intervals[1][1]).toBeCloseTo(1.4 + Math.sqrt((0.42 * 1.62) / 0.19), 12);
    expect(model.summary).toMatch(/x1 +1\.4 +0\.648 +2\.16 +0\.163/);
    expect(structuredClone(model).params).toEqual(model.params);
  });

  it('measures R² about 0 when there is no intercept', () => {
    const { params, rSquared } = ols(x, y, { intercept: false });
    expectNear([...params, rSquared], [37 / 30, 37 ** 2 / 1500], 1e-15);
  });

  it.skipIf(!hasProblems)('reproduces the published example', () => {
    const example = readJson('textbook.json').ols;
    const model = ols(example.rows, example.y);
    for (const field of ['params', 'stderr', 't', 'p', 'intervals', 'rSquared', 'aic', 'bic']) {
      expectNear([model[field]].flat(2), [example[field]].flat(2), 1e-11);
    }
  });

  it.skipIf(!hasProblems)("keeps the digits of NIST's estimates and standard errors", () => {
    for (const { label, value, atLeast } of scores()) expect(value, label).toBeGreaterThanOrEqual(atLeast);
  });

  it('weighs a row as its repeats, and leaves out a weight of 0', () => {
    const weighted = ols([...x, 9], [...y, 100], { weights: [2, 1, 1, 1, 0] });
    expectNear(weighted.params, ols([...x, 1], [...y, 1]).params, 1e-14);
    const rescaled = ols(x, y, { weights: [14, 7, 7, 7] });
    expectNear([...weighted.stderr, weighted.aic, weighted.dof], [...rescaled.stderr, rescaled.aic, 2], 1e-13);
  });

  it('gives the same t in any units', () => {
    const units = fc.array(
      fc.integer({ min: -120, max: 120 }).map((k) => 10 ** k),
      { minLength: 4, maxLength: 4 },
    );
    const property = fc.property(fc.nat(), units, (seed, unit) => {
      const [rows, response] = [randomRows(12, 3, seed), normal().sample(12, { seed: seed + 1 })];
      const scaled = ols(
        rows.map((row) => row.map((value, j) => value * unit[j])),
        response.map((value) => value * unit[3]),
      );
      expectNear(scaled.t, ols(rows, response).t, 1e-9);
    });
    fc.assert(property, { seed: 1 });
  });

  it.each([20, 5000])('names collinear columns among %d rows, and fits as if they were not there', (count) => {
    const rows = randomRows(count, 3, 1).map(([a, b, c]) => [1e6 + a, 1e6 + b, c]);
    const response = normal().sample(count, { seed: 2 });
    const padded = rows.map(([a, b, c]) => [a, b, 0.3 * a - 0.3 * b, 0, c, 0.1]);
    const model = ols(padded, response, { names: ['a', 'b', 'gap', 'none', 'c', 'level'] });
    const plain = ols(rows, response);
    expect(model.warnings.map((warning) => warning.split(/\.|, so/)[0])).toEqual([
      'gap is collinear with a, b',
      'none is 0 in every row',
      'level is collinear with intercept',
    ]);
    expect(model.stderr.map(Number.isFinite)).toEqual([false, false, false, false, false, true, false]);
    expectNear([model.t[5], model.rank, model.predict(padded[0])], [plain.t[3], 4, plain.predict(rows[0])], 1e-7);
  });

  it('has no errors without a spare row, and none to speak of for exact data', () => {
    expect(
      ols(
        [
          [1, 2, 4],
          [3, 1, 1],
        ],
        [1, 2],
      ),
    ).toMatchObject({ rank: 2, dof: 0, stderr: [Infinity, Infinity, Infinity, Infinity] });
    expect(ols(x, [3, 5, 7, 9])).toMatchObject({ params: [1, 2], rSquared: 1, fPValue: expect.closeTo(0, 30) });
    expect(ols(x, [2, 2, 2, 2]).p[0]).toBeCloseTo(0, 30);
    expect(ols([0, 0, 0], [1, 2, 3], { intercept: false })).toMatchObject({ params: [0], rank: 0 });
  });

  it('predicts in the form that it was fitted in', () => {
    const [fromList, fromRows] = [ols(x, [3, 5, 7, 9]), ols(Matrix.from(x.map((u) => [u])), [3, 5, 7, 9])];
    expect([fromList.predict(5), fromList.predict([5]), fromList.predict([])]).toEqual([11, [11], []]);
    expect([fromRows.predict([5]), fromRows.predict([[5], [NaN]])]).toEqual([11, [11, NaN]]);
    expect(() => fromRows.predict([5, 6])).toThrow(/must have 1 predictor/);
  });

  it('names bad input', () => {
    expect(() => ols(x, [1, 2])).toThrow('y must have length 4');
    expect(() => ols([[1], [NaN]], [1, 2])).toThrow('rows[1][0]');
    expect(() => ols(x, y, { weights: [1, -1, 1, 1] })).toThrow('weights[1]');
    expect(() => ols(x, y, { names: ['a', 'b'] })).toThrow(/names must have/);
    expect(() => ols(x, y, { intercpt: false })).toThrow(/Did you mean "intercept"/);
  });
});

describe('polyfit', () => {
  it('reproduces the published cubic, in rising powers', () => {
    const { params } = polyfit([0, 1, 2, 3, 4, 5], [0, 0.8, 0.9, 0.1, -0.8, -1], 3);
    expectNear(params, [-0.03968254, 1.69312169, -0.81349206, 0.08703704], 1e-7);
  });

  it.each([true, false])('is ols on the powers, with intercept %s', (intercept) => {
    const [points, response] = [normal(2).sample(15), normal().sample(15, { seed: 1 })];
    const options = { intercept, weights: points.map(Math.exp) };
    const [model, plain] = [
      polyfit(points, response, 3, options),
      ols(
        points.map((u) => [u, u * u, u ** 3]),
        response,
        options,
      ),
    ];
    for (const field of ['params', 'p', 'covariance', 'fStatistic', 'aic'])
      expectNear([model[field]].flat(2), [plain[field]].flat(2), 1e-10);
    expect(model.predict(2)).toBeCloseTo(plain.predict([2, 4, 8]), 12);
  });

  it('fits and predicts far from the origin', () => {
    const years = Array.from({ length: 21 }, (_, i) => 2000 + i);
    const model = polyfit(
      years,
      years.map((year) => (year - 2003) ** 7),
      7,
    );
    expectNear(
      model.params,
      [1, 7, 21, 35, 35, 21, 7, 1].map((count, k) => count * (-2003) ** (7 - k)),
      1e-14,
    );
    expectNear([model.predict(2023)], [20 ** 7], 1e-14);
  });

  it('says when the degree is too high, or is no degree', () => {
    expect(polyfit([1, 1, 2, 2], y, 2).warnings).toEqual([expect.stringMatching(/x\^2 cannot be told/)]);
    expect(polyfit(x, y, 0).params).toEqual([3]);
    expect(() => polyfit(x, y, 1.5)).toThrow(/degree must be an integer/);
  });
});

describe('ridge', () => {
  it('shrinks the slope to Sxy / (Sxx + alpha), and not the intercept', () => {
    expectNear(ridge(x, y, { alpha: 2 }).params, [0.5, 1], 1e-15);
    expectNear(ridge(x, y, { alpha: 0 }).params, [-0.5, 1.4], 1e-15);
    expect(() => ridge(x, y, { alpha: -1 })).toThrow(/alpha/);
  });

  it('is stationary with more predictors than rows', () => {
    const rows = randomRows(4, 9, 3);
    const { params, residuals, warnings } = ridge(rows, y);
    expectNear(
      params.slice(1),
      rows[0].map((_, j) => rows.reduce((sum, row, i) => sum + row[j] * residuals[i], 0)),
      1e-12,
    );
    expect(warnings).toEqual([]);
  });
});
