import fc from 'fast-check';
import { eigenvalues, eigh, lu, qr, svd } from 'nadir/linalg';
import { describe, expect, it } from 'vitest';
import {
  diagonal,
  dot,
  expectNear,
  expectOrthonormal,
  fill,
  forAll,
  largest,
  matrices,
  seeds,
  sizes,
  squares,
  times,
  transpose,
  uniform,
} from './matrices.js';

const isUpper = (a) => a.every((row, i) => row.every((entry, j) => j >= i || entry === 0));

describe('lu', () => {
  it('gives triangles that multiply back to the permuted rows', () => {
    forAll(matrices, (a) => {
      const { l, u, permutation } = lu(a);
      expectNear(
        times(l, u),
        permutation.map((i) => a[i]),
      );
      expect([isUpper(u), isUpper(transpose(l)), largest(l)]).toEqual([true, true, 1]);
    });
  });
});

describe('qr', () => {
  it('gives an orthogonal factor and a triangle that multiply back to the permuted columns', () => {
    forAll(matrices, fc.boolean(), fc.boolean(), (a, pivoting, full) => {
      const { q, r, permutation } = qr(a, { pivoting, full });
      expectNear(
        times(q, r),
        a.map((row) => permutation.map((j) => row[j])),
      );
      expectOrthonormal(q);
      expect(isUpper(r)).toBe(true);
      expect(r.length).toBe(full ? a.length : Math.min(a.length, a[0].length));
    });
  });

  it('makes the diagonal fall when it pivots', () => {
    forAll(matrices, (a) => {
      const pivots = qr(a, { pivoting: true }).r.map((row, i) => Math.abs(row[i]));
      expect(pivots.every((pivot, i) => i === 0 || pivot <= pivots[i - 1] * (1 + 1e-6))).toBe(true);
    });
  });
});

describe('svd', () => {
  it('gives orthogonal factors and falling values that multiply back', () => {
    forAll(matrices, (a) => {
      const { u, values, v } = svd(a);
      expectNear(times(u, diagonal(values), transpose(v)), a);
      expectOrthonormal(u);
      expectOrthonormal(v);
      expect(values).toEqual(values.map(Math.abs).sort((first, second) => second - first));
    });
  });

  it('completes the null space on request', () => {
    const a = fill(2, 5, uniform(1));
    const { v } = svd(a, { full: true });
    expectOrthonormal(v);
    expectNear(
      times(a, v).map((row) => row.slice(2)),
      fill(2, 3, () => 0),
      1e-15,
      1,
    );
  });

  it('finds the tiny singular values of a small graded matrix to full relative accuracy', () => {
    const { values } = svd([
      [1e-40, 1e-20, 1],
      [0, 1e-20, 1],
      [0, 0, 1],
    ]);
    // In the limit they are the diagonal of R, with the columns taken from the largest.
    [Math.sqrt(3), Math.sqrt(2 / 3) * 1e-20, Math.SQRT1_2 * 1e-40].forEach((value, i) =>
      expectNear([values[i]], [value]),
    );
  });
});

describe('eigh', () => {
  it('gives orthogonal vectors and rising values that multiply back', () => {
    forAll(squares, (b) => {
      const a = fill(b.length, b.length, (i, j) => b[i][j] + b[j][i]);
      const { values, vectors } = eigh(a);
      expectNear(times(vectors, diagonal(values), transpose(vectors)), a);
      expectOrthonormal(vectors);
      expect(values).toEqual(values.toSorted((first, second) => first - second));
    });
  });

  it('finds the spectrum of the second difference', () => {
    const { values } = eigh(fill(50, 50, (i, j) => [2, -1][Math.abs(i - j)] ?? 0));
    expectNear(
      values,
      values.map((_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / 51)),
    );
  });
});

describe('eigenvalues', () => {
  it('matches the traces of the matrix and of its square', () => {
    forAll(squares, (a) => {
      const unit = largest(a) || 1;
      const found = eigenvalues(a);
      const [real, imaginary, ...b] = [found.real, found.imaginary, ...a].map((row) =>
        row.map((entry) => entry / unit),
      );
      const ones = real.map(() => 1);
      expectNear(
        [dot(real, ones), dot(imaginary, ones), dot(real, real) - dot(imaginary, imaginary)],
        [
          dot(
            b.map((row, i) => row[i]),
            ones,
          ),
          0,
          dot(b.flat(), transpose(b).flat()),
        ],
        1e-14,
        a.length ** 2,
      );
    });
  });

  it('recovers a known spectrum from behind an ill-scaled similarity', () => {
    forAll(sizes, seeds, (size, seed) => {
      const next = uniform(seed);
      const { q } = qr(fill(size, size, next));
      const triangle = fill(size, size, (i, j) => (i === j ? i + 1 : i < j ? next() : 0));
      const units = q.map(() => 10 ** (9 * next()));
      const a = times(q, triangle, transpose(q)).map((row, i) => row.map((entry, j) => (entry * units[i]) / units[j]));
      expectNear(
        eigenvalues(a).real,
        units.map((_, i) => i + 1),
        1e-12,
      );
    });
  });

  it('finds the roots of unity of a cyclic shift, on which the usual shifts stand still', () => {
    for (const size of [2, 3, 4, 7, 40]) {
      const { real, imaginary } = eigenvalues(fill(size, size, (i, j) => Number(i === (j + 1) % size)));
      const turns = real.map((part, k) => (Math.atan2(imaginary[k], part) * size) / (2 * Math.PI));
      expectNear(turns, turns.map(Math.round));
      expectNear(
        real.map((part, k) => Math.hypot(part, imaginary[k])),
        Array(size).fill(1),
      );
      expect(new Set(turns.map((turn) => (Math.round(turn) + size) % size)).size).toBe(size);
    }
  });

  it('reads the eigenvalues of a triangle exactly, defective or not', () => {
    expect(eigenvalues(fill(6, 6, (i, j) => Number(i >= j))).real).toEqual(Array(6).fill(1));
  });
});
