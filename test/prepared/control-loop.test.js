import { describe, expect, test } from 'vitest';
import { callsOf, closedLoop, collocation, shooting, variants } from '../../bench/control.js';
import * as fresh from '../../src/index.ts';
import { minimize } from '../../src/prepared.ts';

/** A loop with its prepared solver, and a way to solve each step's problem afresh as well. */
function controller(makeProblem) {
  const { state, problem, step } = closedLoop((plant) => makeProblem(plant, fresh.formula));
  const [cost, options] = problem.pose();
  const solver = minimize(cost, problem.start, options);
  const run = (steps) => Array.from({ length: steps }, () => step((plan) => solver.solve(plan, problem.changes)));
  function compare() {
    let other;
    const result = step((plan) => {
      const [f, settings] = problem.pose();
      other = fresh.minimize(f, plan, settings);
      return solver.solve(plan, problem.changes);
    });
    return { result, other };
  }
  return { state, solver, problem, run, compare };
}

const total = (results) => results.reduce((sum, result) => sum + callsOf(result), 0);

describe('model-predictive control with 20 inputs', () => {
  test.each(Object.keys(variants))('%s: at most half the evaluations of a fresh call, for the same minimum', (name) => {
    const { run, compare } = controller(variants[name]);
    const pairs = Array.from({ length: 12 }, () => (run(4), compare()));
    for (const { result, other } of pairs) {
      expect(result).toMatchObject({ success: true, evidence: { kind: expect.stringMatching(/-order$/) } });
      expect(result.value / other.value).toBeCloseTo(1, 5);
      expect(result.violation ?? 0).toBeLessThan(1e-8);
    }
    expect(total(pairs.map(({ result }) => result))).toBeLessThan(total(pairs.map(({ other }) => other)) / 2);
  });

  test('a horizon of 150 steps goes to the interior-point method, which starts from the last multipliers', () => {
    const { run, compare } = controller((state, formula) => collocation(state, formula, { horizon: 150 }));
    run(3);
    const { result, other } = compare();
    expect(result).toMatchObject({ success: true, method: 'interior-point' });
    expect(result.value / other.value).toBeCloseTo(1, 6);
    expect(result.iterations).toBeLessThan(other.iterations);
  });

  test.each([
    ['a jump in the state', [3, -40]],
    ['a state that is not a number', [NaN, 0]],
    ['a speed that no torque brings within its limit', [0, 5], true],
  ])('%s leaves no trace', (_, jump, limitsSpeed) => {
    const { state, solver, problem, run, compare } = controller((plant) =>
      shooting(plant, { hasGradient: true, limitsSpeed }),
    );
    const usual = total(run(20).slice(10));
    const before = state.splice(0, 2, ...jump);
    expect(solver.solve(problem.start).success).toBe(jump[0] === 3);
    state.splice(0, 2, ...before);
    const { result, other } = compare();
    expect(result.success).toBe(true);
    expect(result.value / other.value).toBeCloseTo(1, 8);
    run(5);
    expect(total(run(10))).toBeLessThan(1.5 * usual);
  });
});
