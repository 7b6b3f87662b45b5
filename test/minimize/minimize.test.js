import { describe, expect, it } from 'vitest';
import { bfgs, cg, minimize, newtonCg, rosenbrock } from 'nadir';
import { minimize as minimizeAsync } from 'nadir/async';
import { armijo, chain, descent, lbfgsDirection, trustRegion } from 'nadir/compose';
import { minimize as minimizeInSteps } from 'nadir/steps';

const banana = ([x, y]) => (1 - x) ** 2 + 100 * (y - x * x) ** 2;
const near = (values, digits = 5) => values.map((value) => expect.closeTo(value, digits));

const names =
  'nelder-mead powell cg bfgs l-bfgs-b tnc newton-cg dogleg trust-ncg trust-krylov trust-exact bobyqa ralg cobyla slsqp trust-constr';
const everyMethod = [
  ['the default', undefined],
  ...names.split(' ').map((name) => [name, name]),
  ['descent', descent({ direction: lbfgsDirection(), lineSearch: armijo() })],
  ['trustRegion', trustRegion()],
  ['chain', chain({ method: 'powell', maxIterations: 2 }, 'bfgs')],
];

/** A function that notes each point it is asked for. */
function watched(f) {
  const points = [];
  return { points, f: (x) => (points.push([...x]), f(x)) };
}

describe('minimize', () => {
  it.each(everyMethod)('evaluates the same points under all three drivers with %s', async (_, method) => {
    const [direct, promised, stepped] = [0, 1, 2].map(() => watched(banana));
    const result = minimize(direct.f, [-1.2, 1], { method });
    expect(result).toMatchObject({ success: true, x: near([1, 1], 3), evaluations: direct.points.length });
    expect(await minimizeAsync(async (x) => promised.f(x), [-1.2, 1], { method, concurrency: 3 })).toEqual(result);

    const steps = minimizeInSteps(stepped.f, [-1.2, 1], { method });
    let step = steps.next();
    while (!step.done) step = steps.next();
    expect(step.value).toEqual(result);
    expect(promised.points).toEqual(direct.points);
    expect(stepped.points).toEqual(direct.points);
  });

  it.each([minimize, bfgs, cg, newtonCg])('reproduces the published examples by %o', (solver) => {
    expect(solver(([x, y]) => (x - 1) ** 4 + 5 * (y - 1) ** 2 - 2 * x * y, [0, 0]).x).toEqual(
      near([1.88292613, 1.37658523]),
    );
    expect(solver(rosenbrock, [-1.2, 1]).x).toEqual(near([1, 1]));
    expect(solver(([x]) => (x - 3) ** 2 + 1, [0])).toMatchObject({ x: near([3]), value: expect.closeTo(1, 10) });
    expect(solver(([x, y]) => x * x + 2 * y * y - x * y, [5, 5]).x).toEqual(near([0, 0]));
    const quadratic = ([u, v]) => 2 * u * u + 3 * u * v + 7 * v * v + 8 * u + 9 * v + 10;
    expect(solver(quadratic, [0, 0]).x).toEqual(near([-1.80851064, -0.25531915]));
    const waves = ([x, y]) => 4 * Math.sin(Math.PI * x) + 6 * Math.sin(Math.PI * y) + (x - 1) ** 2 + (y - 1) ** 2;
    expect(solver(waves, [1.5, 1.5]).x).toEqual(near([1.47586906, 1.48365787]));
  });

  it('chooses its method from size, bounds, constraints and derivatives', () => {
    const chosen = (...input) => minimize(...input).method;
    expect(chosen(banana, [0, 0])).toBe('bfgs');
    expect(chosen(banana, [0, 0], { bounds: [[0, 2], null] })).toBe('l-bfgs-b');
    expect(chosen(rosenbrock, new Float64Array(300).fill(1.1))).toBe('l-bfgs-b');
    expect(chosen(([x]) => x * x, [1], { hessian: () => [[2]] })).toBe('trust-exact');
    expect(chosen(banana, [0, 0], { constraints: [{ matrix: [[1, 1]], upper: 1 }] })).toBe('slsqp');
    expect(chosen(banana, [0, 0], { constraints: [] })).toBe('bfgs');
  });

  it('turns to another method when the first stalls', () => {
    const steepPenalty = ([x, y]) => 1 + 0.6 * x + 0.8 * y + 1e5 * Math.max(0, x * x + y * y - 1);
    const methods = new Set();
    const result = minimize(steepPenalty, [3, 2], { callback: ({ method }) => void methods.add(method) });
    expect(methods.size).toBeGreaterThan(1);
    expect(result.value).toBeLessThan(1e-5);
  });

  it.each([1, 2, 17, 60])('stops after exactly %i calls, at the best point seen', (maxEvaluations) => {
    const { f, points } = watched(banana);
    const result = minimize(f, [-1.2, 1], { maxEvaluations });
    expect(points).toHaveLength(maxEvaluations);
    expect(result).toMatchObject({ status: 'max-evaluations', value: Math.min(...points.map(banana)) });
    expect(banana(result.x)).toBe(result.value);
  });

  it('ends at once on a start that is not finite, or with nothing to move', () => {
    expect(minimize(() => NaN, [1])).toMatchObject({ status: 'not-finite', evaluations: 1, x: [1], value: NaN });
    expect(minimize(banana, [2, 4], { fixed: [0, 1] })).toMatchObject({ success: true, evaluations: 1, value: 1 });
  });

  it('takes gtol as a bound on the gradient', () => {
    const [loose, tight] = [1e-1, 1e-9].map((gtol) => bfgs(rosenbrock, [-1.2, 1], { gtol }));
    expect(Math.max(...loose.gradient.map(Math.abs))).toBeLessThanOrEqual(1e-1);
    expect(Math.max(...tight.gradient.map(Math.abs))).toBeLessThanOrEqual(1e-9);
    expect(loose.iterations).toBeLessThan(tight.iterations);
  });

  it('returns an inverse Hessian from bfgs, and starts from one', () => {
    const f = { value: ([x, y]) => x * x + 2 * y * y - x * y, gradient: ([x, y]) => [2 * x - y, 4 * y - x] };
    const inverse = [
      [4 / 7, 1 / 7],
      [1 / 7, 2 / 7],
    ];
    expect(bfgs(f, [5, 3]).inverseHessian).toEqual(inverse.map((row) => near(row, 6)));
    expect(bfgs(rosenbrock, [-1.2, 1]).inverseHessian).toEqual([near([0.5, 1], 1), near([1, 2.005], 1)]);
    expect(bfgs(f, [5, 3], { initialInverseHessian: inverse, maxIterations: 1 }).x).toEqual(near([0, 0], 12));
  });

  it('refuses misuse with its cause', () => {
    const call = (options) => () => minimize(banana, [0, 0], options);
    expect(call({ method: 'BFGS' })).toThrow(/bfgs/);
    expect(call({ method: 3 })).toThrow(TypeError);
    expect(call(null)).toThrow(/must be an object/);
    expect(call({ maxIteration: 3 })).toThrow(/maxIterations/);
    expect(call({ method: 'bfgs', bounds: [[0, 1], null] })).toThrow(/cannot honour bounds/);
    expect(call({ method: 'powell', constraints: [{ fun: banana, upper: 1 }] })).toThrow(/cannot honour constraints/);
    expect(
      call({
        method: 'bfgs',
        initialInverseHessian: [
          [1, 2],
          [2, 1],
        ],
      }),
    ).toThrow(/positive definite/);
    expect(call({ gradient: () => [-2, 1], checkDerivatives: true })).toThrow(/x\[1\]/);
  });
});
