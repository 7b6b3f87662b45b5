import fc from 'fast-check';
import { boundedLinearLeastSquares, nnls } from 'nadir';
import { lstsq, svd } from 'nadir/linalg';
import { describe, expect, it } from 'vitest';
import {
  apply,
  dot,
  expectNear,
  fill,
  forAll,
  identity,
  kinds,
  largest,
  seeds,
  sizes,
  transpose,
  uniform,
} from '../linalg/matrices.js';

const kind = fc.constantFrom('dense', 'low rank', 'sparse whole numbers', 'all ones', 'zero');
const problems = fc.tuple(kind, sizes, sizes, seeds).map(([name, rows, columns, seed]) => {
  const next = uniform(seed);
  const bounds = Array.from({ length: columns }, () => {
    const low = next();
    return [next() > 0.5 ? -Infinity : low, next() > 0.5 ? Infinity : low + Math.max(0, next() + 0.8)];
  });
  return { a: kinds[name](rows, columns, next), b: fill(1, rows, next)[0], bounds, next };
});

/** The problem is convex, so a point within the bounds with no open downhill direction is a minimum. */
function expectOptimal({ a, b, bounds }, result) {
  const { x } = result;
  const residuals = apply(a, x).map((entry, i) => entry - b[i]);
  const gradient = apply(transpose(a), residuals).map((entry) => 2 * entry);
  expect(result.status).toBe('converged');
  expect(x.every((value, j) => value >= bounds[j][0] && value <= bounds[j][1])).toBe(true);
  expect(largest(gradient.filter((slope, j) => x[j] !== bounds[j][slope > 0 ? 0 : 1]))).toBeLessThan(1e-9);
  expectNear(
    [...result.residuals, ...result.gradient, result.value],
    [...residuals, ...gradient, dot(residuals, residuals)],
    1e-9,
    1,
  );
}

describe('nnls', () => {
  const a = fill(40, 30, uniform(1));
  const b = apply(a, Array(30).fill(1));

  it('finds a minimum for any shape and rank', () => {
    forAll(problems, ({ a, b, bounds }) =>
      expectOptimal({ a, b, bounds: bounds.map(() => [0, Infinity]) }, nnls(a, b)),
    );
  });

  it('returns plain data that names the active bounds', () => {
    const result = JSON.parse(
      JSON.stringify(
        nnls(
          [
            [1, 0],
            [1, 0],
            [0, 1],
          ],
          [2, 1, -1],
        ),
      ),
    );
    expect(result).toMatchObject({ success: true, method: 'nnls', active: [0, -1] });
    expectNear([...result.x, ...result.residuals, result.value], [1.5, 0, -0.5, 0.5, 1, 1.5]);
  });

  it('recovers a sparse mixture of nearly parallel decays', () => {
    const decays = fill(60, 12, (i, j) => Math.exp((-i / 10) * 1.5 ** (j - 5)));
    const amounts = [0, 0, 2, 0, 0, 0, 0, 1, 0, 0, 0, 0];
    expectNear(nnls(decays, apply(decays, amounts)).x, amounts, 1e-7);
  });

  it('still heeds light rows beside a heavily weighted one', () => {
    expectNear(
      nnls(
        [
          [1e10, 1e10, 1e10],
          [1, 0, 0],
          [0, 1, 0],
          [0, 0, 1],
        ],
        [1e10, 0.9, 0.5, -1],
      ).x,
      [0.7, 0.3, 0],
      1e-13,
    );
  });

  it('resolves a small unknown beside a huge one that has nothing to do with it', () => {
    expect(nnls(identity(3), [1, 1e20, 1e-20]).x).toEqual([1, 1e20, 1e-20]);
  });

  it('holds its iteration limit exactly, and needs no spare iteration to succeed', () => {
    const { iterations } = nnls(a, b);
    const cut = nnls(a, b, { maxIterations: 3 });
    expect(cut).toMatchObject({ success: false, status: 'max-iterations', iterations: 3 });
    expect(cut.x.filter((value) => value > 0)).toHaveLength(3);
    expect(nnls(a, b, { maxIterations: iterations }).success).toBe(true);
  });

  it('stops for the signal, the clock and the callback', () => {
    expect(nnls(a, b, { signal: AbortSignal.abort() })).toMatchObject({ status: 'stopped', iterations: 0 });
    expect(nnls(a, b, { maxTimeMs: 0 }).status).toBe('max-time');
    expect(nnls(a, b, { callback: ({ iteration }) => iteration === 2 })).toMatchObject({
      status: 'stopped',
      iterations: 2,
    });
  });

  it('shows falling values to a callback that uses the kernels itself', () => {
    const values = [];
    const watched = nnls(a, b, { callback: ({ value }) => values.push(value) && svd(a) });
    expect(watched.x).toEqual(nnls(a, b).x);
    expect(values).toEqual(values.toSorted((first, second) => second - first));
  });

  it('does not claim success for a solution that no number can hold', () => {
    expect(nnls([[1e-200]], [1e200]).status).toBe('not-finite');
    expect(nnls([[1e200]], [1e-200]).success).toBe(false);
  });
});

describe('boundedLinearLeastSquares', () => {
  it('finds a minimum for any shape and rank, with open, closed and fixed variables', () => {
    forAll(problems, (problem) =>
      expectOptimal(problem, boundedLinearLeastSquares(problem.a, problem.b, { bounds: problem.bounds })),
    );
  });

  it('reaches the same value in any units', () => {
    forAll(problems, ({ a, b, bounds, next }) => {
      const [unit, ...units] = fill(1, bounds.length + 1, () => 10 ** (40 * next()))[0];
      const rescaled = boundedLinearLeastSquares(
        a.map((row) => row.map((entry, j) => (entry * unit) / units[j])),
        b.map((entry) => entry * unit),
        { bounds: bounds.map((pair, j) => pair.map((end) => end * units[j])) },
      );
      expect(rescaled.success).toBe(true);
      expectNear([rescaled.value / unit ** 2], [boundedLinearLeastSquares(a, b, { bounds }).value], 1e-9, 1);
    });
  });

  it('is ordinary least squares when the bounds are missing or far away', () => {
    const [b, ...columns] = fill(5, 20, uniform(2));
    const a = transpose(columns);
    for (const bounds of [undefined, Array(4).fill([-1e300, 1e300])]) {
      expectNear(boundedLinearLeastSquares(a, b, { bounds }).x, lstsq(a, b).x);
    }
  });

  it('names what is wrong with its input', () => {
    expect(() => boundedLinearLeastSquares([[1]], [1], { bounds: [[2, 1]] })).toThrow('bounds[0] is [2, 1]');
    expect(() => boundedLinearLeastSquares([[1, 2]], [1], { bounds: [[0, 1]] })).toThrow('each of the 2 variables');
    expect(() => nnls([[1]], [1, 2])).toThrow('b must have length 1');
    expect(() => nnls([[NaN]], [1])).toThrow('a[0][0] must be finite');
    expect(() => nnls([[1]], [1], { bounds: [] })).toThrow('Unknown option "bounds"');
  });
});
