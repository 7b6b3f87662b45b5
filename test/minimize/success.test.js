import { formula, minimize, rosenbrock } from 'nadir';
import { expect, test } from 'vitest';

test.each(['trust-exact', 'dogleg'])("%s claims no success in Beale's endless valley", (method) => {
  const beale = formula('(1.5 - x*(1-y))^2 + (2.25 - x*(1-y^2))^2 + (2.625 - x*(1-y^3))^2');
  const { success, value } = minimize(beale, { x: 10, y: 10 }, { method });
  expect(success).toBe(value < 1e-10);
});

test('a Hessian that is far too large does not pass for a minimum', () => {
  const { success, value } = minimize(([x, y]) => (x - 3) ** 2 + (y - 1) ** 2, [1, 2], {
    method: 'trust-exact',
    gradient: ([x, y]) => [2 * (x - 3), 2 * (y - 1)],
    hessian: () => [
      [2e8, 0],
      [0, 2e8],
    ],
  });
  expect(success).toBe(value < 1e-9);
});

test('differences do not crawl after a gtol that they cannot reach', () => {
  const options = { method: 'bfgs', gtol: 1e-10, differences: 'central' };
  const { value, evaluations } = minimize(rosenbrock.value, [1.3, 0.7, 0.8, 1.9, 1.2], options);
  expect(value).toBeLessThan(1e-12);
  expect(evaluations).toBeLessThan(2000);
});

test.each(['l-bfgs-b', 'tnc'])('%s stays within bounds when values near overflow come and go', (method) => {
  for (let period = 2; period < 9; period++) {
    const seen = [];
    const f = ([x]) => (seen.push(x) % period === 0 ? 1.7e308 : Math.sin(9 * x));
    minimize(f, [0.4], { method, bounds: [[0, 1]] });
    expect(seen.filter((x) => !(x >= 0 && x <= 1))).toEqual([]);
  }
});
