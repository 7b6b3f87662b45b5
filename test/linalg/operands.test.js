import { Matrix as OtherMatrix } from 'ml-matrix';
import * as linalg from 'nadir/linalg';
import { afterEach, describe, expect, it } from 'vitest';
import { allowWebAssembly } from '../../src/kernels/load.ts';
import { expectNear, fill, forAll, seeds, sizes, times, transpose, uniform } from './matrices.js';

const { Matrix, multiply, solve } = linalg;
const unary = ['inverse', 'pinv', 'det', 'lu', 'qr', 'cholesky', 'svd', 'eigh', 'eigenvalues', 'norm', 'cond', 'rank'];
const everything = (a) => [
  ...unary.map((name) => linalg[name](a)),
  ...[multiply, solve, linalg.lstsq].map((operation) => operation(a, a)),
];

function positiveDefinite(size) {
  const root = fill(size, size, uniform(size));
  return Matrix.from(times(root, transpose(root)));
}

describe('multiply', () => {
  it('agrees with the definition for every remainder of the tiles', () => {
    forAll(sizes, sizes, sizes, seeds, (rows, depth, columns, seed) => {
      const next = uniform(seed);
      const [a, b] = [fill(rows, depth, next), fill(depth, columns, next)];
      expectNear(multiply(a, b), times(a, b));
    });
  });

  it('agrees with the definition across several slabs', () => {
    const [a, b] = [fill(135, 300, uniform(1)), fill(300, 7, uniform(2))];
    expectNear(multiply(a, b), times(a, b));
  });
});

describe('the kernels', () => {
  afterEach(() => allowWebAssembly(true));

  it('give the same bits with and without WebAssembly', () => {
    const a = positiveDefinite(43);
    const fast = JSON.stringify(everything(a));
    allowWebAssembly(false);
    expect(JSON.stringify(everything(a))).toBe(fast);
  });

  it('leave inputs and earlier answers untouched', () => {
    const a = positiveDefinite(40);
    const answers = everything(a);
    const before = JSON.stringify(answers);
    everything(positiveDefinite(70));
    expect(JSON.stringify(answers)).toBe(before);
    expect(a).toEqual(positiveDefinite(40));
  });
});

describe('operands', () => {
  const a = [
    [2, 0],
    [0, 4],
  ];

  it('set the form of the answer', () => {
    expect(solve(a, [2, 8])).toEqual([1, 2]);
    expect(solve(new OtherMatrix(a), Float64Array.of(2, 8))).toEqual(Float64Array.of(1, 2));
    expect(solve(Matrix.from(a), [[2], [8]])).toEqual([[1], [2]]);
    expect(linalg.inverse(new OtherMatrix(a))).toStrictEqual(new Matrix(2, 2, Float64Array.of(0.5, 0, 0, 0.25)));
  });

  it.each([
    [() => linalg.det([[1, 2], [3]]), 'a[1] must have length 2'],
    [() => linalg.svd([[1, NaN]]), 'a[0][1] must be finite'],
    [() => linalg.lu([[1, '2']]), 'a[0][1] must be a number'],
    [() => linalg.qr([]), 'a is empty'],
    [() => linalg.rank(3), 'a must be an array of rows'],
    [() => linalg.inverse([[1, 2]]), 'must be square, but is 1 × 2'],
    [
      () =>
        linalg.eigh([
          [1, 2],
          [3, 4],
        ]),
      'a[0][1] is 2 and a[1][0] is 3',
    ],
    [
      () =>
        linalg.cholesky([
          [1e20, 0, 0],
          [0, 2, 1],
          [0, 0, 2],
        ]),
      'must be symmetric',
    ],
    [() => solve(a, [1, Infinity]), 'b[1] must be finite'],
    [() => multiply(a, [1, 2, 3]), 'as many entries as a has columns (2), but has 3'],
    [() => solve(a, [1, 2], { assume: 'positive' }), 'Unknown assume'],
    [() => linalg.qr(a, { pivot: true }), 'Unknown option "pivot"'],
    [() => linalg.norm(a, 3), 'order must be'],
  ])('are refused when wrong: %#', (call, message) => {
    expect(call).toThrow(message);
  });
});
