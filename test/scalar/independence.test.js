import { bisect, brenth, brentq, chandrupatla, ridder, toms748 } from 'nadir';
import { describe, expect, test } from 'vitest';

describe.each(Object.entries({ brentq, brenth, ridder, toms748, chandrupatla }))('%s', (_, solve) => {
  test('takes the same steps whatever was solved before', () => {
    // With an infinite end, the search begins without the method's own first step.
    const trace = () => {
      const points = [];
      solve((x) => points.push(x) && Math.log(x) + 0.3, 0, 1);
      return points;
    };
    bisect((x) => x, -1, 2);
    const fresh = trace();
    for (let maxIterations = 0; maxIterations < 6; maxIterations++) {
      solve((x) => Math.cos(x) - x, 0, 1, { maxIterations, xtol: 1e-3, ftol: 1e-4 });
      expect(trace()).toEqual(fresh);
    }
  });

  test('may be called from within its own function', () => {
    const squareRoot = (y) => solve((x) => x * x - y, 0, 10).x;
    expect(squareRoot(4)).toBeCloseTo(2, 12);
    expect(solve((y) => squareRoot(y) - 3, 1, 30).x).toBeCloseTo(9, 12);
  });
});
