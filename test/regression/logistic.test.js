import { logisticRegression } from 'nadir/regression';
import { normal, uniform } from 'nadir/stats';
import { describe, expect, it } from 'vitest';
import { hasProblems, readJson } from '../../conformance/problems.js';
import { expectNear } from '../support/near.js';

const group = [0, 0, 1, 1];
const outcome = [0, 1, 0, 1];
const counts = [30, 10, 15, 45];

describe('logisticRegression', () => {
  it.each([1e-9, 1, 1e9])("gives a 2 × 2 table's log odds ratio with Woolf's error, in units of %d", (unit) => {
    const model = logisticRegression(
      group.map((value) => value * unit),
      outcome,
      { weights: counts },
    );
    expect(model).toMatchObject({ success: true, warnings: [] });
    expectNear(model.params, [-Math.log(3), Math.log(9) / unit], 1e-12);
    expectNear(model.stderr, [Math.sqrt(2 / 15), Math.sqrt(2 / 9) / unit], 1e-7);
    expectNear([model.logLikelihood, model.predict(unit)], [75 * Math.log(0.75) + 25 * Math.log(0.25), 0.75], 1e-12);
    expect(model.summary).toMatch(/estimate +stderr +z/);
  });

  it.skipIf(!hasProblems)('reproduces the published iris model', () => {
    const { rows, y, params, stderr } = readJson('textbook.json').logistic;
    const model = logisticRegression(rows, y);
    expectNear([...model.params, ...model.stderr], [...params, ...stderr], 1e-7);
  });

  it.each([
    ['complete', [1, 2, 3, 4], [false, false, true, true]],
    ['with a tie on the boundary', [1, 2, 3, 3, 4, 5], [0, 0, 0, 1, 1, 1]],
    [
      'in one rare group',
      [
        [0.3, 0],
        [1.2, 0],
        [2.5, 0],
        [3.1, 0],
        [0.7, 0],
        [1.9, 1],
      ],
      [0, 1, 0, 1, 1, 1],
    ],
    ['by a single outcome', [1, 2, 3], [1, 1, 1]],
  ])('warns of separation that is %s', (_, rows, y) => {
    expect(logisticRegression(rows, y)).toMatchObject({
      success: false,
      status: 'unbounded',
      warnings: [expect.stringMatching(/Perfect separation/)],
      stderr: expect.arrayContaining([Infinity]),
    });
  });

  it('finds separation in one predictor exactly when the outcomes do not overlap', () => {
    for (let seed = 0; seed < 150; seed++) {
      const x = normal(5, 3).sample(12, { seed }).map(Math.round);
      const y = uniform()
        .sample(12, { seed: -1 - seed })
        .map((u, i) => u < 1 / (1 + Math.exp(5 - x[i])));
      const [ones, zeros] = [true, false].map((value) => x.filter((_, i) => y[i] === value));
      const overlaps = Math.min(...ones) < Math.max(...zeros) && Math.min(...zeros) < Math.max(...ones);
      expect(logisticRegression(x, y).status, `seed ${seed}`).toBe(overlaps ? 'converged' : 'unbounded');
    }
  });

  it('takes neither a far point nor a slight overlap for separation', () => {
    const [x, y] = [
      [1, 2, 3, 4, 5, 6],
      [0, 0, 1, 0, 1, 1],
    ];
    expectNear(logisticRegression([...x, 1e6], [...y, 1]).params, logisticRegression(x, y).params, 1e-8);
    expect(logisticRegression([1, 2, 3.49999, 3.5, 5, 6], y).success).toBe(true);
  });

  it.each([1e-6, 2])('balances the score against a penalty of %d, even under separation', (l2) => {
    const [x, y] = [
      [1, 2, 3, 5],
      [0, 0, 1, 1],
    ];
    const { params, predict, success } = logisticRegression(x, y, { l2 });
    const score = (term) => x.reduce((sum, value, i) => sum + term(value) * (y[i] - predict(value)), 0);
    expect([success, score(() => 1), score((value) => value)]).toEqual([
      true,
      expect.closeTo(0, 12),
      expect.closeTo(l2 * params[1], 12),
    ]);
  });

  it('names collinear columns and outcomes that are not 0 or 1', () => {
    const model = logisticRegression(
      group.map((value) => [value, 1 - value]),
      outcome,
      { weights: counts },
    );
    expect(model.warnings).toEqual([expect.stringMatching(/^x2 is collinear with intercept, x1/)]);
    expect(model.predict([0, 1])).toBeCloseTo(0.25, 12);
    expect(() => logisticRegression(group, [0, 1, 2, 1])).toThrow('y[2] must be 0 or 1');
  });
});
