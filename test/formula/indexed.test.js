import { formula, FormulaError, leastSquares, minimize } from 'nadir';
import { afterEach, describe, expect, test } from 'vitest';
import { allowWebAssembly } from '../../src/kernels/load.ts';

const upTo = (n) => Array.from({ length: n }, (_, i) => i);
const total = (terms) => `(${terms.join(' + ') || 0})`;
const constants = { n: 4, c: Float64Array.of(2, -1, 0.5, 3), near: [[1, 2], [], [2, 2, 0], [3]], a: [[1, 2], [3, -4]] }; // prettier-ignore
const { c, near, a } = constants;
const NAMES = ['x[0]', 'x[1]', 'x[2]', 'x[3]', 't'];
const POINT = Float64Array.of(0.7, 1.3, 0.4, 1.9, 0.6);

/** Everything that a solver can ask of a formula. */
function everything(source, names) {
  const bound = source.bind(names);
  const [m, n] = [source.outputs, names.length];
  const weights = Float64Array.from(upTo(m), (i) => 1.5 - i);
  const [values, gradient, jacobian, hessian, product] = [m, n, m * n, n * n, n].map((size) => new Float64Array(size));
  // A first visit elsewhere shows whatever is wrongly kept.
  for (const x of [POINT.map((value) => value + 0.25), POINT]) {
    bound.hessian(x, hessian, weights);
    bound.values(x, values);
    bound.gradient(x, gradient);
    bound.jacobian(x, jacobian);
    bound.hessianProduct(x, POINT, product, weights);
  }
  const constancy = [bound.sparseJacobian(), bound.sparseHessian()].map(({ isConstant }) => Number(isConstant));
  return [...values, ...gradient, ...jacobian, ...hessian, ...product, ...constancy];
}

afterEach(() => allowWebAssembly(true));

// prettier-ignore
test.each([
  ['sum(c[i]*x[i]^2 for i in range(n))', [total(upTo(4).map((i) => `${c[i]}*x${i}^2`))]],
  ['x[i + 1] = x[i] + t*sin(x[i]) for i in range(n - 1)', upTo(3).map((i) => `x${i + 1} = x${i} + t*sin(x${i})`)],
  ['sum(x[j]*x[i] for j in near[i]) - t for i in range(n)', upTo(4).map((i) => `${total(near[i].map((j) => `x${j}*x${i}`))} - t`)],
  ['sum(sum(a[k][j]*x[j] for j in range(2))^2 for k in range(2))', [total(a.map(([p, q]) => `(${p}*x0 + ${q}*x1)^2`))]],
  ['log(sum(exp(t*x[i]) for i in range(n)))*x[0]', [`log${total(upTo(4).map((i) => `exp(t*x${i})`))}*x0`]],
  ['sqrt(sum(sum(x[j]^3 for j in range(i))^2 for i in range(3)))/sum(x[i] for i in range(2))', ['sqrt(x0^6 + (x0^3 + x1^3)^2)/(x0 + x1)']],
  ['sum(x[i]/x[j] for i in range(3) for j in range(3) if j > i and i != 1)', ['x0/x1 + x0/x2']],
  ['x[i] - c[i]*x[(i + 1) % n] for i in range(3, -1, -2)', ['x3 - 3*x0', 'x1 + x2']],
  ['(i > 0 ? c[i - 1]*x[i - 1]^3 : t) + x[i//2] for i in range(3)', ['t + x0', '2*x0^3 + x0', '-x1^3 + x1']],
  ['x[len(near[i])]*sum(c[j] for j in range(i)) for i in range(3)', ['0', '2*x0', 'x3']],
  [['t^2', 'x[i]*t for i in range(2)', 'x[3]'], ['t^2', 'x0*t', 'x1*t', 'x3']],
])('%s agrees with its terms written out', (text, unrolled) => {
  const expected = everything(formula(unrolled), ['x0', 'x1', 'x2', 'x3', 't']);
  for (const isAllowed of [true, false]) {
    allowWebAssembly(isAllowed);
    expect(everything(formula(text, { constants }), NAMES)).toEqual(expected.map((value) => expect.closeTo(value, 10)));
  }
});

describe('an indexed formula', () => {
  test('takes and gives points with arrays', () => {
    const f = formula('t*sum(x[i]^2 for i in range(2))');
    expect(f.names).toEqual(['t', 'x']);
    expect(f.gradient({ x: [1, 2], t: 3 })).toEqual({ x: [6, 12], t: 5 });
    expect(f.hessian({ x: [1, 2], t: 3 }).x[1]).toEqual({ x: [0, 6], t: 4 });
    expect(formula('x[i]^2 for i in range(1)').value([3])).toEqual([9]);
    expect(formula('sum(i for i in range(5))').value([])).toBe(10);
  });

  test('adds up many terms to the last bit, and multiplies by a dense Hessian without forming it', () => {
    const n = 50_000;
    const x = new Float64Array(n).fill(0.1);
    expect(formula('sum(x[i] for i in range(n))', { constants: { n } }).value(x)).toBe(5000);
    const product = formula('sum(x[i] for i in range(n))^2', { constants: { n } }).hessianProduct(x, x);
    expect(product[n - 1]).toBeCloseTo(10_000, 6);
  });

  test('leaves sum, range, for, in, if, and, or and len as ordinary names', () => {
    const point = { sum: 1, range: 2, for: 3, in: 4, if: 5, and: 6, or: 7, len: 8 };
    expect(formula('sum + range*for + in - if + and*or + len').value(point)).toBe(56);
    expect(formula('sum(for*in + sum for i in range(2) if i < 9)').value(point)).toBe(26);
    expect(formula('`a[0]` + `sum(`').names).toEqual(['a[0]', 'sum(']);
  });

  // prettier-ignore
  test.each([
    ['x[i + 1] for i in range(n)', 0, 'x has length 4, and so no index 4 at i = 3.'],
    ['t + x[i/2] for i in range(n)', 4, 'no index 0.5 at i = 1.'],
    ['sum(a[i][j] for i in range(2) for j in range(3))', 4, 'a[0] has length 2, and so no index 2 at i = 0, j = 2.'],
    ['a[i]*t for i in range(2)', 0, 'a[0] must be a finite number, but is an array of length 2 at i = 0.'],
    ['c[i][0] for i in range(2)', 0, 'c[0] must be a list, but is 2 at i = 0.'],
    ['sum(x[j] for j in c[0])', 18, 'c[0] must be a list'],
    ['sum(x[j] for j in naer[0])', 18, 'Did you mean "near"?'],
    ['sum(x[i] for i in range(N))', 24, 'Did you mean "n"?'],
    ['x[0] + nears[1]', 7, 'Did you mean "near"?'],
    ['x[t]', 2, 'cannot depend on variables'], ['x[0][1]', 0, 'one index'], ['x[0, 1]', 3, 'its own brackets'],
    ['t[0]', 0, 'takes no index'], ['x[0]*x', 5, 'needs an index'], ['c*t', 0, 'needs an index'],
    ['sum(x)', 0, 'needs a loop'], ['t for i in range(2) for i in range(2)', 24, 'already names a loop'],
    ['t for i in range(0, 2, 0)', 11, 'a step that is not 0'], ['t for i in range(1.5)', 11, 'whole numbers'],
    ['sum(t for i in range(1e12))', 26, 'at most 10000000'],
    ['exp(t for i in range(2))', 6, 'A loop ends a sum'],
  ])('refuses %s, and points at the cause', (text, position, reason) => {
    const attempt = () => formula(text, { constants }).value({ x: [1, 2, 3, 4], t: 1 });
    expect(attempt).toThrow(FormulaError);
    expect(attempt).toThrow(expect.objectContaining({ position, reason: expect.stringContaining(reason) }));
  });

  test('gives residuals to leastSquares', () => {
    const { x } = leastSquares(formula('x[i] - c[i] for i in range(n)', { constants }), [0, 0, 0, 0]);
    expect(x).toEqual([...c].map((value) => expect.closeTo(value, 8)));
  });
});

describe('a relation', () => {
  const bowl = formula('x^2 + y^2');
  const solve = (...constraints) => minimize(bowl, { x: 3, y: 2 }, { constraints });

  test.each([
    formula('x + y >= 1'),
    formula('1 - x <= y'),
    formula('x + y = 1'),
    formula(['x + y == 1', 'x <= 5']),
    { fun: formula('x + y >= 1'), name: 'demand' },
  ])('is a constraint (%#)', (relation) => {
    expect(solve(relation)).toMatchObject({
      success: true,
      x: { x: expect.closeTo(0.5, 7), y: expect.closeTo(0.5, 7) },
    });
  });

  test('keeps its value of 0 or 1 elsewhere', () => {
    const relation = formula('x + y >= 1');
    solve(relation);
    expect(relation.value({ x: 5, y: 5 })).toBe(1);
  });

  test('is refused where it would be misread', () => {
    expect(() => solve({ fun: formula('x + y >= 1'), lower: 0 })).toThrow("constraints: [formula('x + y >= 1')]");
    expect(() => solve(formula('x + y'))).toThrow('constrains nothing');
    expect(() => solve(formula('x >= 0 ? x : y'))).toThrow('constrains nothing');
    expect(() => solve(formula('x < 1'))).toThrow('takes <=, >= or =');
  });

  test('is named by its family and index when it cannot hold', () => {
    const { status, message } = minimize(formula('sum(x[i]^2 for i in range(n))', { constants }), [0, 0, 0, 0], {
      bounds: [-1, 1],
      constraints: [{ fun: formula('x[i] >= c[i] for i in range(n)', { constants }), name: 'demand' }],
    });
    expect(status).toBe('infeasible');
    expect(message).toMatch(/"demand".* at i = 3 .*off by 2\).*"demand".* at i = 0 \(off by 1\)/);
  });
});
