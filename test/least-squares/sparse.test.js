import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { formula, leastSquares, root } from '../../src/index.ts';
import { lstsq, SparseMatrix } from '../../src/linalg.ts';
import { SparseLeastSquares } from '../../src/linalg/sparse/least-squares.ts';
import { least_squares } from '../../src/scipy.ts';

const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));
const distance = (a, b) => a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);

/** Each residual touches three unknowns, two of them far away, and vanishes at `truth`. */
function scattered(size) {
  const random = new Random(size);
  const [a, b] = [0, 1].map(() => range(size, () => random.integer(size)));
  const truth = range(size, () => 1 + random.uniform());
  const model = (x) => x.map((v, i) => v ** 3 + v + Math.sin(x[a[i]]) * x[b[i]]);
  const data = model(truth);
  const entriesAt = (x, i) => [
    [i, i, 3 * x[i] ** 2 + 1],
    [i, a[i], Math.cos(x[a[i]]) * x[b[i]]],
    [i, b[i], Math.sin(x[a[i]])],
  ];
  return {
    truth,
    start: range(size, () => 1),
    f: (x) => model(x).map((value, i) => value - data[i]),
    jacobian: (x) => ({ rows: size, entries: x.flatMap((_, i) => entriesAt(x, i)) }),
    sparsity: range(size, (i) => [i, a[i], b[i]]),
    texts: range(size, (i) => `x${i}^3 + x${i} + sin(x${a[i]})*x${b[i]} - (${data[i]})`),
  };
}

function solveLinear(matrix, b) {
  const solver = new SparseLeastSquares(matrix.rows, matrix.columns);
  const z = new Float64Array(matrix.columns);
  solver.load(matrix, new Float64Array(matrix.rows).fill(1));
  solver.solve(Float64Array.from(b), z);
  return z.map((value, j) => value / solver.columnNorms[j]);
}

describe('linear problems', () => {
  test('agree with the dense solution, with long rows or without', () => {
    const random = new Random(1);
    for (const longRows of [0, 3]) {
      const rows = range(150, (i) =>
        range(80, (j) => (i < longRows || j === i % 80 || random.uniform() < 0.02 ? random.normal() : 0)),
      );
      const b = range(150, () => random.normal());
      expect(distance(solveLinear(SparseMatrix.from(rows), b), lstsq(rows, b).x)).toBeLessThan(1e-7);
    }
  });

  test('are solved where the normal equations have lost every digit', () => {
    // The second differences of i·(n + 1 − i)/2 are −1. The condition number is 4e8.
    const size = 30_000;
    const entries = range(size)
      .flatMap((i) => [
        [i, i - 1, -1],
        [i, i, 2],
        [i, i + 1, -1],
      ])
      .filter(([, j]) => j >= 0 && j < size);
    const x = solveLinear(
      SparseMatrix.from({ rows: size, entries }),
      range(size, () => 1),
    );
    expect(
      distance(
        x,
        range(size, (i) => ((i + 1) * (size - i)) / 2),
      ) /
        (size ** 2 / 8),
    ).toBeLessThan(1e-5);
  });
});

describe.each([
  ['leastSquares', leastSquares],
  ['root', root],
])('%s', (_, solve) => {
  test.each([12, 300])('takes each kind of sparse input with %d unknowns, one of them fixed', (size) => {
    const { f, start, truth, jacobian, sparsity, texts } = scattered(size);
    const x0 = start.with(3, truth[3]);
    const symbolic = formula(texts, { variables: range(size, (j) => `x${j}`) });
    for (const [source, options] of [
      [f, { jacobian }],
      [f, { sparsity }],
      [f, { sparsity: jacobian(start) }],
      [symbolic, {}],
    ]) {
      const { success, x, evaluations } = solve(source, x0, { ...options, fixed: [3] });
      expect(success).toBe(true);
      expect(distance(x, truth)).toBeLessThan(1e-8);
      expect(evaluations).toBeLessThan(250);
    }
  });

  test('finds the pattern of an ill-conditioned plain function in far fewer calls than unknowns', () => {
    const size = 3000;
    const truth = range(size, (i) => Math.sin((Math.PI * (i + 1)) / (size + 1)));
    const model = (u) =>
      u.map((v, i) => 2 * v - (i > 0 ? u[i - 1] : 0) - (i < size - 1 ? u[i + 1] : 0) + v ** 3 / size ** 2);
    const data = model(truth);
    const { success, x, evaluations } = solve((u) => model(u).map((v, i) => v - data[i]), new Float64Array(size));
    expect(success).toBe(true);
    expect(distance(x, truth)).toBeLessThan(1e-7);
    expect(evaluations).toBeLessThan(size / 3);
  });

  test('names a Jacobian of the wrong shape', () => {
    const { f, start } = scattered(120);
    expect(() => solve(f, start, { jacobian: () => ({ rows: 2, entries: [] }) })).toThrow(/120 rows, but has 2/);
  });
});

test('scattered unknowns, whose factor would be large, are solved with no option', () => {
  const { f, start, truth } = scattered(5000);
  const { success, x, evaluations } = leastSquares(f, start);
  expect(success).toBe(true);
  expect(distance(x, truth)).toBeLessThan(1e-8);
  expect(evaluations).toBeLessThan(500);
});

test('a dependence that the start hides is found when it matters', () => {
  // Every unknown is in two hinges, so that the cost of each is (x − 2)² + 9·(2x − 2)², which is least at 38/37.
  const size = 400;
  const f = (x) => [...x.map((v) => v - 2), ...x.map((v, i) => 3 * Math.max(0, v + x[(7 * i + 3) % size] - 2))];
  const { success, x } = leastSquares(
    f,
    range(size, () => 0),
  );
  expect(success).toBe(true);
  expect(
    distance(
      x,
      range(size, () => 38 / 37),
    ),
  ).toBeLessThan(1e-6);
});

test('a Jacobian may leave out the entries that happen to be zero', () => {
  const size = 120;
  const next = (i) => (i + 1) % size;
  const f = (x) => x.map((v, i) => v + x[next(i)] ** 2 / 4 - 1.25);
  const jacobian = (x) => ({
    rows: size,
    entries: x
      .flatMap((_, i) => [
        [i, i, 1],
        [i, next(i), x[next(i)] / 2],
      ])
      .filter((entry) => entry[2] !== 0),
  });
  expect(
    distance(
      leastSquares(
        f,
        range(size, () => 0),
        { jacobian },
      ).x,
      range(size, () => 1),
    ),
  ).toBeLessThan(1e-9);
});

test.each(['lm', 'trf', 'dogbox'])('%s keeps to bounds under a robust loss', (method) => {
  // With Huber's loss, the location of 0, 0, 0 and 50 is 1/3. Every other unknown is held below that.
  const size = 110;
  const f = (x) => x.flatMap((v) => [v, v, v, v - 50]);
  const bounds = range(size, (j) => [-1, j % 2 ? 0.25 : 5]);
  const options = { method, bounds, loss: 'huber', sparsity: range(4 * size, (i) => [i >> 2]) };
  const { success, x } = leastSquares(
    f,
    range(size, (j) => -j / size),
    options,
  );
  expect(success).toBe(true);
  expect(
    distance(
      x,
      range(size, (j) => (j % 2 ? 0.25 : 1 / 3)),
    ),
  ).toBeLessThan(1e-4);
});

test('a free origin is reported, and costs no retry', () => {
  // Around a ring, steps of 1 cannot add up to zero: the best are all zero, wherever the ring lies.
  const size = 200;
  const jacobian = () => ({
    rows: size,
    entries: range(size).flatMap((i) => [
      [i, i, -1],
      [i, (i + 1) % size, 1],
    ]),
  });
  const result = leastSquares((x) => x.map((v, i) => x[(i + 1) % size] - v - 1), range(size, Math.sin), { jacobian });
  expect(result).toMatchObject({ success: true, method: 'lm', evidence: { kind: 'flat' } });
  expect(result.message).toMatch(/lost rank/);
  expect(result.value).toBeCloseTo(size, 9);
  expect(Math.abs(result.x[0])).toBeLessThan(2);
});

test('a sparse system with no root fails', () => {
  const size = 450;
  const result = root(
    (x) => x.map((v, i) => v * v + 1 + x[(i + 9) % size] / 10),
    range(size, () => 1),
    { method: 'lm' },
  );
  expect(result.status).toBe('stalled');
});

test('least_squares takes a sparse pattern or Jacobian, and either tr_solver', () => {
  const { f, start, truth, jacobian } = scattered(120);
  const exact = SparseMatrix.from(jacobian(truth)).toDense().data;
  for (const keywords of [
    { jac: jacobian },
    { jac_sparsity: jacobian(start) },
    { jac_sparsity: jacobian(start), jac: '3-point' },
  ]) {
    for (const tr_solver of [null, 'exact', 'lsmr']) {
      const { x, jac, success } = least_squares(f, start, { ...keywords, tr_solver });
      expect(success).toBe(true);
      expect(distance(x, truth)).toBeLessThan(1e-7);
      expect(distance(jac.toDense().data, exact)).toBeLessThan(1e-5);
    }
  }
  const { x, jac } = least_squares(([a, b]) => [10 * (b - a * a), 1 - a], [2, 2], { tr_solver: 'lsmr' });
  expect(distance([...x, ...jac[0]], [1, 1, -20, 10])).toBeLessThan(1e-5);
});

test('the default stops at a minimum that values have confirmed', () => {
  // An arm of length 2 reaches for a point at distance 5. Its Jacobian is singular when it is straight.
  const miss = ([a, b]) => [Math.cos(a) + Math.cos(a + b) - 3, Math.sin(a) + Math.sin(a + b) - 4];
  const result = leastSquares(miss, [0.3, 0.5]);
  expect(result.success).toBe(true);
  expect(result.value).toBeCloseTo(9, 8);
  expect(result.evaluations).toBeLessThan(2 * leastSquares(miss, [0.3, 0.5], { method: 'lm' }).evaluations);
});
