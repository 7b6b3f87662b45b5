import { root } from 'nadir';
import { expect, test } from 'vitest';

const { exp, max, tanh } = Math;
const starts = [
  [1, 0],
  [2.7, -0.4],
  [-0.9, 0.8],
];

test.each([
  ['exp(x) = 0, x = y', ([x, y]) => [exp(x), x - y]],
  ['exp(x + y) = 0, x = y', ([x, y]) => [exp(x + y), x - y]],
  ['exp(−x² − y²) = 0, x = 2y', ([x, y]) => [exp(-x * x - y * y), x - 2 * y]],
  ['tanh(x) = 1, xy = 1', ([x, y]) => [tanh(x) - 1, x * y - 1]],
])('finds no root of %s, where one equation only fades and the other ties the unknowns', (_, f) => {
  for (const start of starts) expect(root(f, start).success).toBe(false);
});

test.each([
  ['x² − y² = 1, x = y', ([x, y]) => [x * x - y * y - 1, x - y]],
  ['x/y = 1, x − y = 1', ([x, y]) => [x / y - 1, x - y - 1]],
  ['√(x² + 1) = x, x = y', ([x, y]) => [Math.sqrt(x * x + 1) - x, x - y]],
])('finds no root of %s far away, where rounding hides the gap', (_, f) => {
  for (const start of starts) expect(root(f, start).success).toBe(false);
});

test.each([
  ['a long way', ([x, y]) => [x * y - 2e20, x / 1e10 - 2], [2e10, 1e10].map((x) => expect.closeTo(x, -2))],
  ['a term that underflows', ([x, y]) => [x - 1000, y - exp(-x)], [1000, 0]],
  ['a faint factor', ([x, y]) => [(y - 2) * exp(-x), x - 40], [40, 2]],
  ['a hinge', ([x, y]) => [max(0, 5 - x), y - 3], [expect.toSatisfy((x) => x > 5 - 1e-8), 3]],
])('finds the root beyond %s', (_, f, solution) => {
  const x = solution.map((entry) => (typeof entry === 'number' ? expect.closeTo(entry, 6) : entry));
  for (const start of starts) expect(root(f, start)).toMatchObject({ success: true, x });
});
