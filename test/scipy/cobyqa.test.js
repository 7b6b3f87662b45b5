// The statuses, sentences and first points are those of SciPy 1.17.
import { LinearConstraint, minimize, NonlinearConstraint, StopIteration } from 'nadir/scipy';
import { describe, expect, test, vi } from 'vitest';

const bowl = ([x, y]) => (x - 1) ** 2 + (y - 2.5) ** 2;
const line = { type: 'ineq', fun: ([x, y]) => x - 2 * y + 2 };

function solve(keywords = {}, f = bowl) {
  const points = [];
  const recorded = (x) => (points.push([...x]), f(x));
  return { ...minimize(recorded, [2, 0], { method: 'COBYQA', constraints: line, ...keywords }), points };
}

describe('COBYQA', () => {
  test.each([
    ['a dictionary', line],
    ['a LinearConstraint', new LinearConstraint([[1, -2]], -2, Infinity)],
    ['a NonlinearConstraint', new NonlinearConstraint(([x, y]) => x - 2 * y, -2, -2)],
  ])("takes %s, and returns SciPy's fields", (_, constraints) => {
    const { points, ...res } = solve({ constraints });
    expect(Object.keys(res).sort()).toEqual(['fun', 'maxcv', 'message', 'nfev', 'nit', 'status', 'success', 'x']);
    expect(res).toMatchObject({ success: true, status: 0, nfev: points.length });
    expect(res.message).toBe('The lower bound for the trust-region radius has been reached');
    expect(Math.hypot(res.x[0] - 1.4, res.x[1] - 1.7)).toBeLessThan(1e-6);
    expect(res.maxcv).toBeLessThan(1e-8);
  });

  test('maxfev and maxiter end the run', () => {
    const valley = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
    expect(solve({ options: { maxfev: 7 } })).toMatchObject({ success: false, status: 5, nfev: 7 });
    expect(solve({ options: { maxiter: 2 } }, valley)).toMatchObject({ success: false, status: 6, nit: 2 });
    expect(() => solve({ options: { maxiter: 0 } })).toThrow('The maximum number of iterations must be positive.');
  });

  test('f_target is met at a point that feasibility_tol calls feasible', () => {
    const res = solve({ options: { f_target: 3 } });
    expect(res).toMatchObject({ success: true, status: 1, maxcv: expect.closeTo(0, 8) });
    expect(res.fun).toBeLessThanOrEqual(3);
    const constraints = { type: 'ineq', fun: ([x]) => x - 2.5 };
    const loose = solve({ constraints, options: { f_target: 8, feasibility_tol: 1 } });
    expect(loose).toMatchObject({ success: true, status: 1 });
    expect(solve({ constraints, options: { f_target: 8 } }).maxcv).toBeLessThan(1e-8);
  });

  test('feasibility_tol decides whether a slight conflict is a failure', () => {
    const constraints = [
      { type: 'ineq', fun: ([x]) => x - 1.001 },
      { type: 'ineq', fun: ([x]) => 1 - x },
    ];
    expect(solve({ constraints })).toMatchObject({ success: false, status: 0 });
    expect(solve({ constraints, options: { feasibility_tol: 0.01 } }).success).toBe(true);
  });

  test('initial_tr_radius places the first points, and scale measures it in half-widths of the bounds', () => {
    const bounds = [
      [-100, 100],
      [-4, 6],
    ];
    const first = (scale) => solve({ bounds, constraints: [], options: { initial_tr_radius: 0.1, scale } }).points;
    expect(first(false).slice(1, 5).flat()).toEqual([2.1, 0, 2, 0.1, 1.9, 0, 2, -0.1].map((x) => expect.closeTo(x)));
    expect(first(true).slice(1, 5).flat()).toEqual([12, 0, 2, 0.5, -8, 0, 2, -0.5]);
  });

  test('final_tr_radius sets the accuracy, and overrides tol', () => {
    const quartic = ([x, y]) => (x - 1) ** 4 + (x - y) ** 2;
    const run = (keywords) => solve({ constraints: [], ...keywords }, quartic);
    const [coarse, fine] = [0.1, 1e-8].map((final_tr_radius) => run({ options: { final_tr_radius } }));
    expect(coarse.nfev).toBeLessThan(fine.nfev);
    expect(fine.fun).toBeLessThan(coarse.fun);
    expect(run({ tol: 0.1 }).nfev).toBe(coarse.nfev);
    expect(run({ tol: 0.1, options: { final_tr_radius: 1e-8 } }).nfev).toBe(fine.nfev);
    expect(solve({ options: { final_tr_radius: 0 } }).success).toBe(true);
    expect(() => run({ options: { initial_tr_radius: 1, final_tr_radius: 2 } })).toThrow(/greater than or equal/);
  });

  test('the callback sees x and fun, and can stop the run', () => {
    const seen = [];
    const res = solve({ callback: (xk) => void seen.push([bowl(xk), bowl(xk.x), xk.fun]) });
    expect(seen).toHaveLength(res.nit);
    for (const [value, ...same] of seen) expect(same).toEqual([value, value]);
    const callback = () => {
      throw new StopIteration();
    };
    expect(solve({ callback })).toMatchObject({ status: 3, nit: 1 });
  });

  test('bounds that fix every variable give the status 2', () => {
    const bounds = [1, 0].map((value) => [value, value]);
    expect(solve({ bounds })).toMatchObject({ success: true, status: 2, x: [1, 0] });
  });

  test('disp prints how the run ended', () => {
    const log = vi.spyOn(console, 'log').mockImplementation(() => {});
    solve();
    solve({ options: { disp: true } });
    expect(log.mock.calls).toEqual([[expect.stringContaining('Function evaluations')]]);
    log.mockRestore();
  });
});
