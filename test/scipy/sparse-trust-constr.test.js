import { LinearConstraint, minimize } from 'nadir/scipy';
import { expect, test } from 'vitest';

test('trust-constr fills its fields when a large sparse problem goes to the interior-point method', () => {
  // Each pair minimizes (a − 2)² + (b + 1)² with a + b ≤ 1 and b ≥ 0: a = 1 and b = 0, with the multipliers 2 and −4.
  const pairs = 150;
  const centre = (j) => (j % 2 ? -1 : 2);
  const x0 = new Array(2 * pairs).fill(0.3);
  const starts = Array.from({ length: pairs + 1 }, (_, i) => 2 * i);
  const matrix = { starts, indices: [...x0.keys()], values: x0.map(() => 1) };
  const barriers = [];
  const res = minimize((x) => x.reduce((sum, entry, j) => sum + (entry - centre(j)) ** 2, 0), x0, {
    method: 'trust-constr',
    jac: (x) => x.map((entry, j) => 2 * (entry - centre(j))),
    constraints: new LinearConstraint(matrix, -Infinity, 1),
    bounds: x0.map(() => [0, null]),
    callback: (_, state) => void barriers.push(state.barrier_parameter),
  });
  expect(res).toMatchObject({ success: true, status: 1, method: 'tr_interior_point', niter: res.nit });
  expect(res).toMatchObject({ tr_radius: Infinity, constr_penalty: 0, barrier_parameter: barriers.at(-1) });
  expect(barriers.at(-1)).toBeLessThan(1e-4 * barriers[0]);
  expect(Math.max(res.optimality, res.constr_violation)).toBeLessThan(1e-8);
  const near = (values) => values.map((value) => expect.closeTo(value, 6));
  expect(res.x).toEqual(near(x0.map((_, j) => 1 - (j % 2))));
  expect(res.grad).toEqual(near(x0.map((_, j) => (j % 2 ? 2 : -2))));
  expect(res.v).toEqual([near(new Array(pairs).fill(2)), near(x0.map((_, j) => (j % 2 ? -4 : 0)))]);
  expect(res.constr[0]).toEqual(near(new Array(pairs).fill(1)));
  expect([...res.jac[0].values]).toEqual(matrix.values);
});
