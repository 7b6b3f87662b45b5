import fc from 'fast-check';
import { isotonicRegression } from 'nadir';
import { describe, expect, it } from 'vitest';
import { dot, expectNear, fill, forAll, seeds, uniform } from '../linalg/matrices.js';

/** The solution in closed form: the greatest, over starts, of the least, over ends, of the weighted means. */
function maxMinFormula(y, weights) {
  const mean = (from, to) => {
    const some = weights.slice(from, to + 1);
    return dot(some, y.slice(from)) / some.reduce((sum, weight) => sum + weight);
  };
  return y.map((_, i) =>
    Math.max(...fill(i + 1, y.length - i, (from, more) => mean(from, i + more)).map((means) => Math.min(...means))),
  );
}

describe('isotonicRegression', () => {
  it('agrees with the max-min formula, rising and falling, for weights of any size', () => {
    forAll(fc.integer({ min: 1, max: 15 }), seeds, fc.constantFrom(1, -1), (size, seed, sign) => {
      const [y, exponents] = fill(2, size, uniform(seed));
      const weights = exponents.map((exponent) => 10 ** (9 * exponent));
      const result = isotonicRegression(y, { weights, increasing: sign > 0 });
      const signed = (values) => values.map((value) => sign * value);
      expect(result.success).toBe(true);
      expectNear([...result.x], signed(maxMinFormula(signed(y), weights)));
    });
  });

  it('describes its blocks, pooling ties', () => {
    expect(JSON.parse(JSON.stringify(isotonicRegression([1, 3, 2, 4, 4])))).toMatchObject({
      x: [1, 2.5, 2.5, 4, 4],
      value: 0.5,
      blocks: [0, 1, 3, 5],
      blockWeights: [1, 2, 2],
    });
  });

  it('copes with extreme values and leaves its input alone', () => {
    const y = Float64Array.of(1.5e308, -1.5e308);
    expect([...isotonicRegression(y).x, ...y]).toEqual([0, 0, 1.5e308, -1.5e308]);
    expectNear([...isotonicRegression([1e20, 1], { weights: [1e-20, 1] }).x], [2, 2]);
  });

  it('names what is wrong with its input', () => {
    expect(() => isotonicRegression([])).toThrow('y is empty');
    expect(() => isotonicRegression([1, NaN])).toThrow('y[1] must be finite');
    expect(() => isotonicRegression([1, 2], { weights: [1, 0] })).toThrow('weights[1] must be positive');
    expect(() => isotonicRegression([1, 2], { weights: [1] })).toThrow('weights must have length 2');
  });
});
