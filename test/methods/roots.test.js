// Each method against its own mathematics, with the check of success off.
import { findRoots, fixedPoint, halley, newton, root, rootBatch, secant } from 'nadir';
import { anderson, broyden1, broyden2 } from 'nadir/compose';
import { describe, expect, test } from 'vitest';
import { ALL, gentle } from '../systems/problems.js';
import { distance, dot, expectBareSuccess, minus, times, trace } from './support.js';

const MATRIX = [
  [-3, 1, 0],
  [0.5, -2, 1],
  [1, 0, -4],
];
const ROOT = [1, 2, 3];
const START = [2, 1, 5];
const linear = (x) => times(MATRIX, minus(x, ROOT));
const errorAfter = ({ path }, steps) => distance(path[Math.min(steps, path.length - 1)], ROOT);
const along = (x, length, direction) => x.map((entry, i) => entry + length * direction[i]);

test.each(ALL)('%s, bare, stops by itself at a root', (method) => {
  expectBareSuccess(trace(root, gentle, [0.5, 1], { method }), [1, 2], 1e-5);
});

test.each(ALL)('%s, bare, reports no success far from any root', (method) => {
  expect(trace(root, ([x, y]) => [x * x + 1, y - 1], [3, 2], { method }).status).toMatch(/stalled|max-/);
});

describe('on a linear system', () => {
  test.each(['hybr', 'lm', 'newton'])('%s takes one step', (method) => {
    expect(errorAfter(trace(root, linear, START, { method, jacobian: () => MATRIX }), 1)).toBeLessThan(1e-12);
  });

  test('krylov leaves no more of the residual than its forcing term', () => {
    const { path } = trace(root, linear, START, { method: 'krylov' });
    expect(Math.hypot(...linear(path[1]))).toBeLessThan(1e-3 * Math.hypot(...linear(START)));
  });

  test.each(['broyden1', 'broyden2'])("%s ends in 2n steps, by Gay's theorem", (method) => {
    const result = trace(root, linear, START, { method, alpha: 0.2, lineSearch: 'none', iterations: 6 });
    expect(errorAfter(result, 6)).toBeLessThan(1e-10);
  });

  test('anderson ends in n + 1 steps, as GMRES does in n', () => {
    const options = { method: 'anderson', alpha: 0.2, regularization: 0, lineSearch: 'none', iterations: 4 };
    expect(errorAfter(trace(root, linear, START, options), 4)).toBeLessThan(1e-9);
  });

  test('linearmixing adds alpha times the residuals', () => {
    const { path } = trace(root, linear, START, { method: 'linearmixing', alpha: 0.2, lineSearch: 'none' });
    for (const k of [0, 1, 2]) expect(distance(path[k + 1], along(path[k], 0.2, linear(path[k])))).toBeLessThan(1e-12);
  });

  test('excitingmixing lengthens its steps by alpha while the residuals keep their signs', () => {
    const { path } = trace(root, ([x]) => [1 - x], [2], { method: 'excitingmixing', alpha: 0.1, lineSearch: 'none' });
    [1.9, 1.72, 1.504].forEach((x, k) => expect(path[k + 1][0]).toBeCloseTo(x, 12));
  });

  test('diagbroyden is the secant method in one unknown', () => {
    const { path } = trace(root, ([x]) => [3 - 3 * x], [2], { method: 'diagbroyden', alpha: 0.1, lineSearch: 'none' });
    expect(path[2][0]).toBeCloseTo(1, 12);
  });

  test("df-sane takes Barzilai and Borwein's step", () => {
    const { path } = trace(root, linear, START, { method: 'df-sane', firstSpectral: -0.2 });
    const step = minus(path[1], path[0]);
    const spectral = dot(step, step) / dot(step, times(MATRIX, step));
    expect(distance(path[2], along(path[1], -spectral, linear(path[1])))).toBeLessThan(1e-12);
  });
});

test("newton makes Heron's iterates for a square root", () => {
  const { path } = trace(root, ([x]) => [x * x - 2], [1], { method: 'newton', jacobian: ([x]) => [[2 * x]] });
  [3 / 2, 17 / 12, 577 / 408].forEach((x, k) => expect(path[k + 1][0]).toBeCloseTo(x, 14));
});

test("hybr follows Newton's step with Broyden's, which in one unknown is the secant's", () => {
  const { path } = trace(root, ([x]) => [x * x - 2], [1], { method: 'hybr', jacobian: ([x]) => [[2 * x]] });
  [3 / 2, 7 / 5, 41 / 29].forEach((x, k) => expect(path[k + 1][0]).toBeCloseTo(x, 14));
});

test.each([
  ['broyden1', broyden1({ alpha: 0.3 })],
  ['broyden2', broyden2({ alpha: 0.3 })],
  ['anderson', anderson({ alpha: 0.3, regularization: 0 })],
])('%s meets the secant condition H·y = s after each update', (_, approximation) => {
  const [x, residuals, out] = [START, linear(START), START].map((v) => Float64Array.from(v));
  const started = approximation.start({ x, residuals });
  const model = started.next?.().value ?? started;
  for (const step of [Float64Array.of(1, 2, -1), Float64Array.of(0.5, -1, 3)]) {
    const change = Float64Array.from(times(MATRIX, step));
    model.update({ x, residuals, step, change });
    model.solve(change, out, 0);
    expect(distance(out, step)).toBeLessThan(1e-12);
  }
});

describe('in one variable', () => {
  const [derivative, secondDerivative] = [(x) => 2 * (x - 1), () => 2];
  test.each([
    ['newton', newton, { derivative }],
    ['halley', halley, { derivative, secondDerivative }],
    ['secant', secant, {}],
  ])('%s, bare, stops at the first short step and looks no further', (_, solver, options) => {
    const points = [];
    const f = (x) => (points.push(x), (x - 1) ** 2);
    const { success, evidence, x } = solver(f, 3, { ...options, xtol: 1e-6, verify: false });
    expect([success, evidence.kind, points.at(-1)]).toEqual([true, 'unverified', x]);
    expect(x).toBeCloseTo(1, 5);
  });

  test('newton, bare, takes underflow for a root', () => {
    const run = (verify) => newton((x) => Math.exp(-x), 730, { derivative: (x) => -Math.exp(-x), verify }).success;
    expect([run(false), run(true)]).toEqual([true, false]);
  });

  test.each([
    ['rootBatch', () => rootBatch(Math.sin, { bracket: [3, 4], rows: 1, verify: false })],
    ['findRoots', () => findRoots(Math.sin, 3, 4, { verify: false })],
    ['fixedPoint', () => fixedPoint(Math.cos, 1, { verify: false })],
  ])('%s refuses verify', (_, call) => expect(call).toThrow(/verify/));
});
