import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formula, minimize, slsqp, trustConstr } from 'nadir';
import { minimize as minimizeAsync } from 'nadir/async';

const expectNear = (values, targets, tolerance = 1e-5) =>
  targets.forEach((target, j) => expect(Math.abs(values[j] - target), `entry ${j}`).toBeLessThan(tolerance));

const sphere = (x) => x.reduce((sum, value) => sum + value * value, 0);
const sum = (x) => x.reduce((total, value) => total + value, 0);
const equal = (fun, side) => ({ fun, lower: side, upper: side });

// Problem 71 of Hock and Schittkowski, with its published solution.
const hs071 = {
  objective: ([a, b, c, d]) => a * d * (a + b + c) + c,
  start: [1, 5, 5, 1],
  bounds: Array(4).fill([1, 5]),
  constraints: [{ fun: ([a, b, c, d]) => a * b * c * d, lower: 25 }, equal(sphere, 40)],
  solution: [1, 4.74299964, 3.82114998, 1.37940829],
};

describe.each([undefined, 'slsqp', 'trust-constr'])('the method %s', (method) => {
  const solve = (f, x0, constraints, options) => minimize(f, x0, { method, constraints, ...options });
  const expectSolution = (result, targets, tolerance) => {
    expect(result.status, result.message).toBe('converged');
    expectNear(result.x, targets, tolerance);
  };

  it('solves a problem with bounds, an inequality and an equality, and never leaves the bounds', () => {
    const seen = [];
    const watched = (f) => (x) => (seen.push(...x), f(x));
    const constraints = hs071.constraints.map((constraint) => ({ ...constraint, fun: watched(constraint.fun) }));
    const result = solve(watched(hs071.objective), hs071.start, constraints, { bounds: hs071.bounds });
    expectSolution(result, hs071.solution);
    expect(result.x[0]).toBe(1);
    expect(result.violation).toBeLessThanOrEqual(1e-8);
    expect(seen.every((value) => value >= 1 && value <= 5)).toBe(true);
  });

  it('gives each multiplier as the rate at which the minimum rises with its side', () => {
    // Each variable is held at a side of its own, where the slope of its square is twice its value.
    const constraints = [{ fun: (x) => x, lower: [1, -9, 3, -1], upper: [9, -2, 3, null] }];
    const result = solve(sphere, [5, 5, 5, 5], constraints);
    expectSolution(result, [1, -2, 3, 0]);
    expectNear(result.multipliers, [2, -4, 6, 0], 1e-4);
  });

  it.each([1e9, 1e-9])('finds the same answer with the objective, constraints or variables scaled by %d', (factor) => {
    const { objective, start, bounds, constraints, solution } = hs071;
    expectSolution(
      solve((x) => factor * objective(x), start, constraints, { bounds }),
      solution,
    );
    const scaled = constraints.map(({ fun, lower, upper = Infinity }) => ({
      fun: (x) => factor * fun(x),
      lower: factor * lower,
      upper: factor * upper,
    }));
    expectSolution(solve(objective, start, scaled, { bounds }), solution);

    const plain = (x) => x.map((value) => value / factor);
    const onCircle = [equal((x) => sphere(plain(x)), 2)];
    const fromZero = solve((x) => sum(plain(x)), [0, 0], onCircle);
    expectSolution({ ...fromZero, x: plain(fromZero.x) }, [-1, -1]);
  });

  it('meets the conditions of Karush, Kuhn and Tucker on degenerate projections', () => {
    // Small whole numbers make repeated, dependent and zero rows common. The origin is always feasible.
    const vector = fc.array(fc.integer({ min: -2, max: 2 }), { minLength: 3, maxLength: 3 });
    const sides = fc.constantFrom([0, 0], [0, null], [null, 1], [-1, 0]);
    const rows = fc.array(fc.tuple(vector, sides), { minLength: 1, maxLength: 6 });
    const property = fc.property(vector, vector, rows, (start, target, limits) => {
      const constraints = limits.map(([row, [lower, upper]]) => ({ matrix: [row], lower, upper }));
      const offset = (x) => x.map((value, j) => value - target[j]);
      const { x, success, violation, multipliers } = solve((point) => sphere(offset(point)) / 2, start, constraints);
      expect(success).toBe(true);
      expect(violation).toBeLessThanOrEqual(1e-8);
      const forces = x.map((_, j) => sum(limits.map(([row], i) => multipliers[i] * row[j])));
      expectNear(forces, offset(x), 1e-4);
      limits.forEach(([row, [lower, upper]], i) => {
        const value = sum(row.map((entry, j) => entry * x[j]));
        if (Math.abs(multipliers[i]) > 1e-4) expectNear([value], [(multipliers[i] > 0 ? lower : upper) ?? NaN]);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('accepts repeated and dependent equalities, and more of them than variables', () => {
    const circles = equal((x) => [sphere(x) - 5, 3 * sphere(x) - 15, Math.exp(sphere(x) / 5) - Math.E], 0);
    expectSolution(
      solve(([x, y]) => x + 2 * y, [2, 0.5], [circles]),
      [-1, -2],
    );
    const sides = [3, 1, 4];
    const matrix = [[1, 1], [1, -1], [2, 0]]; // prettier-ignore
    expectSolution(solve(sphere, [0, 0], [{ matrix, lower: sides, upper: sides }]), [2, 1]);
  });

  it('does not rest on a hilltop, a saddle or an inflection', () => {
    expectSolution(solve(sum, [1, 1], [equal(sphere, 2)]), [-1, -1]);
    expectSolution(
      solve(([x]) => Math.cos(x), [3e-4], [{ matrix: [[1]], lower: 0, upper: 5 }]),
      [Math.PI],
    );
    expectSolution(
      solve(([x]) => x ** 3, [0], [{ matrix: [[1]], lower: -2 }]),
      [-2],
    );
    const bounds = Array(3).fill([0, null]);
    expectSolution(
      solve(([x, y, z]) => -x * y * z, [0, 0, 0], [{ fun: sum, upper: 3 }], { bounds }),
      [1, 1, 1],
    );
  });

  it('succeeds at a cusp, where no multipliers exist', () => {
    const cusp = { fun: ([x, y]) => (1 - x) ** 3 - y, lower: 0 };
    const result = solve(([x, y]) => (x - 2) ** 2 + y * y, [0, 0], [cusp], { bounds: Array(2).fill([0, null]) });
    expectSolution(result, [1, 0], 3e-3);
  });

  it('succeeds at a kink of the objective or of a constraint', () => {
    const taxicab = ([x, y]) => Math.abs(x) + Math.abs(y);
    expectSolution(
      solve(([x, y]) => taxicab([x - 1, 2 * y - 1]), [3, 2], [{ fun: sum, upper: 5 }]),
      [1, 0.5],
      1e-3,
    );
    expectSolution(
      solve(([x, y]) => sphere([x - 2, y - 0.3]), [0.2, 0.1], [{ fun: taxicab, upper: 1 }]),
      [1, 0],
      1e-3,
    );
  });

  it('succeeds on a noisy objective, as nearly as the noise allows', () => {
    const noisy = ([x, y]) => sphere([x - 1, y - 2]) + 1e-7 * Math.sin(1e9 * x * y + 1e10 * x);
    expectSolution(solve(noisy, [3, 2], [{ fun: sum, upper: 2 }]), [0.5, 1.5], 5e-3);
  });

  it('shortens a step that lands where the objective is NaN', () => {
    const weights = [Math.exp(-5), 1, 1];
    const energy = (x) => 5 * x[0] + sum(x.map((share) => share * Math.log(share)));
    expectSolution(
      solve(energy, [0.9, 0.05, 0.05], [equal(sum, 1)]),
      weights.map((weight) => weight / sum(weights)),
    );
  });

  it('calls a conflict infeasible, and names the worst constraint', () => {
    const result = solve(sphere, [0.5, 0.5], [{ fun: sum, lower: 3, name: 'demand' }], {
      bounds: Array(2).fill([0, 1]),
    });
    expect(result).toMatchObject({ status: 'infeasible', x: [1, 1], violation: 1 });
    expect(result.message).toContain('"demand" is 2 but must be at least 3');
  });

  it('tells an unbounded problem from an infeasible one whose objective is unbounded', () => {
    const product = ([x, y]) => x * y;
    expect(solve(product, [1, 2], [equal(sum, 1)]).status).toBe('unbounded');
    expect(solve(([x]) => -x, [1, 1], [equal(([x, y]) => y - x * x, 0)]).status).toBe('unbounded');
    expect(solve(product, [1, 2], [equal(sum, 1), equal(sum, 1.001)]).status).toBe('infeasible');
  });

  it('takes no pole for a minimum', () => {
    const loose = [{ fun: sum, upper: 5 }];
    expect(solve((x) => -1 / sphere(x), [1, 1], loose).success).toBe(false);
    expect(solve(([x, y]) => Math.log(x) + y * y, [1, 1], loose, { bounds: [[0, 2], null] }).success).toBe(false);
  });

  it('resolves features that are small beside the variables', () => {
    const bowl = ([x, y]) => Math.cosh(x - 10001) + Math.cosh(y - 10002);
    expectSolution(solve(bowl, [1e4, 1e4], [{ fun: sum, upper: 20001 }]), [10000, 10001], 3e-3);
  });

  it('checks the constraints when every variable is fixed', () => {
    expect(solve(sphere, [1, 2], [{ fun: sum, upper: 3 }], { fixed: [0, 1] }).status).toBe('converged');
    const result = solve(sphere, [1, 2], [{ fun: sum, upper: 2 }], { fixed: [0, 1] });
    expect(result).toMatchObject({ status: 'infeasible', violation: 1 });
  });

  it('ends as not-finite when a constraint is NaN at the start', () => {
    const result = solve(sphere, [-1], [{ fun: ([x]) => Math.sqrt(x), lower: 1 }]);
    expect(result.status).toBe('not-finite');
    expect(result.message).toContain('constraints[0] is NaN');
  });

  it('takes exact derivatives from formulas, over the free variables', () => {
    const constraints = [{ fun: [formula('x*y*z'), formula('x - y')], lower: [8, null], upper: [null, 5] }];
    const result = solve(formula('x^2 + y^2 + z'), { x: 3, y: 1, z: 2 }, constraints, { fixed: ['z'] });
    expectSolution({ ...result, x: Object.values(result.x) }, [2, 2, 2], 1e-7);
    expect(result.evaluations).toBeLessThan(3 * result.iterations + 10);
  });

  it('returns the best point and its violation when a limit cuts it short', () => {
    let calls = 0;
    const result = solve((x) => (calls++, sum(x)), [3, 1], [equal(sphere, 2)], { maxEvaluations: 9 });
    expect(result).toMatchObject({ status: 'max-evaluations', evaluations: 9 });
    expect(calls).toBe(9);
    expect(result.violation).toBeCloseTo(Math.abs(sphere(result.x) - 2), 12);
    expect(result.violation).toBeLessThan(8);
  });

  it('runs the same way with asynchronous constraints', async () => {
    const { objective, start, bounds, constraints } = hs071;
    const slow = constraints.map((constraint) => ({ ...constraint, fun: async (x) => constraint.fun(x) }));
    const result = await minimizeAsync(objective, start, { method, bounds, constraints: slow, concurrency: 4 });
    expect(result).toEqual(solve(objective, start, constraints, { bounds }));
  });
});

describe('slsqp and trustConstr', () => {
  it.each([slsqp, trustConstr])('work without constraints', (solver) => {
    const result = solver(([x, y]) => (1 - x) ** 2 + 100 * (y - x * x) ** 2, [-1.2, 1]);
    expect(result.success).toBe(true);
    expectNear(result.x, [1, 1]);
    expect(result).not.toHaveProperty('violation');
  });

  it.each([slsqp, trustConstr])('project a point onto the simplex in 40 variables', (solver) => {
    // Lowering each entry by 0.36 leaves 0.01 + 0.02 + 0.03 of the last three, and nothing of the others.
    const point = Array.from({ length: 40 }, (_, j) => j / 100);
    const result = solver((x) => sphere(x.map((value, j) => value - point[j])), Array(40).fill(1), {
      gradient: (x) => x.map((value, j) => 2 * (value - point[j])),
      bounds: Array(40).fill([0, null]),
      constraints: [{ matrix: [Array(40).fill(1)], lower: 0.06, upper: 0.06 }],
    });
    expect(result.success).toBe(true);
    expectNear(
      result.x,
      point.map((value) => Math.max(value - 0.36, 0)),
      1e-7,
    );
  });

  it('uses the Hessians that are supplied', () => {
    let calls = 0;
    const hessian = (_, [weight]) => (calls++, [[2 * weight, 0], [0, 2 * weight]]); // prettier-ignore
    const result = trustConstr(sum, [2, 0.5], {
      gradient: () => [1, 1],
      hessian: () => [[0, 0], [0, 0]], // prettier-ignore
      constraints: [{ fun: sphere, upper: 2, jacobian: ([x, y]) => [2 * x, 2 * y], hessian }],
    });
    expectNear(result.x, [-1, -1], 1e-8);
    expect(calls).toBeGreaterThan(0);
    expect(result.hessianEvaluations).toBe(calls);
  });

  it.each([slsqp, trustConstr])('claim no success with a wrong gradient or Jacobian', (solver) => {
    const target = ([x, y]) => sphere([x - 1, y - 2]);
    const slipped = solver(target, [3, 3], { gradient: ([x, y]) => [2 - 2 * x, 2 * y - 4] });
    expect(slipped.success).toBe(false);
    expect(slipped.message).toContain('gradient');
    const constraints = [{ ...equal(sum, 1), jacobian: () => [-1, -1] }];
    expect(solver(target, [3, 3], { constraints }).status).toBe('stalled');
  });
});

describe('the default for constraints', () => {
  it('goes on from other starts where the violation is least only locally', () => {
    // The cubic has a local maximum of −0.6 at x = −0.58, and is positive only beyond 1.32.
    const constraints = [{ fun: ([x]) => x ** 3 - x - 1, lower: 0 }];
    const result = minimize(sphere, [-0.7], { constraints });
    expect(result.success).toBe(true);
    expectNear(result.x, [1.324717957]);
  });
});

describe('a malformed constraint', () => {
  it.each([
    [{ fun: sum, lower: 0 }, /constraints must be an array/],
    [[{ lower: 0 }], /constraints\[0\] must be \{ fun/],
    [[{ fun: sum }], /give it lower, upper or both/],
    [[{ fun: sum, lowr: 0 }], /Unknown option "lowr".*lower/],
    [[{ fun: sum, lower: 2, upper: 1 }], /no value satisfies/],
    [[{ fun: (x) => x, lower: [0, 0, 0] }], /must have length 2/],
    [[{ fun: () => undefined, lower: 0 }], /constraints\[0\]\.fun/],
    [[{ matrix: [[1, 2, 3]], lower: 0 }], /a column for each of the 2 variables/],
  ])('is refused with its cause: %#', (constraints, message) => {
    expect(() => minimize(sphere, [1, 1], { constraints })).toThrow(message);
  });
});
