import { cobyla } from 'nadir';
import { describe, expect, it } from 'vitest';

const sum = ([x, y]) => x + y;
const disc = { fun: ([x, y]) => x * x + y * y, upper: 2 };

function expectSolution(result, expected) {
  expect(result.status).toBe('converged');
  expect(result.violation).toBeLessThan(1e-7);
  expected.forEach((target, j) => expect(result.x[j] / target).toBeCloseTo(1, 4));
}

describe('cobyla', () => {
  it('solves Hock and Schittkowski 71 without leaving its bounds', () => {
    const f = (x) => {
      expect(x.every((position) => position >= 1 && position <= 5)).toBe(true);
      return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2];
    };
    const constraints = [
      { fun: ([a, b, c, d]) => a * b * c * d, lower: 25 },
      { fun: (x) => Math.hypot(...x) ** 2, lower: 40, upper: 40 },
    ];
    const result = cobyla(f, [1, 5, 5, 1], { constraints, bounds: Array(4).fill([1, 5]) });
    expectSolution(result, [1, 4.7429996, 3.82115, 1.3794083]);
  });

  it('gives the multiplier of a binding constraint', () => {
    const result = cobyla(sum, [0, 0], { constraints: [disc] });
    expectSolution(result, [-1, -1]);
    expect(Math.abs(result.multipliers[0])).toBeCloseTo(0.5, 4);
  });

  it('finds the same point whatever the units', () => {
    const plain = ([x, y]) => [x * 1e9, y / 1e9];
    const constraints = [{ fun: (x) => 1e-6 * disc.fun(plain(x)), upper: 2e-6 }];
    expectSolution(
      cobyla((x) => 1e12 * sum(plain(x)), [3e-9, 1e9], { constraints }),
      [-1e-9, -1e9],
    );
  });

  it('takes more equalities than variables when they agree', () => {
    const constraints = [
      {
        matrix: [
          [1, 1],
          [1, -1],
          [2, 0],
        ],
        lower: [3, 1, 4],
        upper: [3, 1, 4],
      },
    ];
    expectSolution(cobyla(disc.fun, [0, 0], { constraints }), [2, 1]);
  });

  it('solves a problem with kinks', () => {
    const f = ([x, y]) => Math.abs(x - 2) + 3 * Math.abs(y - 2);
    expectSolution(cobyla(f, [0, 0], { constraints: [{ fun: sum, upper: 3 }] }), [1, 2]);
  });

  it('steps back from where a constraint is NaN', () => {
    const constraints = [{ fun: ([x, y]) => Math.log(x) + Math.log(y), lower: 0 }];
    expectSolution(cobyla(sum, [8, 0.5], { constraints }), [1, 1]);
  });

  it('tells infeasible from unbounded', () => {
    expect(cobyla(sum, [0.3, 0.6], { constraints: [disc, { fun: sum, lower: 3 }] }).status).toBe('infeasible');
    expect(cobyla(sum, [1, 1], { constraints: [{ fun: ([x, y]) => x - y, lower: 0 }] }).status).toBe('unbounded');
  });

  it('judges the constraints when every variable is fixed', () => {
    expect(cobyla(sum, [1, 0], { constraints: [disc], fixed: [0, 1] }).status).toBe('converged');
    expect(cobyla(sum, [2, 0], { constraints: [disc], fixed: [0, 1] }).status).toBe('infeasible');
  });

  it('stops at a target only where it is feasible', () => {
    const result = cobyla(sum, [-5, -5], { constraints: [disc], target: -1 });
    expect(result.value).toBeLessThanOrEqual(-1);
    expect(result.violation).toBeLessThan(1e-7);
    expect(cobyla(sum, [0, 0], { constraints: [disc], target: -1 }).status).toBe('stopped');
  });

  it('builds its first simplex with the given radius', () => {
    const points = [];
    cobyla((x) => (points.push(x), sum(x)), [1, 0], { constraints: [disc], initialRadius: 0.25 });
    expect(points).toEqual(
      expect.arrayContaining([
        [1.25, 0],
        [1, 0.25],
      ]),
    );
  });
});
