import { lbfgsb } from 'nadir';
import { scipy } from '../harness/peers.js';
import { count, onRosenbrock, otherObjectives } from '../problems.js';

const ITERATIONS = 40;

/** Rosenbrock's function of each pair of variables, tilted by an amount that differs from pair to pair. */
function valleys(size) {
  const gradient = new Float64Array(size);
  const tilts = Float64Array.from({ length: size / 2 }, (_, k) => 1 + 0.5 * Math.sin(k));
  function f(x) {
    let value = 0;
    for (let i = 0; i < size; i += 2) {
      const gap = x[i + 1] - x[i] * x[i];
      const offset = x[i] - tilts[i >> 1];
      value += 100 * gap * gap + offset * offset;
      gradient[i] = 2 * offset - 400 * x[i] * gap;
      gradient[i + 1] = 200 * gap;
    }
    return [value, gradient];
  }
  return { f, start: new Float64Array(size).fill(-1.2), iterations: ITERATIONS };
}

const otherPairs = otherObjectives.map((make) => () => {
  const { f, gradient, start } = make();
  return { f: (x) => [f(x), gradient(x)], start: Float64Array.from(start) };
});

/** Both sides must take the same number of iterations, so the speed-up is that of one iteration. */
export const valleysCase = (size, ceiling) => ({
  name: `L-BFGS-B, ${count(size)} variables, ${ITERATIONS} iterations, ${ceiling ? 'with' : 'without'} bounds`,
  problem: () => valleys(size),
  others: otherPairs,
  nadir({ f, start, iterations }) {
    const bounds = ceiling ? Array.from(start, () => [-2, ceiling]) : undefined;
    return () => {
      const result = lbfgsb({ valueAndGradient: f }, start, { bounds, maxIterations: iterations });
      if (result.iterations < iterations) throw new Error(`It stopped early: ${result.message}`);
      return result;
    };
  },
  peers: [scipy(['lbfgsb', 'valleys', size, ceiling, ITERATIONS], { floor: 1.5, aim: 3 })],
  // The share of the first value that is left.
  error: (x, { f, start }) => f(x)[0] / f(start)[0],
  tolerance: 3e-3,
});

export const cases = [
  valleysCase(1e5, null),
  valleysCase(1e5, 1.2),
  {
    ...onRosenbrock,
    name: 'L-BFGS-B, Rosenbrock in a box, by differences',
    tolerance: 1e-4,
    nadir({ f, start }) {
      const bounds = start.map(() => [-2, 2]);
      return () => lbfgsb(f, start, { bounds });
    },
    peers: [scipy(['minimize', 'boxed'])],
  },
];
