import { crossValidate, ols, pipeline, ridge, standardScaler } from 'nadir/regression';
import { expect, it } from 'vitest';
import { hasProblems, readJson } from '../../conformance/problems.js';
import { expectNear } from '../support/near.js';

const x = [1, 2, 3, 4, 5, 6, 7];
const y = [2, 3, 7, 7, 11, 12, 16];

it('standardScaler scales new rows as the old, and leaves a constant column its size', () => {
  const scaler = standardScaler([
    [1, 10, 0.3],
    [3, 30, 0.1 + 0.2],
  ]);
  expect(scaler.scale).toEqual([1, 10, 1]);
  expect(scaler.transform([[2, 40, 1.3]])).toEqual([[0, 2, 1]]);
});

it('a pipeline predicts from rows in their own units', () => {
  const fitted = pipeline(standardScaler, ols)(x, y);
  expectNear([fitted.predict(9), ...fitted.predict([0])], ols(x, y).predict([9, 0]), 1e-13);
  expect(fitted.model.params[0]).toBeCloseTo(58 / 7, 13);
  expect(() => pipeline(ols, standardScaler)(x, y)).toThrow(/transform of step 1/);
});

it('each step sees only the training rows of its fold', () => {
  const seen = [];
  const scaler = (rows) => (seen.push(rows.join('')), standardScaler(rows));
  crossValidate(pipeline(scaler, ridge), x, y, { folds: 3 });
  expect(seen).toEqual(['4567', '12367', '12345']);
});

it('leaving one out gives each residual over one less its leverage, shuffled or not', () => {
  const { residuals } = ols(x, y);
  const expected = x.map((value, i) => y[i] - residuals[i] / (1 - 1 / 7 - (value - 4) ** 2 / 28));
  for (const seed of [undefined, 1])
    expectNear(crossValidate(ols, x, y, { folds: 7, seed }).predictions, expected, 1e-12);
});

it('a seed shuffles the folds, and a score is given the held-out outcomes', () => {
  const scoresOf = (options) => crossValidate(ols, x, y, { folds: 7, score: ([actual]) => actual, ...options }).scores;
  expect(scoresOf({})).toEqual(y);
  expect(scoresOf({ seed: 1 })).not.toEqual(y);
  expect(scoresOf({ seed: 1 })).toEqual(scoresOf({ shuffle: true, seed: 1 }));
  expect(() => scoresOf({ folds: 8 })).toThrow(/at most the 7 rows/);
});

it.skipIf(!hasProblems)('scaled ridge regression has the published error on the diabetes data', () => {
  const example = readJson('textbook.json').ridge;
  const { scores, mean } = crossValidate(pipeline(standardScaler, ridge), example.rows, example.y);
  expectNear(scores, example.foldMse, 1e-10);
  expect(mean).toBeCloseTo(2993.6, 1);
});
