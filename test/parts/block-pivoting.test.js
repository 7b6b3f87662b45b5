import { expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { Matrix, times, transposeTimes } from '../../src/linalg/matrix.ts';
import { product } from '../../src/linalg/product.ts';
import { QuadraticProgram } from '../../src/parts/qp/quadratic-program.ts';
import { HessianUpdate } from '../../src/parts/quasi-newton/hessian-update.ts';
import { onPlainKernels } from '../kernels/kinds.js';

/** Solves a drifting sequence of programs, and asserts the KKT conditions, which only the solution meets. */
function solveSequence({ size, rows, ridge, repeatsRow = false }) {
  const random = new Random(size + rows);
  const draw = (length) => Float64Array.from({ length }, () => random.normal());
  const root = new Matrix(size, size >> 1, draw(size * (size >> 1)));
  const hessian = product(root, root.transpose());
  for (let j = 0; j < size; j++) hessian.set(j, j, hessian.get(j, j) + ridge);
  const normals = new Matrix(rows, size, draw(rows * size));
  if (repeatsRow) normals.row(1).set(normals.row(0));
  const program = new QuadraticProgram(size, rows);
  const { lower, upper, multipliers, solution } = program;
  program.allowances.fill(1e-12);
  for (let i = 0; i < rows + size; i++) [lower[i], upper[i]] = i < 2 ? [0.1, 0.1] : [-0.3, i % 3 ? 0.2 : Infinity];
  const gradient = draw(size);
  return [0, 1, 2, 3].map(() => {
    draw(size).forEach((change, j) => (gradient[j] += 2 * change));
    program.assumeHessian(hessian);
    expect(program.solve(gradient, normals.data)).toBe(true);
    const bent = times(hessian, solution, new Float64Array(size));
    const pull = transposeTimes(normals, Float64Array.from(multipliers), new Float64Array(size));
    const slopes = gradient.map((slope, j) => Math.abs(slope + bent[j] - pull[j] - multipliers[rows + j]));
    const misses = multipliers.map((multiplier, i) => {
      const [below, above] = [lower[i] - program.product(i), program.product(i) - upper[i]];
      return multiplier === 0 ? Math.max(below, above) : Math.abs(multiplier > 0 ? below : above);
    });
    expect(Math.max(...slopes, ...misses)).toBeLessThan(1e-8);
    return Array.from(solution);
  });
}

test.each([
  ['few rows', { size: 61, rows: 3, ridge: 10 }],
  ['more rows than variables', { size: 30, rows: 50, ridge: 1 }],
  ['an ill-conditioned Hessian', { size: 50, rows: 10, ridge: 1e-4 }],
  ['a repeated equality', { size: 40, rows: 5, ridge: 1, repeatsRow: true }],
])('programs with %s are solved one after another, alike on both kernels', (_, shape) => {
  expect(solveSequence(shape)).toEqual(onPlainKernels(() => solveSequence(shape)));
});

test('inconsistent limits are reported', () => {
  const program = new QuadraticProgram(20, 1);
  program.lower.fill(0)[0] = 30;
  program.upper.fill(1)[0] = 30;
  program.setMetric(new Array(20).fill(1));
  expect(program.solve(undefined, new Float64Array(20).fill(1))).toBe(false);
});

/** Solves programs whose Hessian changes by BFGS updates, and in other ways between them. Returns their residuals. */
function solveWithUpdates() {
  const [size, rows] = [90, 6];
  const random = new Random(1);
  const draw = (length) => Float64Array.from({ length }, () => random.normal());
  const update = new HessianUpdate(size, 'bfgs');
  const normals = new Matrix(rows, size, draw(rows * size));
  const program = new QuadraticProgram(size, rows);
  const { multipliers, solution } = program;
  program.allowances.fill(1e-12);
  program.upper.fill(0.1, 0, rows);
  program.lower[rows + 4] = program.upper[rows + 4] = 0.2;
  return Array.from({ length: 30 }, (_, round) => {
    const [step, gradient] = [draw(size), draw(size)];
    if (round % 3 === 1) update.estimate.scale(0.7);
    update.update(
      step,
      step.map((move, j) => (1 + j) * move),
    );
    if (round % 13 === 12) update.matrix.set(7, 7, 2 * update.matrix.get(7, 7));
    program.assumeHessian(update.matrix);
    expect(program.solve(gradient, normals.data)).toBe(true);
    const bent = times(update.matrix, solution, new Float64Array(size));
    const pull = transposeTimes(normals, Float64Array.from(multipliers), new Float64Array(size));
    return Math.max(...gradient.map((slope, j) => Math.abs(slope + bent[j] - pull[j] - multipliers[rows + j])));
  });
}

test('the factors follow a quasi-Newton Hessian while the active rows change, alike on both kernels', () => {
  const residuals = solveWithUpdates();
  expect(Math.max(...residuals)).toBeLessThan(1e-12);
  expect(residuals).toEqual(onPlainKernels(solveWithUpdates));
});
