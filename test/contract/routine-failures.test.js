// Problems with no solution are routine in a loop. The defaults may retry, but only at a small multiple of the cost.
import { expect, test } from 'vitest';
import { formula, minimize, root } from '../../src/index.ts';

const TARGET = [2.5, 1.7];
const ARMS = [[[1, 0.8]], [[1, 0.8, 0.5]], [[0.5, 0.5, 0.4, 0.4, 0.3, 0.2]]];

/** A planar arm that cannot reach the target, and by how much it must miss: stretched out, it points at it. */
function outOfReach(lengths) {
  function residuals(joints) {
    let [x, y, angle] = [0, 0, 0];
    joints.forEach((joint, i) => {
      angle += joint;
      x += lengths[i] * Math.cos(angle);
      y += lengths[i] * Math.sin(angle);
    });
    return [x - TARGET[0], y - TARGET[1]];
  }
  const miss = Math.hypot(...TARGET) - lengths.reduce((sum, length) => sum + length);
  return { residuals, miss, start: lengths.map((_, i) => 0.3 + 0.1 * i) };
}

test.each(ARMS)('root gives up on the arm %j within 500 Jacobians, at the closest pose', (lengths) => {
  const { residuals, miss, start } = outOfReach(lengths);
  const result = root(residuals, start);
  expect(result.status).toBe('stalled');
  expect(Math.hypot(...result.residuals) / miss).toBeCloseTo(1, 3);
  expect(result.evaluations).toBeLessThan(500 * (lengths.length + 1));
});

test('root tries many more starts for a caller who gives maxEvaluations', () => {
  const { residuals, start } = outOfReach([1, 0.8]);
  expect(root(residuals, start).message).toMatch(/maxEvaluations/);
  expect(root(residuals, start, { maxEvaluations: 1e5 }).message).toMatch(/from 60 others/);
});

test.each(ARMS)('minimize stops at the closest pose of the arm %j', (lengths) => {
  const { residuals, miss, start } = outOfReach(lengths);
  const result = minimize((joints) => Math.hypot(...residuals(joints)) ** 2, start, { bounds: [-2, 2] });
  expect(result).toMatchObject({ success: true, value: expect.closeTo(miss ** 2, 8) });
  expect(result.evaluations).toBeLessThan(50 * (lengths.length + 1));
});

test.each(ARMS)('minimize calls the arm %j infeasible at a small multiple of the cost of slsqp', (lengths) => {
  const { residuals, start } = outOfReach(lengths);
  const effort = (joints) => joints.reduce((sum, joint, i) => sum + (joint - start[i]) ** 2, 0);
  const options = { bounds: [-2, 2], constraints: [{ fun: residuals, lower: 0, upper: 0 }] };
  const first = minimize(effort, start, { ...options, method: 'slsqp' });
  const result = minimize(effort, start, options);
  expect(result.status).toBe('infeasible');
  expect(result.evaluations).toBeLessThan(10 * first.evaluations);
});

test('linear constraints that conflict get no second attempt', () => {
  const problem = [({ x, y }) => x * x + y * y, { x: 1, y: 1 }];
  const constraints = [{ matrix: [[1, 1]], lower: 3 }, formula('x + y <= 2')];
  const { evaluations } = minimize(...problem, { constraints, method: 'slsqp' });
  expect(minimize(...problem, { constraints })).toMatchObject({ status: 'infeasible', evaluations });
});

test('a logistic loss on separable data costs a small multiple of the first attempt', () => {
  const loss = ([a, b]) => Math.log1p(Math.exp(-a - b)) + Math.log1p(Math.exp(b - a));
  const first = minimize(loss, [0, 0], { method: 'bfgs' });
  const result = minimize(loss, [0, 0]);
  expect(result.status).toBe('unbounded');
  expect(result.evaluations).toBeLessThan(6 * first.evaluations);
});
