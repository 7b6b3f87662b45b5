import fc from 'fast-check';
import { formula } from 'nadir';
import { expect, test } from 'vitest';
import { foldColumns } from '../../src/kernels/fold.ts';
import { describeOnBothKernels, overRows, tabulate } from '../kernels/kinds.js';

const range = (length, at) => Float64Array.from({ length }, (_, i) => at(i));

function jacobianOf(source, x, parameters) {
  const names = Object.keys(parameters);
  const out = new Float64Array(names.length * x.length);
  overRows(source, { x }, names).jacobian(Float64Array.from(Object.values(parameters)), out);
  return out;
}

function expectClose(actual, expected, tolerance = 1e-12) {
  const errors = Array.from(expected, (value, i) => Math.abs(actual[i] - value) / (1 + Math.abs(value)));
  expect(Math.max(0, ...errors)).toBeLessThan(tolerance);
}

const { expression } = fc.letrec((tie) => {
  const inner = tie('expression');
  const forms = ['A + B', 'A - B', 'A*B', 'A/(2 + B^2)', '-A', 'sin(A)', 'tanh(A)', 'exp(cos(A))', 'log(1 + A^2)'];
  const form = fc.constantFrom(...forms, '(2 + sin(A))^cos(B)', 'x < 0.5 ? A : B');
  const compound = fc.tuple(form, inner, inner).map(([text, a, b]) => `(${text.replace('A', a).replace('B', b)})`);
  return { expression: fc.oneof({ maxDepth: 4 }, fc.constantFrom('x', 'x', 'a', 'b', '2'), compound, compound) };
});

describeOnBothKernels('a formula over rows', () => {
  test.each([0, 1, 50, 248, 249, 1001])('gives the values, Jacobian, cost and triangle of %i rows', (rows) => {
    const x = range(rows, (i) => i / 100);
    const target = { response: x.map(Math.cos), weights: x.map((t) => 1 + t) };
    const decay = x.map((t) => Math.exp(-0.5 * t));
    const jacobian = Float64Array.of(...decay, ...decay.map((e, i) => -2 * x[i] * e), ...x.map(() => 1));
    const residuals = decay.map((e, i) => target.weights[i] * (2 * e + 3 - target.response[i]));
    const text = 'a*exp(-b*x) + c';
    expectClose(
      tabulate(text, { x }, { a: 2, b: 0.5, c: 3 }),
      decay.map((e) => 2 * e + 3),
    );
    expectClose(jacobianOf(text, x, { a: 2, b: 0.5, c: 3 }), jacobian);

    const model = overRows(text, { x }, ['a', 'b', 'c']);
    const [parameters, triangle, expected] = [Float64Array.of(2, 0.5, 3), new Float64Array(16), new Float64Array(16)];
    expectClose([model.cost(parameters, target)], [residuals.reduce((sum, r) => sum + r * r, 0)]);
    model.fold(parameters, target, triangle);
    foldColumns(
      jacobian.map((entry, k) => entry * target.weights[k % rows]),
      residuals,
      3,
      expected,
    );
    expectClose(triangle, expected, 1e-10);
  });

  test('has the derivatives that differences give, whatever the formula', () => {
    const x = range(11, (i) => i / 10);
    const check = (text) => {
      const f = formula(text);
      const at = (a, b) => x.map((t) => f.value({ a, b, x: t }));
      const difference = (high, low) => high.map((value, i) => (value - low[i]) / 2e-6);
      expectClose(tabulate(f, { x }, { a: 0.7, b: -0.4 }), at(0.7, -0.4));
      const expected = [
        ...difference(at(0.700001, -0.4), at(0.699999, -0.4)),
        ...difference(at(0.7, -0.399999), at(0.7, -0.400001)),
      ];
      expectClose(jacobianOf(f, x, { a: 0.7, b: -0.4 }), expected, 1e-6);
    };
    fc.assert(fc.property(expression, check), { seed: 1, numRuns: 150 });
  });

  test.each(['a*x^b', '(x/a)^b', 'sqrt(a*x)*b', '1/(1 + (a/x)^b)', 'x > 0 ? a*log(b*x) : 0'])(
    'has the derivatives 0 for %s at x = 0',
    (text) => expectClose(jacobianOf(text, [0], { a: 2, b: 0.5 }), [0, 0]),
  );

  test('applies a loss', () => {
    const loss = {
      cost: (residuals, count) => residuals.subarray(0, count).reduce((sum, r) => sum + Math.abs(r), 0),
      reweigh(residuals, factors, count) {
        factors.fill(2, 0, count);
        residuals.fill(1, 0, count);
      },
    };
    const model = overRows('a*x', { x: range(400, () => 1) }, ['a']);
    const [target, triangle] = [{ response: range(400, () => 5), loss }, new Float64Array(4)];
    expect(model.cost(Float64Array.of(2), target)).toBe(1200);
    model.fold(Float64Array.of(2), target, triangle);
    expectClose(triangle, [40, 20, 0, 0]);
  });

  test('reads its columns afresh, writes only the rows asked for, and alternates with other bindings', () => {
    const f = formula('k*x + 1');
    const [x, out, none] = [Float64Array.of(1, 2, 3), new Float64Array(3), new Float64Array(0)];
    const bind = (constants, columns) =>
      f.bindRows({ parameters: [], constants: new Map(constants), columns: new Map(columns), rows: 3 });
    const models = [bind([['k', 2]], [['x', x]]), bind([['k', 3]], [['x', x]]), bind([['x', 5]], [['k', x]])];
    x[0] = 10;
    const results = models.map((model) => {
      tabulate('exp(x)*7', { x: range(300, Math.sin) });
      model.values(none, out, 2);
      return [...out];
    });
    expect(results).toEqual([
      [21, 5, 0],
      [31, 7, 0],
      [51, 11, 0],
    ]);
    expect(() => bind([], [['x', x]])).toThrow('no value for "k"');
  });

  test('takes a sum of 50,000 terms', () => {
    const f = formula(Array.from({ length: 50_000 }, (_, k) => `(a + ${k})*x`).join(' + '));
    const x = range(20, (i) => i);
    expectClose(
      tabulate(f, { x }, { a: 1 }),
      x.map((t) => t * 25_000 * 50_001),
    );
    expectClose(
      jacobianOf(f, x, { a: 1 }),
      x.map((t) => t * 50_000),
    );
  });
});
