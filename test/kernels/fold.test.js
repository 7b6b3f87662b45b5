import { expect, test } from 'vitest';
import { foldColumns } from '../../src/kernels/fold.ts';
import { foldBandOrColumns } from '../../src/least-squares/band-fold.ts';
import { describeOnBothKernels } from './kinds.js';

const scatter = (i, j) => Math.sin(12.9898 * (i + 1) * (j + 1) + 78.233 * i * i);

/** The n + 1 columns of [J r]. */
const table = (rows, n, entry = scatter) =>
  Array.from({ length: n + 1 }, (_, j) => Float64Array.from({ length: rows }, (_, i) => entry(i, j)));

function fold(columns, loss) {
  const n = columns.length - 1;
  const jacobian = new Float64Array(n * columns[0].length);
  columns.slice(0, n).forEach((column, j) => jacobian.set(column, j * column.length));
  const triangle = new Float64Array((n + 1) ** 2).fill(NaN);
  foldColumns(jacobian, columns[n], n, triangle, loss);
  return triangle;
}

/** R is the triangle of A if it is upper triangular and RᵀR = AᵀA. `units` are the sizes of the columns. */
function expectTriangleOf(columns, triangle, units = columns.map(() => 1)) {
  const width = columns.length;
  const a = columns.map((column, j) => column.map((entry) => entry / units[j]));
  const r = columns.map((_, j) => columns.map((_, i) => triangle[i * width + j] / units[j]));
  const dot = (u, v) => u.reduce((sum, entry, i) => sum + entry * v[i], 0);
  const norms = a.map((column) => Math.sqrt(dot(column, column)));
  let worst = 0;
  for (let j = 0; j < width; j++) {
    expect(r[j].slice(j + 1).every((entry) => entry === 0) && r[j][j] >= 0).toBe(true);
    for (let k = 0; k <= j; k++) {
      worst = Math.max(worst, Math.abs(dot(r[j], r[k]) - dot(a[j], a[k])) / (norms[j] * norms[k] || 1));
    }
  }
  expect(worst).toBeLessThan(5e-14);
}

const peaks = (i, j) => (j === 12 ? scatter(i, j) : Math.exp(-(((i - 500 * j - 250) / 70) ** 2)));

describeOnBothKernels('foldColumns', () => {
  // prettier-ignore
  const sizes = [[0, 0], [0, 3], [1, 0], [500, 0], [2, 5], [3, 90], [7, 2], [248, 3], [249, 4], [1001, 13], [4100, 10]];
  test.each(sizes)('gives the triangle of %i rows and %i unknowns', (rows, n) => {
    const columns = table(rows, n);
    expectTriangleOf(columns, fold(columns));
  });

  test('leaves its inputs unchanged', () => {
    const [jacobian, residuals] = table(300, 1);
    foldColumns(jacobian, residuals, 1, new Float64Array(4));
    expect([jacobian, residuals]).toEqual(table(300, 1));
  });

  test('keeps what squaring the matrix would lose', () => {
    const triangle = fold(table(400, 1, (i, j) => 1 + j * (i % 2 ? 2 ** -30 : -(2 ** -30))));
    expect(triangle[3] / (20 * 2 ** -30)).toBeCloseTo(1, 5);
  });

  test('takes columns of any size', () => {
    const units = [1e200, 1e-200, 1, 1e-25, 1e250, 1e25, 1e-250];
    const columns = table(600, 6, (i, j) => units[j] * scatter(i, j));
    expectTriangleOf(columns, fold(columns), units);
  });

  test('takes columns that are zero, repeated, or subnormal in a whole block', () => {
    const columns = table(600, 4, (i, j) => [i < 300 ? 1e-322 * scatter(i, 0) : 1, 0, i, i, scatter(i, 4)][j]);
    expectTriangleOf(columns, fold(columns));
  });

  test.each([1, 1e-200, 1e-120, 1e150, 1e200])('takes narrow peaks of height %d', (height) => {
    const units = Array.from({ length: 13 }, (_, j) => (j % 4 === 1 ? height : 1));
    const columns = table(6001, 12, (i, j) => units[j] * peaks(i, j));
    expectTriangleOf(columns, fold(columns), units);
  });

  test.each([NaN, Infinity, -Infinity])('shows %d in any column', (value) => {
    for (const columns of [table(300, 3), table(300, 3, () => 0), table(6001, 12, peaks)]) {
      for (const column of columns) {
        const entry = column[260];
        column[260] = value;
        expect(fold(columns).every(Number.isFinite)).toBe(false);
        column[260] = entry;
      }
      expect(fold(columns).every(Number.isFinite)).toBe(true);
    }
  });

  test('lets a loss reweigh the rows', () => {
    const columns = table(501, 2);
    const reweigh = (residuals, factors, count) => {
      for (let i = 0; i < count; i++) [factors[i], residuals[i]] = [Math.abs(residuals[i]), 3 * residuals[i]];
    };
    const expected = columns.map((column, j) =>
      column.map((entry, i) => entry * (j < 2 ? Math.abs(columns[2][i]) : 3)),
    );
    expectTriangleOf(expected, fold(columns, { reweigh }));
  });
});

test.each([
  ['a band', (i, j) => Math.abs(j - (i >> 1)) <= 1],
  [
    'a band with a corner, an empty row and an empty column',
    (i, j) => i !== 9 && j !== 5 && (j === i % 64 || j === (i + 1) % 64),
  ],
  ['scattered entries', (i, j) => (7 * i + 13 * j * j) % 11 === 0],
])('the triangle of %s has the same products of columns', (_, isEntry) => {
  const [rows, n] = [128, 64];
  const all = Float64Array.from({ length: rows * (n + 1) }, (_, k) =>
    k >= rows * n || isEntry(k % rows, Math.floor(k / rows)) ? Math.sin(k * k + 1) : 0,
  );
  const triangle = new Float64Array((n + 1) ** 2);
  foldBandOrColumns(all.subarray(0, rows * n), all.subarray(rows * n), n, triangle);
  let worst = 0;
  for (let a = 0; a <= n; a++) {
    for (let b = 0; b <= a; b++) {
      let difference = 0;
      for (let i = 0; i < rows; i++) difference += all[a * rows + i] * all[b * rows + i];
      for (let i = 0; i <= b; i++) difference -= triangle[i * (n + 1) + a] * triangle[i * (n + 1) + b];
      worst = Math.max(worst, Math.abs(difference));
    }
  }
  expect(worst).toBeLessThan(1e-12);
});
