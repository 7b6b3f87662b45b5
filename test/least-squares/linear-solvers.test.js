import { describe, expect, test } from 'vitest';
import { leastSquares as leastSquaresAsync } from '../../src/async.ts';
import { leastSquares, root } from '../../src/index.ts';

const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));
const distance = (a, b) => a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);
const sum = (x) => x.reduce((total, value) => total + value, 0);

/** Every residual depends on every variable. Each is seen with the errors ±0.1, which cancel at `truth`. */
function coupled(size) {
  const truth = range(size, (i) => 1.5 + Math.sin(i) / 2);
  const model = (x, mean = sum(x) / size) => x.map((v) => Math.exp(v) + mean);
  const data = model(truth);
  const f = (x) => model(x).flatMap((value, i) => [value - data[i] + 0.1, value - data[i] - 0.1]);
  const jacobian = (x) => ({
    rows: 2 * size,
    columns: size,
    times: (v, mean = sum(v) / size) => range(2 * size, (i) => Math.exp(x[i >> 1]) * v[i >> 1] + mean),
    transposeTimes: (u, mean = sum(u) / size) =>
      x.map((value, j) => Math.exp(value) * (u[2 * j] + u[2 * j + 1]) + mean),
  });
  return { truth, f, jacobian, start: range(size, () => 1) };
}

describe('without a matrix', () => {
  test('a dense function of many variables is solved with no option', () => {
    const size = 1600;
    const { success, x, evaluations } = leastSquares((x) => {
      const total = sum(x);
      return x.map((value) => value + total - 1);
    }, new Float64Array(size));
    expect(success).toBe(true);
    expect(distance(x, Array(size).fill(1 / (size + 1)))).toBeLessThan(1e-10);
    expect(evaluations).toBeLessThan(5 * size);
  });

  test.each(['lm', 'trf', 'dogbox'])('%s finds a minimum that is not zero', (method) => {
    const { f, start, truth } = coupled(90);
    const { x, value, evidence } = leastSquares(f, start, { method, linearSolver: 'lsmr', loss: 'soft-l1' });
    expect(evidence.kind).toBe('first-order');
    expect(distance(x, truth)).toBeLessThan(1e-5);
    expect(value).toBeCloseTo(360 * (Math.sqrt(1.01) - 1), 8);
  });

  test('no call crosses a bound', () => {
    // At x = 1 every residual is negative, and rises with every variable.
    const f = (x) => (expect(Math.max(...x)).toBeLessThanOrEqual(1), x.map((v) => v + sum(x) - 100));
    const { success, x } = leastSquares(f, Array(30).fill(0), {
      bounds: range(30, () => [0, 1]),
      linearSolver: 'lsmr',
    });
    expect([success, x]).toEqual([true, Array(30).fill(1)]);
  });

  test('overlapping calls give the same run', async () => {
    const { f, start } = coupled(40);
    const found = await leastSquaresAsync(async (x) => f(x), start, { linearSolver: 'lsmr', concurrency: 4 });
    expect(found.x).toEqual(leastSquares(f, start, { linearSolver: 'lsmr' }).x);
  });
});

describe('an operator as the Jacobian', () => {
  test.each([5, 3000])('serves %d variables, one of them fixed', (size) => {
    const { f, start, truth, jacobian } = coupled(size);
    const { success, x, evaluations } = leastSquares(f, start.with(2, truth[2]), { jacobian, fixed: [2] });
    expect(success).toBe(true);
    expect(distance(x, truth)).toBeLessThan(1e-7);
    expect(evaluations).toBeLessThan(30);
  });

  test('is named if its shape or a product is wrong', () => {
    const { f, start, jacobian } = coupled(120);
    const solve = (change) => leastSquares(f, start, { jacobian: (x) => ({ ...jacobian(x), ...change }) });
    expect(() => solve({ rows: 7 })).toThrow(/must be 240 × 120, but is 7 × 120/);
    expect(() => solve({ times: () => [1] })).toThrow(/times a vector must have length 240/);
    expect(() => solve({ columns: undefined })).toThrow(/rows, columns, times and transposeTimes/);
  });

  test('serves root', () => {
    const twice = (v) => v.map((entry) => 2 * entry);
    const jacobian = () => ({ rows: 2, columns: 2, times: twice, transposeTimes: twice });
    expect(distance(root(([a, b]) => [2 * a - 2, 2 * b - 6], [0, 0], { jacobian }).x, [1, 3])).toBeLessThan(1e-12);
  });
});

describe('a plain function of a few dozen variables', () => {
  const size = 60;
  const chain = (x) => x.map((v, i) => v ** 3 + v - x[(i + 7) % size] / 2 - 1.5);

  test.each(['qr', 'cholesky', 'lsmr', undefined])('is solved by %s', (linearSolver) => {
    const { x, evaluations } = leastSquares(chain, range(size, Math.cos), { linearSolver });
    expect(distance(x, Array(size).fill(1))).toBeLessThan(1e-9);
    // Only dense QR takes a call for each variable in each Jacobian.
    expect(evaluations < 3 * size).toBe(linearSolver !== 'qr');
  });

  test.each([undefined, 'newton', 'lm'])('is solved by root with %s and each solver', (method) => {
    const counts = ['qr', 'cholesky', 'lsmr'].map((linearSolver) => {
      const { x, evaluations } = root(chain, range(size, Math.cos), { method, linearSolver });
      expect(distance(x, Array(size).fill(1))).toBeLessThan(1e-8);
      return evaluations;
    });
    expect(Math.max(counts[1], counts[2])).toBeLessThan(counts[0]);
  });

  test('has its lost rank found', () => {
    const result = leastSquares((x) => x.map((v, i) => x[(i + 1) % size] - v - 1), range(size, Math.sin));
    expect(result).toMatchObject({ success: true, evidence: { kind: 'flat' } });
    expect(result.value).toBeCloseTo(size, 8);
  });

  test('uses a dense Jacobian for more than one step', () => {
    const { f, start, truth } = coupled(size);
    const { x, evaluations } = leastSquares(f, start);
    expect(distance(x, truth)).toBeLessThan(1e-6);
    expect(evaluations).toBeLessThan(5 * size);
  });

  test('refuses an unknown solver', () => {
    expect(() => leastSquares(chain, [1], { linearSolver: 'svd' })).toThrow(/linearSolver/);
  });
});
