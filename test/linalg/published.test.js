import { cholesky, eigenvalues, eigh, isPositiveDefinite, solve, svd } from 'nadir/linalg';
import { expect, it } from 'vitest';

const toFour = (values) => values.map((value) => expect.closeTo(value, 4));

it('solves and factors the published matrix [[3, 1], [1, 2]]', () => {
  const a = [
    [3, 1],
    [1, 2],
  ];
  expect(solve(a, [9, 8])).toEqual(toFour([2, 3]));
  expect(cholesky(a).flat()).toEqual(toFour([1.7321, 0, 0.5774, 1.291]));
  expect(svd(a).values).toEqual(toFour([3.618, 1.382]));
});

it('gives the published eigenvalues, and knows that a singular matrix is not positive definite', () => {
  const a = [
    [4, 2],
    [2, 3],
  ];
  expect(eigh(a).values).toEqual(toFour([1.4384, 5.5616]));
  expect(eigenvalues(a).real.toSorted((p, q) => p - q)).toEqual(toFour([1.4384, 5.5616]));
  expect(
    isPositiveDefinite([
      [1, 1],
      [1, 1],
    ]),
  ).toBe(false);
});
