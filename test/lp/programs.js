import { Random } from '../../src/core/random.ts';

export const dot = (a, b) => a.reduce((sum, entry, j) => sum + entry * b[j], 0);
export const list = (length, make) => Array.from({ length }, (_, index) => make(index));

/** A program with small whole coefficients, built around a feasible point and feasible duals, so it has an optimum. */
export function randomProgram(seed) {
  const random = new Random(seed);
  const [rows, columns] = [2 + random.integer(8), 2 + random.integer(8)];
  const matrix = list(rows, () => list(columns, () => (random.uniform() < 0.4 ? 0 : random.integer(19) - 9)));
  const point = list(columns, () => random.integer(5));
  const duals = list(rows, () => random.integer(7) - 3);
  const lower = matrix.map((row, i) => (duals[i] >= 0 ? dot(row, point) - random.integer(3) : -Infinity));
  const upper = matrix.map((row, i) => (duals[i] <= 0 ? dot(row, point) + random.integer(3) : Infinity));
  const column = (j) => matrix.map((row) => row[j]);
  const cost = list(columns, (j) => dot(column(j), duals) + random.integer(4));
  return { cost, matrix, lower, upper, column, random };
}

/** The same program with row i times `rows[i]`, variable j in units of `columns[j]`, and the cost times `objective`. */
export function rescale({ cost, matrix, lower, upper }, rows, columns, objective) {
  return {
    cost: cost.map((entry, j) => entry * columns[j] * objective),
    matrix: matrix.map((row, i) => row.map((entry, j) => entry * rows[i] * columns[j])),
    lower: lower.map((side, i) => side * rows[i]),
    upper: upper.map((side, i) => side * rows[i]),
  };
}

/** Every way to give each of `length` places a different number below `choices`. */
export function arrangements(length, choices) {
  if (length === 0) return [[]];
  return arrangements(length - 1, choices).flatMap((head) =>
    list(choices, (last) => [...head, last]).filter((whole) => !head.includes(whole.at(-1))),
  );
}
