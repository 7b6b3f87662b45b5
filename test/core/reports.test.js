import { minimize } from 'nadir';
import { expect, test } from 'vitest';

const valley = ([x, y]) => (x - 2) ** 2 + 30 * (y - Math.sin(x)) ** 2;

test.each([undefined, 'bfgs', 'nelder-mead'])('the method %s ends alike whether or not it is watched', (method) => {
  for (const limits of [{}, { maxIterations: 0 }, { maxIterations: 7 }, { maxEvaluations: 20 }]) {
    let reports = 0;
    const watched = minimize(valley, [-1, 3], { method, ...limits, callback: () => void reports++ });
    expect(minimize(valley, [-1, 3], { method, ...limits })).toEqual(watched);
    expect(watched.iterations).toBe(reports);
  }
});
