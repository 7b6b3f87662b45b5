import {
  cholesky,
  cond,
  det,
  inverse,
  isPositiveDefinite,
  LinearAlgebraError,
  lstsq,
  norm,
  pinv,
  rank,
  solve,
} from 'nadir/linalg';
import { describe, expect, it } from 'vitest';
import {
  apply,
  diagonal,
  expectNear,
  fill,
  forAll,
  identity,
  kinds,
  seeds,
  sizes,
  times,
  transpose,
  uniform,
} from './matrices.js';

const failure = (reason) => expect.objectContaining({ name: 'LinearAlgebraError', reason });
const gram = (a) => times(transpose(a), a);
const someUnits = (size, next) => fill(1, size, () => 10 ** (9 * next()))[0];

describe('solve and inverse', () => {
  it('solve a system whatever the units of its equations and unknowns', () => {
    forAll(sizes, seeds, (size, seed) => {
      const next = uniform(seed);
      const [rowUnits, columnUnits] = [someUnits(size, next), someUnits(size, next)];
      const a = fill(size, size, (i, j) => rowUnits[i] * columnUnits[j] * next());
      const found = solve(
        a,
        apply(
          a,
          columnUnits.map((unit) => 1 / unit),
        ),
      );
      expectNear(
        found.map((entry, j) => entry * columnUnits[j]),
        Array(size).fill(1),
        1e-9,
      );
    });
  });

  it('are not misled by one huge column with a zero in it', () => {
    const [x, y, z] = solve(
      [
        [1, 1, 0],
        [1, 2, 1e20],
        [2, 1, 1e20],
      ],
      [3, 8, 7],
    );
    expectNear([x, y, z * 1e20], [1, 2, 3]);
  });

  it('give an inverse that multiplies back to the identity', () => {
    forAll(sizes, seeds, (size, seed) => {
      const a = fill(size, size, uniform(seed));
      expectNear(times(a, inverse(a)), identity(size), 1e-10);
    });
  });

  it('refuse a singular matrix even when rounding leaves no zero pivot', () => {
    expect(() =>
      inverse([
        [1, 2, 3],
        [4, 5, 6],
        [7, 8, 9],
      ]),
    ).toThrow(LinearAlgebraError);
    forAll(sizes, seeds, (size, seed) => {
      const next = uniform(seed);
      const a = times(fill(size + 1, size, next), fill(size, size + 1, next));
      expect(() => solve(a, a[0])).toThrow(failure('singular'));
    });
  });
});

describe('det', () => {
  it('is the product of the differences for a Vandermonde matrix', () => {
    expectNear([det(fill(5, 5, (i, j) => i ** j))], [288]);
  });

  it('has the sign of a permutation, and is zero for dependent rows', () => {
    expect([
      det([
        [0, 1],
        [1, 0],
      ]),
      det([
        [1, 2],
        [2, 4],
      ]),
    ]).toEqual([-1, 0]);
  });

  it('does not overflow on the way to a moderate answer', () => {
    expectNear([det(diagonal([1e300, 1e300, 3e-300, 1e-300]))], [3]);
  });
});

describe('positive definite matrices', () => {
  it('have a factor that multiplies back and solves, in any units', () => {
    forAll(sizes, seeds, (size, seed) => {
      const next = uniform(seed);
      const units = someUnits(size, next);
      const plain = gram(fill(size + 3, size, next));
      const a = times(diagonal(units), plain, diagonal(units));
      expectNear(gram(transpose(cholesky(a).map((row, i) => row.map((entry) => entry / units[i])))), plain);
      const x = solve(
        a,
        apply(
          a,
          units.map((unit) => 1 / unit),
        ),
        { assume: 'positive-definite' },
      );
      expectNear(
        x.map((entry, j) => entry * units[j]),
        Array(size).fill(1),
        1e-10,
      );
      expect(isPositiveDefinite(a)).toBe(true);
    });
  });

  it('exclude the semidefinite, the indefinite, the unsymmetric and the oblong', () => {
    forAll(sizes, seeds, (size, seed) => !isPositiveDefinite(gram(fill(size, size + 1, uniform(seed)))));
    const others = [
      [
        [1, 1],
        [1, 1],
      ],
      [[-1]],
      [
        [2, 1],
        [0, 2],
      ],
      [[1, 0]],
    ];
    expect(others.filter(isPositiveDefinite)).toEqual([]);
  });

  it('are demanded by cholesky, which says where the matrix fails', () => {
    const indefinite = [
      [1, 2, 0],
      [2, 1, 0],
      [0, 0, 1],
    ];
    expect(() => cholesky(indefinite)).toThrow('leading 2 × 2 block');
    expect(() => solve(indefinite, [1, 1, 1], { assume: 'positive-definite' })).toThrow(
      failure('not-positive-definite'),
    );
  });
});

describe('least squares', () => {
  it('pinv meets the four conditions of Penrose, and lstsq agrees with it', () => {
    forAll(sizes, sizes, seeds, (rows, columns, seed) => {
      const next = uniform(seed);
      const a = kinds[seed % 2 ? 'dense' : 'low rank'](rows, columns, next);
      const b = fill(rows, 2, next);
      const pseudo = pinv(a);
      expectNear(times(a, pseudo, a), a, 1e-10);
      expectNear(times(pseudo, a, pseudo), pseudo, 1e-10);
      for (const projection of [times(a, pseudo), times(pseudo, a)])
        expectNear(projection, transpose(projection), 1e-10);
      const fit = lstsq(a, b);
      const expected = Math.ceil(Math.min(rows, columns) / (seed % 2 ? 1 : 2));
      expectNear(fit.x, times(pseudo, b), 1e-10);
      expect([fit.rank, rank(a)]).toEqual([expected, expected]);
    });
  });

  it('lstsq reaches the same residuals whatever the units of the columns, dependent or not', () => {
    forAll(sizes, sizes, seeds, (rows, columns, seed) => {
      const next = uniform(seed);
      const a = fill(rows, columns, next).map((row) => (seed % 2 ? row : [...row, row[0] / 3]));
      const [b] = fill(1, rows, next);
      const rescaled = times(a, diagonal(someUnits(a[0].length, next)));
      expectNear(lstsq(rescaled, b).residuals, lstsq(a, b).residuals, 1e-9, 1);
    });
  });

  it('gives zero for a matrix of zeros', () => {
    expect(lstsq([[0, 0]], [1])).toEqual({ x: [0, 0], residuals: [-1], rank: 0 });
    expect(pinv([[0, 0]])).toEqual([[0], [0]]);
  });

  it('rank heeds its tolerance', () => {
    expect([rank(diagonal([1, 1e-8])), rank(diagonal([1, 1e-8]), { tolerance: 1e-6 })]).toEqual([2, 1]);
  });
});

describe('norm and cond', () => {
  it('measure vectors without overflow', () => {
    const vector = [3e200, -4e200];
    expectNear(
      [undefined, 1, 3, Infinity].map((p) => norm(vector, p) / 1e200),
      [5, 7, Math.cbrt(91), 4],
    );
  });

  it('measure matrices', () => {
    const a = [
      [3, 0],
      [4, -5],
    ];
    const orders = [undefined, 1, 2, Infinity, 'nuclear'];
    expectNear(
      orders.map((order) => norm(a, order)),
      [Math.sqrt(50), 7, Math.sqrt(45), 9, Math.sqrt(80)],
    );
    expectNear([cond(a)], [3]);
    expect(
      cond([
        [1, 0],
        [0, 0],
      ]),
    ).toBe(Infinity);
  });
});
