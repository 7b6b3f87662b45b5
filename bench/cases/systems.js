import { root } from 'nadir';
import { native, scipy, WITHIN_THREE } from '../harness/peers.js';
import { distance } from '../problems.js';

function bratu(side) {
  const inverseSpacingSquared = (side + 1) ** 2;
  const out = new Float64Array(side * side);
  function f(u) {
    for (let i = 0, k = 0; i < side; i++) {
      for (let j = 0; j < side; j++, k++) {
        const across = (j > 0 ? u[k - 1] : 0) + (j < side - 1 ? u[k + 1] : 0);
        const along = (i > 0 ? u[k - side] : 0) + (i < side - 1 ? u[k + side] : 0);
        out[k] = (across + along - 4 * u[k]) * inverseSpacingSquared + 6 * Math.exp(u[k]);
      }
    }
    return out;
  }
  return { f, start: new Float64Array(side * side) };
}

const otherChains = [Math.sin, Math.tanh, Math.cos].map((link) => () => ({
  f: (u) => u.map((value, i) => 3 * value + link(u[(i + 1) % u.length]) - 1 - i / u.length),
  start: new Float64Array(500),
}));

/** SciPy's default bound on the largest residual, which both sides are given. */
const RESIDUAL = 6e-6;

export const bratuCase = (side) => ({
  name: `Newton-Krylov, Bratu, ${side} × ${side}`,
  problem: () => bratu(side),
  others: otherChains,
  nadir:
    ({ f, start }) =>
    () =>
      root(f, start, { method: 'krylov', ftol: RESIDUAL }),
  peers: [scipy(['systems', 'bratu', side, RESIDUAL], { floor: 1, aim: 2 })],
  // The equation has a second solution, which rises above 2.
  error: (u, { f, start }) => (distance(u, start) < 0.8 ? distance(f(u), start) : Infinity),
  tolerance: RESIDUAL,
});

const otherSystems = [
  () => ({ f: ([x, y]) => [x + 0.5 * (x - y) ** 3 - 1, 0.5 * (y - x) ** 3 + y], start: [0, 0] }),
  () => ({ f: (x) => [Math.exp(x[0]) - x[1] - 1, x[0] + x[1] - 2], start: [0.5, 0.5] }),
  () => ({ f: ([x, y, z]) => [x + y + z - 6, x * y - 2, z * z - 9], start: [0.7, 2.4, 2.5] }),
  () => ({ f: (x) => x.map((value, i) => Math.cos(value) - (i + 1) * value), start: [1, 1, 1, 1] }),
];

export const cases = [
  {
    name: '`root`, 2 × 2, default method',
    problem: () => ({ f: ([x, y]) => [x * x + y * y - 4, x * y - 1], start: [2, 0] }),
    others: otherSystems,
    nadir:
      ({ f, start }) =>
      () =>
        root(f, start),
    peers: [
      scipy(['systems', 'circle'], { floor: 4, aim: 10 }),
      native('cminpack', ['circle'], WITHIN_THREE),
      native('GSL', ['circle'], WITHIN_THREE),
    ],
    error: (x) => distance(x, [Math.sqrt(2 + Math.sqrt(3)), Math.sqrt(2 - Math.sqrt(3))]),
    tolerance: 1e-10,
  },
  bratuCase(75),
  bratuCase(240),
];
