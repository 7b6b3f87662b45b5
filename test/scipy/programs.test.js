import { expect, test } from 'vitest';
import { Bounds, linear_sum_assignment, LinearConstraint, linprog, milp, quadratic_assignment } from 'nadir/scipy';
import { expectClose } from './support.js';

const program = {
  A_ub: [
    [-3, 1],
    [1, 2],
  ],
  b_ub: [6, 4],
  bounds: [
    [null, null],
    [-3, null],
  ],
};

test.each(['highs', 'highs-ds', 'highs-ipm', 'simplex', 'revised simplex', 'interior-point'])(
  'linprog gives slacks and marginals by %s',
  async (method) => {
    const { x, fun, slack, ineqlin, lower } = await linprog([-1, 4], { ...program, method });
    expectClose([x, fun, slack, ineqlin.marginals, lower.marginals], [[10, -3], -22, [39, 0], [0, -1], [0, 6]]);
  },
);

test('a program with no answer has a status and no point', async () => {
  const none = { x: null, fun: null, success: false };
  expect(await linprog([1], { A_eq: [[1]], b_eq: [-1] })).toMatchObject({ ...none, status: 2 });
  expect(await linprog([1], { bounds: [2, 1] })).toMatchObject({ ...none, status: 2 });
  expect(await linprog([-1])).toMatchObject({ ...none, status: 3 });
});

test('misuse rejects', async () => {
  await expect(linprog([1], { b_ub: [1] })).rejects.toThrow('b_ub needs A_ub');
  await expect(linprog([1], { callback() {} })).rejects.toThrow(/disp/);
});

test('whole numbers are found from every form of constraint', async () => {
  const [A, b] = [
    [
      [-1, 1],
      [3, 2],
      [2, 3],
    ],
    [1, 12, 12],
  ];
  const forms = [new LinearConstraint(A, -Infinity, b), [A, -Infinity, b], A.map((row, i) => [row, null, b[i]])];
  for (const constraints of forms) expect((await milp([0, -1], { constraints, integrality: [1, 1] })).fun).toBe(-2);
  expect((await linprog([0, -1], { A_ub: A, b_ub: b, integrality: 1 })).fun).toBe(-2);
  expectClose((await milp([0, -1], { constraints: forms[0] })).x, [1.8, 2.8]);
});

test('a semi-continuous variable may be 0', async () => {
  expect((await milp([1, 1], { bounds: new Bounds(2, 5), integrality: [2, 0] })).x).toEqual([0, 2]);
});

test('assignments come as indices', () => {
  expect(
    linear_sum_assignment([
      [4, 1, 3],
      [2, 0, 5],
      [3, 2, 2],
    ]),
  ).toEqual([
    [0, 1, 2],
    [1, 0, 2],
  ]);
  expect(() => linear_sum_assignment([[Infinity]])).toThrow(/infeasible/);
  const res = quadratic_assignment(
    [
      [0, 5],
      [1, 0],
    ],
    [
      [0, 8],
      [2, 0],
    ],
    { method: '2opt', options: { maximize: true } },
  );
  expect(res).toMatchObject({ col_ind: [0, 1], fun: 42 });
});
