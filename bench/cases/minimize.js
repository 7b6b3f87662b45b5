import { minimize } from 'nadir';

const rosenbrock = ([x, y]) => (1 - x) ** 2 + 100 * (y - x * x) ** 2;
const gradient = ([x, y]) => [-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)];
const isAtOnes = (answer) => answer.every((value) => Math.abs(value - 1) < 1e-3);

const solver = (f, x0, options) => () => {
  const { x, evaluations } = minimize(f, x0, options);
  return { answer: x, calls: evaluations };
};

/** Rosenbrock's function on each pair of variables, from the usual start. */
function manyPairs(size) {
  const slopes = new Float64Array(size);
  const valueAndGradient = (x) => {
    let value = 0;
    for (let i = 0; i < size; i += 2) {
      const valley = x[i + 1] - x[i] * x[i];
      const offset = 1 - x[i];
      value += 100 * valley * valley + offset * offset;
      slopes[i] = -400 * x[i] * valley - 2 * offset;
      slopes[i + 1] = 200 * valley;
    }
    return [value, slopes];
  };
  const x0 = Float64Array.from({ length: size }, (_, i) => (i % 2 === 0 ? -1.2 : 1));
  return solver({ valueAndGradient }, x0, { method: 'l-bfgs-b' });
}

export const cases = [
  {
    name: 'BFGS on Rosenbrock, with its gradient',
    floor: 80,
    nadir: () => solver(rosenbrock, [-1.2, 1], { method: 'bfgs', gradient }),
    scipy: ['minimize', 'small', 'BFGS', true],
    check: isAtOnes,
  },
  {
    name: 'BFGS on Rosenbrock, with differences',
    floor: 80,
    nadir: () => solver(rosenbrock, [-1.2, 1], { method: 'bfgs' }),
    scipy: ['minimize', 'small', 'BFGS', false],
    check: isAtOnes,
  },
  {
    name: 'Nelder-Mead on Rosenbrock',
    floor: 40,
    nadir: () => solver(rosenbrock, [-1.2, 1], { method: 'nelder-mead' }),
    scipy: ['minimize', 'small', 'Nelder-Mead', false],
    check: isAtOnes,
  },
  {
    name: 'L-BFGS-B on Rosenbrock pairs, 1e5 variables',
    floor: 1.5,
    nadir: () => manyPairs(1e5),
    scipy: ['minimize', 'many_pairs', 1e5],
    check: isAtOnes,
  },
];
