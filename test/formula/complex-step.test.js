import { expect, test } from 'vitest';
import { complexStep, formula, leastSquares, minimize, root } from 'nadir';

const expectDigits = (actual, expected) =>
  expected.forEach((slope, j) => expect(Math.abs(actual[j] - slope)).toBeLessThanOrEqual(2e-14 * Math.abs(slope)));

test("Squire and Trapp's example is right to rounding", () => {
  const [s, c] = [Math.sin(1.5), Math.cos(1.5)];
  const cubes = s ** 3 + c ** 3;
  const slope = Math.exp(1.5) * (1 / cubes - (3 * s * c * (s - c)) / cubes ** 2);
  expectDigits(complexStep(formula('exp(x)/(sin(x)^3 + cos(x)^3)')).gradient([1.5]), [slope]);
});

test('the arithmetic is complex: a long step h gives sinh(h)/h times the slope of a sine', () => {
  const stepped = complexStep(formula('sin(x)'), { differenceStep: 0.5 });
  expectDigits(stepped.gradient([1]), [(Math.cos(1) * Math.sinh(0.5)) / 0.5]);
});

const whole = 'exp expm1 cbrt abs sin cos tan atan sinh cosh tanh asinh erf erfc sigmoid softplus normcdf sign';
test.each([
  ...whole.split(' ').map((name) => [name, [-25, -0.7, 1e-9, 0.3, 9]]),
  ...'log log2 log10 log1p sqrt'.split(' ').map((name) => [name, [1e-30, 0.3, 1e40]]),
  ...'asin acos atanh'.split(' ').map((name) => [name, [-0.9, 0, 0.4]]),
  ['acosh', [1.1, 1e5]],
])('%s agrees with its symbolic derivative, in the tails too', (name, points) => {
  const f = formula(`${name}(x)`);
  for (const x of points) expectDigits(complexStep(f).gradient([x]), f.gradient([x]));
});

test.each(['x^11*y', '(x + 3)^y', 'x/y', 'atan2(x, y)', 'atan2(y, x)', 'hypot(x, y)', 'min(x, y) - 2*max(x, y)'])(
  'so does %s',
  (text) => {
    const f = formula(text, { variables: ['x', 'y'] });
    expectDigits(complexStep(f).gradient([-1.3, 0.7]), f.gradient([-1.3, 0.7]));
  },
);

test('so do a Voigt profile, a choice and a family of nested sums', () => {
  const peak = formula('x < 0 ? 0 : voigt(x, s, g)', { variables: ['x', 's', 'g'] });
  expectDigits(complexStep(peak).gradient([1, 0.8, 0.3]), peak.gradient([1, 0.8, 0.3]));
  const constants = { w: [2, 3, 5] };
  const family = formula('log(1 + sum(w[j]*x[j]*x[i] for j in range(i + 1))) for i in range(3)', { constants });
  const exact = family.jacobian([1, 2, 3]);
  complexStep(family)
    .jacobian([1, 2, 3])
    .forEach((row, i) => expectDigits(row, exact[i]));
});

test('solvers take it in place of a function', () => {
  const { x } = minimize(complexStep(formula('(a - 1)^2 + 100*(b - a^2)^2')), { a: -1.2, b: 1 });
  expect(Math.hypot(x.a - 1, x.b - 1)).toBeLessThan(1e-6);
  const system = complexStep(formula(['a^2 + b^2 = 25', 'a - b = 1']));
  for (const solver of [root, leastSquares]) {
    const found = solver(system, { a: 5, b: 2 });
    expect(Math.hypot(found.x.a - 4, found.x.b - 3)).toBeLessThan(1e-7);
    expect(found.gradientEvaluations).toBeGreaterThan(0);
  }
});

test('outside the domain there is no slope, and a plain function is refused', () => {
  expect(complexStep(formula('log(x)')).gradient([-1])).toEqual([NaN]);
  expect(() => complexStep(Math.sin)).toThrow(/needs a formula/);
});
