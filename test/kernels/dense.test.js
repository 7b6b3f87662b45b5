import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { solve } from '../../src/core/drive-sync.ts';
import { Run } from '../../src/core/run.ts';
import { leaseKernels } from '../../src/kernels/dense.ts';
import { factorCholesky, factorCholeskyByRows } from '../../src/linalg/cholesky.ts';
import { symmetricEigen } from '../../src/linalg/eigh.ts';
import { LuFactors } from '../../src/linalg/lu.ts';
import { Matrix } from '../../src/linalg/matrix.ts';
import { product } from '../../src/linalg/product.ts';
import { QrFactors } from '../../src/linalg/qr.ts';
import { onPlainKernels } from './kinds.js';

function randomMatrix(rows, columns) {
  const random = new Random(rows + columns);
  return new Matrix(
    rows,
    columns,
    Float64Array.from({ length: rows * columns }, () => random.uniform() - 0.5),
  );
}

function positiveDefinite(size) {
  const a = randomMatrix(size, size + 5);
  return product(a, a.transpose());
}

const distance = (a, b) => a.data.reduce((most, entry, k) => Math.max(most, Math.abs(entry - b.data[k])), 0);

/** The matrices that `compute` gives, which must be the same to the last bit on both kinds of kernel. */
function onBoth(compute) {
  const [fast, plain] = [compute(), onPlainKernels(compute)];
  fast.forEach((matrix, k) => expect(distance(matrix, plain[k])).toBe(0));
  return fast;
}

describe('blocked factorizations', () => {
  test.each([28, 37, 130, 275])('Cholesky at %d', (size) => {
    const a = positiveDefinite(size);
    const [lower] = onBoth(() => {
      const out = new Matrix(size, size);
      expect(factorCholesky(a, out)).toBe(true);
      return [out];
    });
    expect(distance(product(lower, lower.transpose()), a)).toBeLessThan(1e-12);
  });

  test('Cholesky leaves the pivot that failed, as it does by rows', () => {
    const a = positiveDefinite(70);
    a.set(45, 45, -1);
    const [blocked, plain] = [new Matrix(70, 70), new Matrix(70, 70)];
    expect([factorCholesky(a, blocked, 0.5), factorCholeskyByRows(a, plain, 0.5)]).toEqual([false, false]);
    for (let j = 0; j <= 45; j++) expect(blocked.get(45, j)).toBeCloseTo(plain.get(45, j), 10);
  });

  test.each([
    [33, 33],
    [151, 77],
    [50, 131],
  ])('QR of %d × %d', (rows, columns) => {
    const a = randomMatrix(rows, columns);
    const [q, r, full] = onBoth(() => {
      const factors = new QrFactors(a);
      return [factors.q(), factors.r(), factors.q(true)];
    });
    expect(distance(product(q, r), a)).toBeLessThan(1e-13);
    expect(distance(product(full, full.transpose()), Matrix.identity(rows))).toBeLessThan(1e-13);
  });
});

test('two owners never share memory, and one that is over passes it on', () => {
  const first = { isOver: false };
  const held = leaseKernels(2e6, first).allocate(10);
  expect(leaseKernels(2e6, { isOver: false }).allocate(10).buffer === held.buffer).toBe(false);
  first.isOver = true;
  expect(leaseKernels(2e6, first).allocate(10).buffer === held.buffer).toBe(true);
});

describe.each([
  ['Cholesky', (a) => factorCholesky(a, a.clone())],
  ['QR', (a) => new QrFactors(a)],
  ['QR with pivoting', (a) => new QrFactors(a, true)],
  ['LU', (a) => new LuFactors(a)],
  ['The symmetric eigenproblem', symmetricEigen],
])('%s', (_, factor) => {
  test('ends at once when its run is cancelled, and leaves later work alone', () => {
    const a = positiveDefinite(200);
    const run = new Run('test', { signal: AbortSignal.abort() }, {});
    const solver = { next: () => (factor(a), { done: true, value: { status: 'converged' } }) };
    const job = { run, solver, finish: ({ status }) => status };
    expect(solve(job)).toBe('stopped');
    expect(onPlainKernels(() => solve(job))).toBe('stopped');
    expect(() => factor(a)).not.toThrow();
  });
});
