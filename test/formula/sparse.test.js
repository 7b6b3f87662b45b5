import { describe, expect, it } from 'vitest';
import { formula } from 'nadir';

const namesUpTo = (n) => Array.from({ length: n }, (_, i) => `x${i}`);
const plain = ({ starts, indices, isConstant }) => ({ starts: [...starts], indices: [...indices], isConstant });

describe('the sparse derivatives of a formula', () => {
  it('hold the entries that are not zero by structure, in ascending columns', () => {
    const bound = formula(['z*x^2', '3*y', '7']).bind(['x', 'y', 'z']);
    const [x, values] = [Float64Array.of(2, 3, 5), new Float64Array(3)];
    expect(plain(bound.sparseJacobian())).toEqual({ starts: [0, 2, 3, 3], indices: [0, 2, 1], isConstant: false });
    bound.sparseJacobian().evaluate(x, values);
    expect([...values]).toEqual([20, 4, 3]);
    expect(plain(bound.sparseHessian())).toEqual({ starts: [0, 2, 2, 3], indices: [0, 2, 0], isConstant: false });
    bound.sparseHessian().evaluate(x, Float64Array.of(10, 1, 1), values);
    expect([...values]).toEqual([100, 40, 40]);
  });

  it('know a linear and a quadratic formula', () => {
    expect(formula(['2*x - y/3', 'x + 1']).bind(['x', 'y']).sparseJacobian().isConstant).toBe(true);
    expect(formula('(x - y)^2 + x*y').bind(['x', 'y']).sparseHessian().isConstant).toBe(true);
    expect(formula('x^2*y').bind(['x', 'y']).sparseHessian().isConstant).toBe(false);
  });

  it('keep the pattern of a Hessian that is too dense to write out', () => {
    const n = 700;
    const names = namesUpTo(n + 2);
    const hessian = formula(`(${namesUpTo(n).join(' + ')})^3 + x${n + 1}^2`)
      .bind(names)
      .sparseHessian();
    expect(hessian.indices.length).toBe(n * n + 1);
    const values = new Float64Array(n * n + 1);
    hessian.evaluate(new Float64Array(n + 2).fill(1), undefined, values);
    expect(values.subarray(0, n * n).every((value) => value === 6 * n)).toBe(true);
    expect([hessian.indices[n * n], values[n * n], hessian.isConstant]).toEqual([n + 1, 2, false]);
  });
});
