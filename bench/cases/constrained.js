import { slsqp } from 'nadir';
import { native, scipy, WITHIN_THREE } from '../harness/peers.js';
import { distance, otherObjectives } from '../problems.js';

/** The root of the Lagrange conditions, from mpmath. */
const SOLUTION = [1, 4.742999637, 3.821149984, 1.379408293];
const TARGETS = { floor: 10, aim: 30 };

const sphere = {
  fun: (x) => x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3],
  jacobian: (x) => [2 * x[0], 2 * x[1], 2 * x[2], 2 * x[3]],
};
const volume = {
  fun: (x) => x[0] * x[1] * x[2] * x[3],
  jacobian: (x) => [x[1] * x[2] * x[3], x[0] * x[2] * x[3], x[0] * x[1] * x[3], x[0] * x[1] * x[2]],
};

const hs071 = () => ({
  f: (x) => x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2],
  gradient: (x) => [x[3] * (2 * x[0] + x[1] + x[2]), x[0] * x[3], x[0] * x[3] + 1, x[0] * (x[0] + x[1] + x[2])],
  start: [1, 5, 5, 1],
  bounds: SOLUTION.map(() => [1, 5]),
  constraints: [
    { ...sphere, lower: 40, upper: 40 },
    { ...volume, lower: 25 },
  ],
});

const ball = {
  fun: (x) => x.reduce((sum, value) => sum + value * value, 0),
  jacobian: (x) => x.map((value) => 2 * value),
};
const others = otherObjectives.map((make) => () => ({ ...make(), constraints: [{ ...ball, upper: 1 }] }));
const common = { problem: hs071, others, error: (x) => distance(x, SOLUTION), tolerance: 1e-5 };

export const cases = [
  {
    ...common,
    name: 'SLSQP, Hock-Schittkowski 71, with gradients',
    nadir:
      ({ f, start, ...options }) =>
      () =>
        slsqp(f, start, options),
    peers: [scipy(['constrained', 'hs071', true], { ...TARGETS, floor: 8 }), native('NLopt', ['hs071'], WITHIN_THREE)],
  },
  {
    ...common,
    name: 'SLSQP, Hock-Schittkowski 71, by differences',
    nadir({ f, start, bounds, constraints }) {
      const options = { bounds, constraints: constraints.map(({ fun, lower, upper }) => ({ fun, lower, upper })) };
      return () => slsqp(f, start, options);
    },
    peers: [scipy(['constrained', 'hs071', false], TARGETS)],
  },
];
