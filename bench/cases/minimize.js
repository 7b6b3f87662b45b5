import { minimize } from 'nadir';

const rosenbrock = ([x, y]) => (1 - x) ** 2 + 100 * (y - x * x) ** 2;
const gradient = ([x, y]) => [-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)];
const isAtOnes = (answer) => answer.every((value) => Math.abs(value - 1) < 1e-3);

const solver = (f, x0, options) => () => {
  const { x, evaluations } = minimize(f, x0, options);
  return { answer: x, calls: evaluations };
};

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
];
