// The hanging chain of the COPS set (Dolan, Moré and Munson): a length of 4 between the heights 1 and 3.
// Ipopt comes with CasADi. CASADI_PYTHON names a Python that has it, if python3 does not.
import { formula, minimize } from 'nadir';
import { casadi, scipy } from '../harness/peers.js';

const [LEFT, RIGHT, LENGTH] = [1, 3, 4];

const ipopt = (intervals) => casadi(['interior_point', 'ipopt', intervals], { name: 'Ipopt', aim: 1 });

/** The catenary, which the discrete chain nears as its links shorten. */
function catenary() {
  let [low, high] = [0.05, 1];
  for (let k = 0; k < 60; k++) {
    const middle = (low + high) / 2;
    if (2 * middle * Math.sinh(0.5 / middle) > Math.sqrt(LENGTH ** 2 - (RIGHT - LEFT) ** 2)) low = middle;
    else high = middle;
  }
  const lowest = 0.5 - low * Math.atanh((RIGHT - LEFT) / LENGTH);
  return (t) => LEFT + low * (Math.cosh((t - lowest) / low) - Math.cosh(lowest / low));
}

function chain(n) {
  const constants = { n, h: 1 / n, length: LENGTH };
  const times = Array.from({ length: n + 1 }, (_, i) => i / n);
  const ends = times.map((t) => (t === 0 ? LEFT : t === 1 ? RIGHT : null));
  return {
    formula: formula('h/2*sum(y[i]*sqrt(1 + u[i]^2) + y[i + 1]*sqrt(1 + u[i + 1]^2) for i in range(n))', { constants }),
    start: { y: times.map((t) => 8 * t * (t / 2 - 0.25) + 1), u: times.map((t) => 8 * (t - 0.25)) },
    bounds: { y: [ends, ends] },
    constraints: [
      formula('y[i + 1] = y[i] + h/2*(u[i] + u[i + 1]) for i in range(n)', { constants }),
      formula('h/2*sum(sqrt(1 + u[i]^2) + sqrt(1 + u[i + 1]^2) for i in range(n)) = length', { constants }),
    ],
  };
}

function chainCase(intervals, peers = []) {
  const height = catenary();
  return {
    name: `Interior point, hanging chain, ${(2 * intervals).toLocaleString('en')} variables`,
    problem: () => chain(intervals),
    nadir:
      ({ formula: energy, start, ...options }) =>
      () => {
        const { x, evaluations } = minimize(energy, start, options);
        return { x: x.y, evaluations };
      },
    peers,
    error: (y) => y.reduce((most, value, i) => Math.max(most, Math.abs(value - height(i / intervals))), 0),
    tolerance: 10 / intervals,
  };
}

/** The larger problem no longer fits in the caches, and may need another iteration or two. */
const growth = (intervals) => ({
  ...chainCase(intervals),
  tenfold: chainCase(10 * intervals),
  timeLimit: () => 20,
  memoryLimit: ({ megabytes }) => 10 * (megabytes + 5),
});

// Ipopt is the slower on the smaller chain because it takes over a hundred iterations there, and under ten on the larger.
export const cases = [
  chainCase(500, [ipopt(500), scipy(['interior_point', 'trust_constr', 500], { floor: 10, aim: 30 })]),
  chainCase(5000, [ipopt(5000)]),
  growth(500),
  growth(5000),
];
