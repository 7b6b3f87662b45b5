import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plainKernels } from '../../src/kernels/plain.ts';
import { fastestKernels } from '../../src/kernels/simd.ts';
import { describeOnBothKernels, onPlainKernels, tabulate, ulps } from './kinds.js';

// Arguments and results, from mpmath at 1200 bits.
// prettier-ignore
const REFERENCE = {
  'exp(x)': [[1, 2.718281828459045], [-0.3, 0.7408182206817179], [1e-09, 1.000000001], [88.7,
    3.325986980250579e+38], [709.78, 1.7928227943945155e+308], [-708.9, 1.3447506992632944e-308], [-740.5, 2.5e-322]],
  'log(x)': [[2, 0.6931471805599453], [0.7071, -0.346583180371942], [1.0000001, 9.999999505838704e-08], [0.9961,
    -0.0039076248310170765], [1e+300, 690.7755278982137], [3e-310, -712.7027665394861]],
  'sin(x)': [[1, 0.8414709848078965], [-3.141592653589793, -1.2246467991473532e-16], [355, -3.014435335948845e-05],
    [710000.5, 0.5314307840308554], [1e+22, -0.8522008497671888], [1.7e+308, -0.5952560848632077]],
  'cos(x)': [[0.785, 0.7073882691671998], [1.5707963267948966, 6.123233995736766e-17], [11, 0.004425697988050785],
    [-52174, 5.507508792203807e-06], [1e+22, 0.523214785395139]],
  'erf(x)': [[1e-10, 1.1283791670955126e-10], [-0.5, -0.5204998778130465], [0.76, 0.7175367528055908], [3,
    0.9999779095030014]],
  'erfc(x)': [[-2, 1.9953222650189528], [0.3, 0.6713732405408726], [0.75, 0.28884436634648486], [2,
    0.004677734981047266], [6, 2.1519736712498913e-17], [6.5, 3.8421483271206475e-20], [26, 5.663192408856143e-296]],
  'sigmoid(x)': [[-700, 9.85967654375977e-305], [0.5, 0.6224593312018546]],
  'softplus(x)': [[-50, 1.9287498479639178e-22], [1, 1.3132616875182228], [800, 800.0]],
};
// prettier-ignore
const POWERS = [[2, 0.3, 1.2311444133449163], [1.0039, 170000.5, 2.3881670010463915e+287], [0.999999,
  -600000000.0, 3.774152442694965e+260], [1e-300, -1.01, 1.0000000000000061e+303], [10, -320.5,
  3.16e-321], [-1.5, 21, -4987.885095119476]];

const SIZES = [0, 5e-324, 2e-308, 1e-200, 0.5, 1, 2, 3, Math.PI, 690, 709.7, 710, 745, 746, 1e6, 1e308, Infinity];
const SPECIAL = [NaN, ...SIZES, ...SIZES.map((size) => -size)];
// prettier-ignore
const OPERATIONS = [
  'x + y', 'x - y', 'x*y', 'x/y', '-x', 'x', 'sqrt(x)', 'abs(x)', 'exp(x)', 'log(x)', 'sin(x)', 'cos(x)', 'x^y',
  'x < y', 'x >= y', 'x == y', 'x != y', 'min(x, y)', 'max(x, y)', 'x ? y : 2', 'atan2(x, y) - tanh(y)',
];

function expectAgreement(text, columns, parameters) {
  const plain = onPlainKernels(() => tabulate(text, columns, parameters));
  const differing = tabulate(text, columns, parameters)
    .map((simd, i) => ({ x: columns.x[i], y: columns.y?.[i], simd, plain: plain[i] }))
    .filter((row) => ulps(row.simd, row.plain) > 1);
  expect(differing, text).toEqual([]);
}

test('WebAssembly runs unless it is switched off', () => {
  expect(fastestKernels()).not.toBe(plainKernels);
  expect(onPlainKernels(fastestKernels)).toBe(plainKernels);
});

describeOnBothKernels('functions', () => {
  test.each(Object.entries(REFERENCE))('%s is right to its last digits', (text, pairs) => {
    const values = tabulate(text, { x: pairs.map(([x]) => x) });
    const limit = text.startsWith('erf') ? 5 : 2;
    pairs.forEach(([x, expected], i) => expect(ulps(values[i], expected), `at ${x}`).toBeLessThanOrEqual(limit));
  });

  test('a power is right even where the exponent magnifies the error of a logarithm', () => {
    const values = tabulate('x^y', { x: POWERS.map((row) => row[0]), y: POWERS.map((row) => row[1]) });
    POWERS.forEach(([, , expected], i) => expect(ulps(values[i], expected)).toBeLessThanOrEqual(2));
  });

  test('results that are whole numbers are exact', () => {
    expect(tabulate('x^y', { x: [2, 10, 9, 7], y: [10, 15, 0.5, 0] })).toEqual([1024, 1e15, 3, 1]);
    expect(tabulate('exp(x) + cos(x) + log(1 + x)', { x: [0] })).toEqual([2]);
  });
});

test.each(OPERATIONS)('the kernels agree on %s at every pair of special values', (text) => {
  const x = SPECIAL.flatMap((value) => SPECIAL.map(() => value));
  expectAgreement(text, { x, y: SPECIAL.flatMap(() => SPECIAL) });
  for (const y of [-3, 0, 2.5, NaN]) {
    expectAgreement(text, { x: SPECIAL }, { y });
    expectAgreement(
      text.replace(/\b[xy]\b/g, (name) => (name === 'x' ? 'y' : 'x')),
      { x: SPECIAL },
      { y },
    );
  }
});

test('the kernels agree on random numbers of every size', () => {
  const number = fc.oneof(fc.double(), ...[1e-8, 1e-6, 1e-3].map((unit) => fc.integer().map((k) => k * unit)));
  const [x, y] = [1, 2].map((seed) => fc.sample(number, { seed, numRuns: 5000 }));
  for (const text of ['exp(x)', 'log(x)', 'sin(x)', 'cos(x)', 'abs(x)^y']) expectAgreement(text, { x, y });
});

test('the value in a row does not depend on the rows around it', () => {
  const x = Array.from({ length: 100 }, (_, i) => 0.37 * i + 0.1);
  const text = 'exp(x) * sin(x) * log(x) * x^1.7';
  expect(tabulate(text, { x: [NaN, -1e9, 1e9, ...x] }).slice(3)).toEqual(tabulate(text, { x }));
});
