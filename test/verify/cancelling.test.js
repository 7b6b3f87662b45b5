// A variable that cancels, but only to rounding: its noise is no slope, and neither is the loss of digits at underflow.
import { describe, expect, test } from 'vitest';
import { minimize } from 'nadir';

const { exp, log } = Math;
const entropy = (p) => -p * log(p) - (1 - p) * log(1 - p);
/** The negative log-likelihood of two coins, with a redundant intercept c. Its minimum is the sum of two entropies. */
const coins =
  (p, q) =>
  ([c, u, v]) =>
    log(exp(c) + exp(c + u) + exp(c + v) + exp(c + u + v)) - c - p * u - q * v;

describe.each([undefined, 'bfgs', 'cg', 'l-bfgs-b', 'tnc', 'trust-exact', 'powell', 'nelder-mead'])('%s', (method) => {
  test.each([{ start: [0, 0, 0] }, { start: [1, 0.5, -0.5] }])(
    'leaves a redundant intercept near $start',
    ({ start }) => {
      for (const [p, q] of [
        [0.3, 0.15],
        [0.45, 0.8],
        [0.65, 0.55],
      ]) {
        const { success, value, x } = minimize(coins(p, q), start, { method });
        expect(success).toBe(true);
        expect(value).toBeCloseTo(entropy(p) + entropy(q), 9);
        expect(Math.abs(x[0])).toBeLessThan(20);
      }
    },
  );
});
