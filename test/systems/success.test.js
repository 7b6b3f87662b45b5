import { root } from 'nadir';
import { expect, test } from 'vitest';
import { ALL, circle, DENSE, expectRoot, SECANT } from './problems.js';

const { exp, sin, log } = Math;

test.each([
  ['a parabola above zero', ([x, y]) => [(x - 2) ** 2 + 1, y - 1], [2, 1]],
  ['the same in tiny units', ([x, y]) => [1e-14 * (x * x + 1), 1e-14 * (y - 1)], [3, 1]],
  ['one such equation in tiny units', ([x, y]) => [1e-14 * (x * x + 1), y - 1], [3, 2]],
  ['the same from afar', ([x, y]) => [x * x + 1, y - x], [1e12, 1]],
  ['the same around a large number', ([x]) => [(x - 1e9) ** 2 + 1], [1e9 + 5]],
  ['a near miss', ([x]) => [x * x + 1e-12], [1]],
  ['a decay', ([x, y]) => [exp(-x), y - 1], [1, 3]],
  ['a decay that one step takes to underflow', ([x]) => [exp(-x * x)], [0.001]],
  ['a pole', ([x, y]) => [1 / (x - 1), y - 2], [1.5, 0]],
  ['a jump across zero', ([x, y]) => [x - 1 + (x > 1 ? 1 : -1), y - x], [1e6, 1]],
  ['a wave far from the origin', ([x]) => [sin(x) + 1.1], [1e12]],
  ['a hyperbola and its asymptote', ([x, y]) => [x * y - 1, x], [1, 1]],
  ['parallel lines', ([x, y]) => [x + y - 1, x + y - 2], [10, 3]],
  ['parallel lines from afar', ([x, y]) => [x + y - 1, x + y - 2], [1e9, 3]],
  ['steeper parallel lines from afar', ([x, y]) => [x + 3 * y - 1, 2 * x + 6 * y - 5], [1e9, 1e9]],
  ['parallel lines a hair apart', ([, y]) => [y + 1e-12, y], [1, 1]],
  ['a decay behind a square', ([x, y]) => [exp(x) + y * y, y], [1, 1]],
  ['a decay that sinks into the rounding of another term', ([x, y]) => [exp(x) + (y - 1), y - 1], [1, 3]],
  ['a slow decay behind a square', ([x, y]) => [1 / (1 + x * x) + y * y, y], [3, 2]],
  ['a saturation', ([x, y]) => [1 - Math.tanh(x), y - 1], [1, 0]],
  ['a constant', () => [1, 2], [1, 1]],
])('%s is no root', (_, f, x0) => {
  for (const method of [undefined, ...DENSE, ...SECANT, 'df-sane']) {
    const { success, x } = root(f, x0, { method });
    expect([success, x.every(Number.isFinite)], method).toEqual([false, true]);
  }
});

test.each([
  ['a double root at zero', ([x, y]) => [x * x, y - x], [1, 2], [0, 0], 1e-12],
  ['a double root in rounding', ([x, y]) => [x * x - 0.2 * x + 0.01, y - x], [3, 1], [0.1, 0.1], 1e-6],
  ['a triple root', ([x]) => [(x - 2) ** 3], [0], [2], 1e-8],
  ['a root far below the start', ([x]) => [x * x - 4], [1e15], [2], 1e-10],
  ['a root under a vast first residual', ([x, y]) => [exp(x) - 2, y - x], [100, 0], [Math.LN2, Math.LN2], 1e-10],
  ['a tiny root', ([x, y]) => [x * y - 1e-36, x - y], [1, 2], [1e-18, 1e-18], 1e-6],
  ['a tiny root of a logarithm', ([x]) => [log(x) + 46], [1], [exp(-46)], 1e-8],
  ['a root in the last digits of a variable', ([x]) => [Math.atan(x - 1e9 - 0.25)], [1e9 + 1], [1e9 + 0.25], 1e-14],
  ['a root in noise', ([x, y]) => [x * x - 2 + 1e-9 * sin(1e13 * x), y - x], [1, 1], [Math.SQRT2, Math.SQRT2], 1e-7],
  ['a root seen from a tiny start', ([x, y]) => [x + y - 3, x - y * y - 1], [1e-13, 1e-13], [2, 1], 1e-10],
])('%s is found', (_, f, x0, expected, tolerance) => {
  expectRoot(root(f, x0), expected, tolerance);
});

test.each([
  ['a product', ([x, y]) => [x * y - 1e-24, x - y], [1, 2], [1e-12, 1e-12]],
  ['two lines', ([x, y]) => [x + y - 3e-12, x - y + 1e-12], [7, -3], [1e-12, 2e-12]],
  ['a trace beside a bulk', ([x, y]) => [x * y - 1e-12, y * y - 1], [1, 2], [1e-12, 1]],
  ['a parabola', ([x]) => [x + x * x - 1e-20], [0.01], [1e-20]],
])('the tiny root of %s is right to its own size, or not claimed', (_, f, x0, expected) => {
  let successes = 0;
  for (const method of ALL) {
    const result = root(f, x0, { method });
    if (result.success || method === undefined) expectRoot({ ...result, x: result.x.map(Math.abs) }, expected, 1e-5);
    successes += result.success;
  }
  expect(successes).toBeGreaterThanOrEqual(6);
});

test.each([undefined, ...DENSE, ...SECANT])('%s finds a root that rounding or a hinge makes flat', (method) => {
  expect(root(([x, y]) => [exp(x) - 1 + (0.1 + 0.2 - 0.3), y - x], [0.5, 1], { method }).success).toBe(true);
  expect(root(([x, y]) => [Math.max(0, 5 - x), y - 1], [1, 3], { method }).success).toBe(true);
});

test.each([undefined, 'krylov'])('%s solves a field whose tail is far below its peak', (method) => {
  const f = (u) => u.map((v, i) => 6 * v + v ** 3 - (u[i - 1] ?? 1) - (u[i + 1] ?? 0));
  expect(root(f, new Float64Array(500), { method }).success).toBe(true);
});

test.each([undefined, ...DENSE])('%s gives the same root in any units', (method) => {
  const units = [1e-14, 1, 1e9];
  for (const a of units) {
    for (const b of units) {
      for (const c of units) {
        const f = ([x, y]) => circle([x / c, y]).map((value, i) => value * [a, b][i]);
        expectRoot(root(f, [7 * c, 1], { method }), [4 * c, 3], 1e-9);
      }
    }
  }
});

test('a residual that is only small beside vast terms is no success', () => {
  // Box's and Biggs's sums of exponentials, from a start that sends other starts far out.
  const model = ([a, b, c, d, e, f], t) => c * exp(-t * a) - d * exp(-t * b) + f * exp(-t * e);
  const times = Array.from({ length: 13 }, (_, i) => (i + 1) / 10);
  const result = root(
    (x) => times.map((t) => model(x, t) - model([1, 10, 1, 5, 4, 3], t)),
    [100, 200, 100, 100, 100, 100],
  );
  expect(result.success).toBe(result.value < 1e-8);
});

test('a failure says what happened and what to try', () => {
  const { status, message } = root(([x, y]) => [x - 1, y * y + 3], [2, 1]);
  expect(status).toBe('stalled');
  expect(message).toMatch(/No root was found.*largest residual is 3, in equation 1.*another initial guess/);
});

test('a tolerance below rounding ends the search at once, and says so', () => {
  const { status, message, x, evaluations } = root(([x]) => [x * x - 2], [1], { ftol: 1e-20 });
  expect([status, evaluations < 200]).toEqual(['stalled', true]);
  expect(message).toMatch(/Loosen the tolerance/);
  expect(x[0]).toBeCloseTo(Math.SQRT2, 14);
});

test('parallel lines do not meet far out, where rounding hides the gap', () => {
  for (let k = 0; k < 10; k++) {
    const f = ([x, y]) => [x + (k + 1) * y - 1, x + (k + 1) * y - 2];
    expect(root(f, [10 ** k, 3]).success).toBe(false);
  }
});
