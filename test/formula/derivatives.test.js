import { formula } from 'nadir';
import { describe, expect, test } from 'vitest';

/** A central difference of fourth order. */
function slope(f, point, name) {
  const at = (steps) => f({ ...point, [name]: point[name] + steps * 2e-4 });
  return (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / 24e-4;
}

const UNARY = `exp expm1 log log1p log2 log10 sqrt cbrt sin cos tan asin acos atan sinh cosh tanh asinh atanh abs sign
  erf erfc heaviside sigmoid softplus normcdf floor`.split(/\s+/);

// prettier-ignore
const TEXTS = [
  ...UNARY.map((name) => `y*${name}(x*y)`),
  'acosh(x + y + 1)', 'abs(x - y)^3', 'x/y - y/x', 'x^y', 'x^x', '2^(x*y)', 'x^2.5*y^-3', 'atan2(x, -y)', 'hypot(x, y, 2)',
  'min(x^2, y^2)*max(x^3, y^3)', 'max(y, x)*min(y, x)^2', 'x < y ? x^2*y : y', 'x > y ? x : -(x*y)^2', '(x < y)*x^2',
];

test.each(TEXTS)('the derivatives of %s agree with differences', (text) => {
  const f = formula(text);
  const point = { x: 0.6, y: 0.8 };
  const hessian = f.hessian(point);
  for (const a of ['x', 'y']) {
    expect(f.gradient(point)[a]).toBeCloseTo(
      slope((p) => f.value(p), point, a),
      8,
    );
    for (const b of ['x', 'y'])
      expect(hessian[a][b]).toBeCloseTo(
        slope((p) => f.gradient(p)[a], point, b),
        8,
      );
    expect(f.hessianProduct(point, { x: 2, y: -3 })[a]).toBeCloseTo(2 * hessian[a].x - 3 * hessian[a].y, 11);
  }
});

test('results take the shape of the point', () => {
  const f = formula('k*x^2*y', { variables: ['y', 'x'], constants: { k: 2 } });
  expect(f.gradient([3, 1])).toEqual([2, 12]);
  expect(f.gradient({ x: 1, y: 3, unused: 5 })).toEqual({ x: 12, y: 2, unused: 0 });
  expect(f.gradient(Float64Array.of(3, 1))).toEqual(Float64Array.of(2, 12));
  expect(f.hessian([3, 1]).flat()).toEqual([0, 4, 4, 12]);
  expect(f.hessian({ x: 1, y: 3 })).toEqual({ x: { x: 12, y: 4 }, y: { x: 4, y: 0 } });
});

test('a list has a value and a row of the Jacobian for each entry', () => {
  const system = formula(['x^2 + y^2 = 4', 'y', '7']);
  expect(system.value({ x: 2, y: 1 })).toEqual([1, 1, 7]);
  expect(system.jacobian({ x: 2, y: 1 }).map(Object.values)).toEqual([
    [4, 2],
    [0, 1],
    [0, 0],
  ]);
});

test('solvers get the Hessian of a weighted sum, in which a weight of zero silences its entry', () => {
  const bound = formula(['x^2', 'x*y', 'sqrt(-y)']).bind(['x', 'y']);
  const [x, weights, out] = [Float64Array.of(1, 2), Float64Array.of(3, 5, 0), new Float64Array(4).fill(NaN)];
  bound.hessian(x, out, weights);
  expect(Array.from(out, (entry) => entry + 0)).toEqual([6, 5, 5, 0]);
  bound.hessianProduct(x, Float64Array.of(1, 1), out, weights);
  expect([out[0], out[1]]).toEqual([11, 5]);
});

describe('no NaN leaks', () => {
  test.each([
    ['x > 0 ? sqrt(x)*log(x) : x^2', -1, -2, 2],
    ['x == 0 ? 1 : sin(x)/x', 0, 0, 0],
    ['sqrt(max(x, 0))', -1, 0, 0],
    ['0^x', 2, 0, 0],
    ['x^2.5', 0, 0, 0],
    ['1/(1 + exp(-x))', -800, 0, 0],
    ['tanh(x) + sigmoid(x) + softplus(x)', 800, 1, 0],
  ])('from %s at %d', (text, x, first, second) => {
    expect(formula(text).gradient([x])[0] + 0).toBe(first);
    expect(formula(text).hessian([x])[0][0] + 0).toBe(second);
  });

  test('from x^b at x = 0', () => {
    expect(formula('x^b').gradient({ x: 0, b: 2 })).toEqual({ x: 0, b: 0 });
    expect(formula('x^b').gradient({ x: 0, b: 1 })).toEqual({ x: 1, b: 0 });
    expect(formula('x^b').hessian({ x: 0, b: 2 })).toEqual({ x: { x: 2, b: 0 }, b: { x: 0, b: 0 } });
  });

  test('but a true singularity shows', () => {
    expect(formula('sqrt(x)').gradient([0])).toEqual([Infinity]);
    expect(formula('sqrt(x)').gradient([-1])).toEqual([NaN]);
    expect(formula('0*log(x)').value([-1])).toBeNaN();
  });
});

test('a sum of 50,000 terms in as many variables has its derivatives', () => {
  const variables = Array.from({ length: 50_000 }, (_, i) => `x${i}`);
  const f = formula(variables.map((name) => `${name}^2`).join(' + '), { variables });
  const point = variables.map((_, i) => i);
  expect(f.value(point)).toBe((49_999 * 50_000 * 99_999) / 6);
  expect(f.gradient(point).every((entry, i) => entry === 2 * i)).toBe(true);
  expect(f.hessianProduct(point, point).every((entry, i) => entry === 2 * i)).toBe(true);
  expect(() => f.hessian(point)).toThrow('Use hessianProduct');
});

test('a large dense Hessian is right', () => {
  const variables = Array.from({ length: 520 }, (_, i) => `x${i}`);
  const f = formula(`(${variables.map((name, i) => `${i + 1}*${name}`).join(' + ')})^2`, { variables });
  const hessian = f.hessian(variables.map(() => 1));
  expect(hessian.every((row, i) => row.every((entry, j) => entry === 2 * (i + 1) * (j + 1)))).toBe(true);
});
