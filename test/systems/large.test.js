import { root } from 'nadir';
import { broyden1, krylov } from 'nadir/compose';
import { expect, test } from 'vitest';
import { circle, expectRoot, gentle, recorded, rod, ROD_PEAK } from './problems.js';

const zeros = new Float64Array(61);

function expectRod(options) {
  const result = root(rod, zeros, { method: 'krylov', ...options });
  expect(result.status, result.message).toBe('converged');
  expect(result.x[30]).toBeCloseTo(ROD_PEAK, 4);
  return result;
}

/** Solves u″ = v with zero ends, by summing twice. */
function inverseLaplacian(v) {
  const cells = v.length + 1;
  let [slope, height] = [0, 0];
  const heights = v.map((entry) => (height += slope += entry / cells ** 2));
  return heights.map((_, i) => (heights[i - 1] ?? 0) - (height * (i + 1)) / cells);
}

test('the Bratu problem on 75 × 75 points peaks at 0.797081', () => {
  const side = 75;
  const bratu = (u) =>
    u.map((v, k) => {
      const across = (k % side > 0 ? u[k - 1] : 0) + (k % side < side - 1 ? u[k + 1] : 0);
      return (across + (u[k - side] ?? 0) + (u[k + side] ?? 0) - 4 * v) * (side + 1) ** 2 + 6 * Math.exp(v);
    });
  const { x, success, evaluations } = root(bratu, new Float64Array(side * side));
  expect([success, evaluations < 1.3 * 226]).toEqual([true, true]);
  expect(Math.max(...x)).toBeCloseTo(0.797081, 6);
});

test.each(['lgmres', 'gmres', 'bicgstab', 'cgs', 'minres'])('krylov works over %s', (inner) => {
  expectRod({ inner });
});

test("krylov works over the caller's own solver", () => {
  function* richardson({ target }) {
    const x = inverseLaplacian(target);
    const product = yield x;
    const correction = inverseLaplacian(target.map((entry, i) => entry - product[i]));
    return x.map((entry, i) => entry + correction[i]);
  }
  expect(expectRod({ inner: richardson }).evaluations).toBeLessThan(20);
});

test('a preconditioner saves calls, and hears of every step', () => {
  const seen = [];
  const preconditioner = { apply: inverseLaplacian, update: (x, residuals) => seen.push([x, residuals]) };
  const result = expectRod({ preconditioner });
  expect(result.evaluations).toBeLessThan(expectRod({}).evaluations / 2);
  expect(seen).toHaveLength(result.iterations);
  expect([...seen.at(-1)[1]]).toEqual([...result.residuals]);
  expect(expectRod({ preconditioner: inverseLaplacian }).evaluations).toBe(result.evaluations);
});

test("Broyden's inverse can precondition", () => {
  expectRod({ method: krylov({ preconditioner: broyden1() }) });
});

test("an approximation of the caller's own is a method", () => {
  const picard = { name: 'picard', start: () => ({ solve: (v, out) => out.set(inverseLaplacian(v)), update() {} }) };
  expect(expectRod({ method: picard }).method).toBe('picard');
});

test.each(['armijo', 'wolfe', 'none'])('the line search may be %s', (lineSearch) => {
  expectRoot(root(circle, [9, 2], { method: 'krylov', lineSearch }), [4, 3]);
  expectRoot(root(gentle, [0, 0], { method: 'broyden1', lineSearch }), [1, 2]);
  const overshooting = root(([x]) => [Math.atan(x - 1)], [4], { method: 'krylov', lineSearch, maxIterations: 1 });
  expect(Math.abs(overshooting.x[0] - 1) < 2.9).toBe(lineSearch !== 'none');
});

test.each(['restart', 'drop-oldest', 'svd'])("Broyden's methods work in limited memory, by %s", (reduction) => {
  const expected = Array.from({ length: 30 }, (_, i) => 1 + i / 30);
  const f = (x) => x.map((v, i) => expected[i] ** 3 - v ** 3 + ((x[i + 1] ?? 0) - (expected[i + 1] ?? 0)) / 4);
  for (const method of ['broyden1', 'broyden2']) {
    expectRoot(root(f, new Array(30).fill(1), { method, memory: 5, reduction }), expected, 1e-6);
  }
});

test('the svd reduction loses nothing when the terms have the rank that it keeps', () => {
  const points = (options) => {
    const { f, points } = recorded(circle);
    root(f, [9, 2], { method: 'broyden1', iterations: 7, lineSearch: 'none', ...options });
    return points[8];
  };
  const [reduced, whole] = [points({ memory: 3, reduction: 'svd', retain: 2 }), points({})];
  for (const j of [0, 1]) expect(reduced[j]).toBeCloseTo(whole[j], 8);
});

test('a fixed number of iterations returns the last iterate, and is no proof of a root', () => {
  const options = { method: 'linearmixing', alpha: 0.5, lineSearch: 'none', iterations: 3, ftol: 0.01 };
  expect(root(([x]) => [8 - x], [0], options)).toMatchObject({ x: [7], iterations: 3, status: 'max-iterations' });
  expect(root(([x]) => [8 - x], [0], { ...options, iterations: 20 })).toMatchObject({ iterations: 20, success: true });
});

test("tolerances may be relative or on the step, and in the caller's norm", () => {
  const halving = (options) =>
    root(([x, y]) => [8 - x, 8 - y], [0, 0], { method: 'linearmixing', alpha: 0.5, ...options });
  expect(halving({ ftol: 1 }).x).toEqual([7, 7]);
  expect(halving({ relativeFtol: 0.25 }).x).toEqual([6, 6]);
  expect(halving({ ftol: 1, norm: ([a, b]) => Math.abs(a) + Math.abs(b) }).x).toEqual([7.5, 7.5]);
  expect(halving({ ftol: 1, absoluteXtol: 0.25 }).x).toEqual([7.75, 7.75]);
  expectRoot(halving({ absoluteXtol: 1e-3 }), [8, 8], 1e-3);
  expectRoot(halving({ xtol: 1e-3 }), [8, 8], 1e-3);
  expect(halving({ xtol: 1e-3 }).iterations).toBeLessThan(12);
});

test.each([{ lineSearch: 'cheng' }, { memory: 1 }, { firstSpectral: -0.5, slack: (k) => 0.5 ** k }])(
  'df-sane takes %j',
  (options) => {
    expectRoot(root(gentle, [0, 0], { method: 'df-sane', ...options }), [1, 2]);
  },
);

test('a sizeable dense system with no root is given up after few Jacobians', { tags: 'long' }, () => {
  const size = 150;
  const start = new Float64Array(size).map((_, i) => 1 + i / size);
  const { status, evaluations } = root((x) => x.map((v, i) => v * v + 1 + x[(i + 1) % size] / 10), start);
  expect(status).toBe('stalled');
  expect(evaluations / size).toBeLessThan(300);
});

test('solves that are under way at once share no vectors', () => {
  const inner = (a) => root(([x, y]) => [x * x - a, y - x], [1, 1]).x[0];
  inner(2);
  expect(root(([a, b]) => [inner(a) - 3, b - a], [4, 1]).x[1]).toBeCloseTo(9, 6);
});
