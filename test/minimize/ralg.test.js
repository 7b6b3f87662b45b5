import { ralg } from 'nadir';
import { describe, expect, it } from 'vitest';

const range = (length, entry) => Array.from({ length }, (_, i) => entry(i + 1));
const dot = (a, b) => a.reduce((sum, entry, j) => sum + entry * b[j], 0);
const highest = (pieces) => pieces.reduce((best, piece) => (piece.value > best.value ? piece : best));

/** Lemaréchal's MAXQUAD: the largest of five convex quadratics in ten variables. */
function maxquad() {
  const pieces = range(5, (k) => {
    const beside = (i, j) => (i === j ? 0 : i > j ? beside(j, i) : Math.exp(i / j) * Math.cos(i * j) * Math.sin(k));
    const diagonal = (i) =>
      range(10, (j) => Math.abs(beside(i, j))).reduce((a, b) => a + b, (i / 10) * Math.abs(Math.sin(k)));
    const matrix = range(10, (i) => range(10, (j) => (i === j ? diagonal(i) : beside(i, j))));
    return { matrix, linear: range(10, (i) => Math.exp(i / k) * Math.sin(i * k)) };
  });
  const at = (x) =>
    highest(
      pieces.map(({ matrix, linear }) => {
        const product = matrix.map((row) => dot(row, x));
        return { value: dot(product, x) - dot(linear, x), gradient: product.map((entry, j) => 2 * entry - linear[j]) };
      }),
    );
  return { at, x0: range(10, () => 1), least: -0.8414083346 };
}

/** A cubic through 40 points, four of them moved by 5. The fit ignores those, so their moves are the whole misfit. */
function leastAbsoluteDeviations() {
  const rows = range(40, (i) => range(4, (j) => (i / 20 - 1) ** (j - 1)));
  const data = rows.map((row, i) => dot(row, [1, -2, 3, 0.5]) + (i % 10 === 5 ? 5 : 0));
  const at = (x) => {
    const residuals = rows.map((row, i) => dot(row, x) - data[i]);
    const signs = residuals.map(Math.sign);
    return {
      value: dot(signs, residuals),
      gradient: x.map((_, j) =>
        dot(
          signs,
          rows.map((row) => row[j]),
        ),
      ),
    };
  };
  return { at, x0: [0, 0, 0, 0], least: 20 };
}

function largestEntry(size) {
  const at = (x) => {
    const { value, j } = highest(x.map((entry, j) => ({ value: Math.abs(entry), j })));
    return { value, gradient: x.map((entry, i) => (i === j ? Math.sign(entry) : 0)) };
  };
  return { at, x0: range(size, (i) => (i <= size / 2 ? i : -i)), least: 0 };
}

describe.each([
  ['MAXQUAD', maxquad()],
  ['L1 regression', leastAbsoluteDeviations()],
  ['the largest of 12 absolute values', largestEntry(12)],
])('ralg on %s', (_, { at, x0, least }) => {
  it('reaches the minimum with subgradients', () => {
    const result = ralg((x) => at(x).value, x0, { gradient: (x) => at(x).gradient });
    expect(result.success).toBe(true);
    expect(result.value).toBeCloseTo(least, 6);
    expect(result.gradientEvaluations).toBeGreaterThan(0);
  });

  it('reaches it with differences', () => {
    const result = ralg((x) => at(x).value, x0);
    expect(result.success).toBe(true);
    expect(result.value).toBeCloseTo(least, 6);
  });
});

describe('ralg', () => {
  it('takes a bundle, bounds and another dilation in 40 variables', () => {
    const { at, x0 } = largestEntry(40);
    const bounds = x0.map((_, j) => (j === 3 ? [2, 9] : null));
    const result = ralg({ valueAndGradient: at }, x0, { bounds, dilation: 2 });
    expect(result.success).toBe(true);
    expect(result.value).toBeCloseTo(2, 6);
  });

  it('claims no false success from a wrong subgradient', () => {
    const result = ralg(([x, y]) => (x - 1) ** 2 + (y - 2) ** 2, [5, 5], { gradient: ([x, y]) => [-x, y] });
    expect(result.success).toBe(result.value < 1e-9);
  });

  it('refuses a dilation that stretches nothing', () => {
    expect(() => ralg(([x]) => x * x, [1], { dilation: 1 })).toThrow(/more than 1/);
  });
});
