import { formula, rootBatch, rootBatchStatuses, rootScalar } from 'nadir';
import { describe, expect, test } from 'vitest';
import { onPlainKernels } from '../kernels/kinds.js';

const ROWS = 1001;
const e = Float64Array.from({ length: ROWS }, (_, i) => 0.99 * ((i * 0.618) % 1));
const anomaly = e.map((_, i) => 3 * (i / ROWS) ** 3);
const M = anomaly.map((E, i) => E - e[i] * Math.sin(E));

describe.each([
  ['a formula', formula('E - e*sin(E) - M')],
  ['a function', (E, row) => E - e[row] * Math.sin(E) - M[row]],
])('with %s', (_, f) => {
  test.each(['chandrupatla', 'brentq', 'brenth', 'ridder', 'toms748', 'bisect'])(
    "%s solves Kepler's equation",
    (method) => {
      const { x, status } = rootBatch(f, { bracket: [0, Math.PI], data: { e, M }, method });
      expect(status.every((code) => code === 0)).toBe(true);
      expect(x.every((E, i) => Math.abs(E - anomaly[i]) <= 1e-13 * anomaly[i])).toBe(true);
    },
  );

  test('the iteration limit holds for each row', () => {
    const result = rootBatch(f, { bracket: [0, Math.PI], data: { e, M }, maxIterations: 2 });
    expect(rootBatchStatuses[result.status[500]]).toBe('max-iterations');
    expect([Math.max(...result.iterations), Math.max(...result.evaluations)]).toEqual([2, 4]);
  });

  test.each([
    ['max-time', { maxTimeMs: 0 }],
    ['stopped', { signal: AbortSignal.abort() }],
  ])('a run that is over at once leaves every row as %s', (word, limit) => {
    const { x, status, evaluations } = rootBatch(f, { bracket: [0, Math.PI], data: { e, M }, ...limit });
    expect(new Set(Array.from(status, (code) => rootBatchStatuses[code]))).toEqual(new Set([word]));
    expect([x.every(Number.isNaN), Math.max(...evaluations)]).toEqual([true, 0]);
  });

  test('limits that are not reached change nothing', () => {
    const options = { bracket: [0, Math.PI], data: { e, M } };
    const limits = { maxTimeMs: 1e7, signal: new AbortController().signal };
    expect(rootBatch(f, { ...options, ...limits })).toEqual(rootBatch(f, options));
  });
});

test.each([1, 2, 3])(
  'a signal at evaluation %i of a row keeps the rows before it, and no evaluation follows',
  (last) => {
    const controller = new AbortController();
    let late = 0;
    function f(x, row) {
      if (row >= 600 && ++late === last) controller.abort();
      return x * x - row - 2;
    }
    const { x, status, evaluations } = rootBatch(f, { bracket: [0, 100], rows: ROWS, signal: controller.signal });
    expect([late, evaluations[600]]).toEqual([last, last]);
    expect(x.subarray(0, 600).every((root, row) => Math.abs(root - Math.sqrt(row + 2)) < 1e-12)).toBe(true);
    expect(x.subarray(600).every(Number.isNaN)).toBe(true);
    expect(Array.from(status, (code) => rootBatchStatuses[code]).indexOf('stopped')).toBe(600);
  },
);

test('every row ends as rootScalar does, and a bad one leaves the others alone', () => {
  const c = [1, 1e-9, 1, NaN, 1, 1, 0.5, 1e9, 2];
  const a = [0.1, 0.1, 2, 0.1, -0.5, NaN, 2, 0, 1e-100];
  const b = [3, 1e12, 3, 3, 0.7, 3, 9, 1, 1e100];
  const words = [
    'converged',
    'converged',
    'no-bracket',
    'not-finite',
    'discontinuity',
    'not-finite',
    'converged',
    'converged',
    'converged',
  ];
  for (const f of [formula('1/x - c'), (x, row) => 1 / x - c[row]]) {
    const result = rootBatch(f, { bracket: [a, b], data: { c } });
    expect(Array.from(result.status, (code) => rootBatchStatuses[code])).toEqual(words);
    c.forEach((value, row) => {
      if (Number.isNaN(a[row])) return;
      const { x, iterations, evaluations } = rootScalar((x) => 1 / x - value, { bracket: [a[row], b[row]] });
      expect([result.iterations[row], result.evaluations[row]]).toEqual([iterations, evaluations]);
      if (!Number.isNaN(value)) expect(result.x[row]).toBe(words[row] === 'no-bracket' ? NaN : x);
    });
  }
});

test.each(['x*x*x - c', '(x - c)*(x - c)*(x - c)', '1/(x - c)', 'sqrt(x*x - 1) - c', 'x - c + (x - c)/abs(x - c)'])(
  'the SIMD kernel takes the very steps of the scalar method on %s',
  (text) => {
    const column = (stride, decades) =>
      e.map((_, i) => (i % 7 === 0 ? 0 : Math.sin(i * stride) * 10 ** (decades * Math.cos(i / stride))));
    for (const limits of [{}, { xtol: 1e-4 }, { rtol: 0 }, { ftol: 1e-6, maxIterations: 9 }]) {
      const options = {
        bracket: [column(1.1, 30), column(2.3, 4).map((b) => b + 2)],
        data: { c: column(3.7, 3) },
        ...limits,
      };
      expect(rootBatch(formula(text), options)).toEqual(onPlainKernels(() => rootBatch(formula(text), options)));
    }
  },
);

test('a function gets the calls of the scalar method and no more, in rows that fail too', () => {
  const holed = (x, row) =>
    row % 3 === 0 && x > 0.4 && x < 0.9 ? NaN : row % 5 === 0 ? 1 / (x - M[row]) : x * x - M[row];
  const lows = M.map((_, row) => (row % 11 === 0 ? Infinity : row % 13 === 0 ? 2.5 : 0));
  const trace = (limits) => {
    const points = Array.from(M, () => []);
    const f = (x, row) => points[row].push(x) && holed(x, row);
    return { points, result: rootBatch(f, { bracket: [lows, 3], ...limits }) };
  };
  for (const limits of [{}, { maxIterations: 0 }, { maxIterations: 5 }]) {
    const { points, result } = trace(limits);
    expect(points.map((row) => row.length)).toEqual([...result.evaluations]);
    expect(JSON.stringify({ points, result })).toBe(JSON.stringify(onPlainKernels(() => trace(limits))));
  }
});

test('the function may itself call rootBatch', () => {
  const squareRoot = (y) => rootBatch((x) => x * x - y, { bracket: [0, 10], rows: 2 }).x[1];
  const { x } = rootBatch((y, row) => squareRoot(y) - (row + 2), { bracket: [1, 30], rows: 3 });
  expect([...x]).toEqual([4, 9, 16].map((y) => expect.closeTo(y, 12)));
});

test('data may hold single numbers, and a table may be empty', () => {
  expect([...rootBatch(formula('x^p = y'), { bracket: [0, 9], data: { p: 2, y: [4, 9] } }).x]).toEqual(
    [2, 3].map((x) => expect.closeTo(x, 14)),
  );
  expect(rootBatch(formula('x - y'), { bracket: [0, 9], data: { y: [] } }).x).toHaveLength(0);
});

test('a WebAssembly export works as the function', () => {
  // (func (export "f") (param f64 i32) (result f64) (f64.sub (local.get 0) (f64.convert_i32_s (local.get 1))))
  const bytes = Buffer.from('0061736d0100000001070160027c7f017c03020100070501016600000a0a01080020002001b7a10b', 'hex');
  const { f } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
  expect([...rootBatch(f, { bracket: [-1, 9], rows: 3 }).x]).toEqual([0, 1, 2].map((x) => expect.closeTo(x, 14)));
});

test('misuse throws an error that names the cause', () => {
  const bracket = [0, 1];
  expect(() => rootBatch(formula('x - a - b'), { bracket, data: { a: [1] } })).toThrow(/x, b are/);
  expect(() => rootBatch(formula('x - a - b'), { bracket, data: { a: [1], b: [1, 2] } })).toThrow(
    /data.b must have length 1/,
  );
  expect(() => rootBatch((x) => x, { bracket })).toThrow(/the option rows/);
});
