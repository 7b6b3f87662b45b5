import { bicgstab, cg, cgs, gmres, lgmres, minres } from 'nadir/linalg';
import { describe, expect, test } from 'vitest';

const SIZE = 120;
const expected = Float64Array.from({ length: SIZE }, (_, i) => Math.sin(i * i));
const tridiagonal = (below, diagonal, above) => (v) =>
  v.map((entry, i) => below * (v[i - 1] ?? 0) + diagonal(i) * entry + above * (v[i + 1] ?? 0));

function expectSolves(solver, a, options) {
  const result = solver(a, a(expected), options);
  expect(result.success).toBe(true);
  expect(Math.max(...result.x.map((entry, i) => Math.abs(entry - expected[i])))).toBeLessThan(1e-5);
  return result;
}

describe.each(Object.entries({ cg, minres, gmres, lgmres, bicgstab, cgs }))('%s', (_, solver) => {
  test('solves a definite system in any units', () => {
    for (const unit of [1, 1e-100, 1e100])
      expectSolves(
        solver,
        tridiagonal(-unit, () => 2.1 * unit, -unit),
      );
  });

  test('is faster with a preconditioner', () => {
    const diagonal = (i) => 3 + i * i;
    const a = tridiagonal(-1, diagonal, -1);
    const { products } = expectSolves(solver, a, { preconditioner: (v) => v.map((entry, i) => entry / diagonal(i)) });
    expect(products).toBeLessThan(solver(a, a(expected)).products / 4);
  });

  test('takes a matrix, a start and a zero right-hand side', () => {
    const a = [
      [3, 1],
      [1, 2],
    ];
    expect([...solver(a, [9, 8], { start: [5, 5] }).x]).toEqual([expect.closeTo(2, 9), expect.closeTo(3, 9)]);
    expect(solver(a, [0, 0])).toMatchObject({ success: true, products: 0 });
  });

  test('fails honestly without a solution or without iterations', () => {
    const singular = solver(([u]) => [u, 0], [1, 1]);
    expect([singular.success, singular.x.every(Number.isFinite)]).toEqual([false, true]);
    expect(
      solver(
        tridiagonal(-1, () => 2, -1),
        expected,
        { maxIterations: 3 },
      ).success,
    ).toBe(false);
  });

  test('refuses a product of the wrong length', () => {
    expect(() => solver(() => [1], [1, 2])).toThrow(/must have length 2/);
  });
});

test.each(Object.entries({ gmres, lgmres, bicgstab, cgs }))('%s solves a system that is not symmetric', (_, solver) => {
  expectSolves(
    solver,
    tridiagonal(-1.3, () => 2.5, -0.7),
  );
});

test('minres solves an indefinite system', () => {
  expectSolves(
    minres,
    tridiagonal(1, (i) => (i % 3 ? 3 : -4), 1),
  );
});

test('gmres solves a system whose want of symmetry shows late', () => {
  const a = (v) => tridiagonal(-1, () => 2.01, -1)(v).map((entry, i) => entry + (i === 20 ? 0.5 * v[21] : 0));
  expect(
    gmres(
      a,
      expected.map((_, i) => Number(i === 0)),
      { restart: 60 },
    ).success,
  ).toBe(true);
});

test('lgmres needs fewer products than gmres between short restarts', () => {
  const a = tridiagonal(-1, () => 2.005, -1);
  const options = { restart: 8, maxIterations: 1e5 };
  expect(expectSolves(lgmres, a, options).products).toBeLessThan(expectSolves(gmres, a, options).products);
});
