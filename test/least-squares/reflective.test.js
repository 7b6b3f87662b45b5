import { expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { boundedLinearLeastSquares } from '../../src/index.ts';

const range = (length, make) => Array.from({ length }, (_, i) => make(i));
const random = new Random(5);
const normal = () => random.normal();
const matrices = {
  tall: () => range(20, () => range(8, normal)),
  wide: () => range(5, () => range(12, normal)),
  dependent: () => range(12, () => range(4, normal)).map((row) => [...row, row[0], row[1] + row[2], 0]),
  'badly scaled': () => range(15, () => range(7, (j) => normal() * 10 ** (4 * j - 12))),
};
const kinds = [
  [0, 1],
  [-0.3, null],
  [null, null],
  [0, 0.01],
  [0.5, 0.5],
];

test.each(Object.keys(matrices).flatMap((shape) => ['qr', 'cholesky', 'lsmr'].map((solver) => [shape, solver])))(
  'a %s problem by %s meets the KKT conditions',
  (shape, linearSolver) => {
    for (let trial = 0; trial < 8; trial++) {
      const a = matrices[shape]();
      const [b, bounds] = [a.map(normal), a[0].map(() => kinds[random.integer(kinds.length)])];
      const { x, success, method } = boundedLinearLeastSquares(a, b, { bounds, linearSolver });
      expect([success, method]).toEqual([true, 'trf']);
      const residuals = a.map((row, i) => row.reduce((sum, entry, j) => sum + entry * x[j], -b[i]));
      const size = Math.hypot(...b, ...a.flatMap((row) => row.map((entry, j) => entry * x[j])));
      bounds.forEach(([low, high], j) => {
        expect(x[j] >= (low ?? -Infinity) && x[j] <= (high ?? Infinity)).toBe(true);
        const slope = a.reduce((sum, row, i) => sum + row[j] * residuals[i], 0);
        if (x[j] === (slope > 0 ? low : high)) return;
        expect(Math.abs(slope)).toBeLessThanOrEqual(1e-9 * size * Math.hypot(...a.map((row) => row[j])));
      });
    }
  },
);

// Each pair of variables is drawn to (2, −1) and together. With the first held at 0.5, the second has 10·y + 1 = 4.5.
const size = 4000;
const entries = range(size, (j) => [
  [j, j, 1],
  [size + (j >> 1), j, j % 2 ? -3 : 3],
]).flat();
const pairs = { rows: 1.5 * size, entries };
const target = range(1.5 * size, (i) => (i >= size ? 0 : i % 2 ? -1 : 2));
const bounds = range(size, () => [0, 0.5]);

test('thousands of bounds are met in a few iterations', () => {
  const { x, method, iterations } = boundedLinearLeastSquares(pairs, target, { bounds });
  expect([method, iterations < 20]).toEqual(['trf', true]);
  expect(x.every((value, j) => (j % 2 ? Math.abs(value - 0.35) < 1e-10 : value === 0.5))).toBe(true);
});

test('a run can be watched and stopped', () => {
  const values = [];
  const callback = ({ value }) => values.push(value) === 1;
  const result = boundedLinearLeastSquares(pairs, target, { bounds, callback });
  expect([result.status, result.value]).toEqual(['stopped', values[0]]);
});

test('choices that do not fit are named', () => {
  const identity = { rows: 1, columns: 1, times: (v) => v, transposeTimes: (u) => u };
  expect(boundedLinearLeastSquares(identity, [3], { bounds: [[0, 1]] }).x).toEqual([1]);
  expect(() => boundedLinearLeastSquares(identity, [3], { linearSolver: 'cholesky' })).toThrow(/no entries/);
  expect(() => boundedLinearLeastSquares([[1]], [3], { method: 'bvls', linearSolver: 'lsmr' })).toThrow(/needs method/);
  expect(() => boundedLinearLeastSquares({ rows: 1, entries: [[0, 0, NaN]] }, [3])).toThrow(/finite/);
});
