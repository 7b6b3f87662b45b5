import { nelderMead } from 'nadir';

const rosenbrock = (x) => (1 - x[0]) ** 2 + 100 * (x[1] - x[0] * x[0]) ** 2;

export const cases = [
  {
    name: 'Nelder-Mead on Rosenbrock',
    floor: 40,
    nadir: () => () => {
      const { x, evaluations } = nelderMead(rosenbrock, [-1.2, 1]);
      return { answer: x, calls: evaluations };
    },
    scipy: ['nelder_mead', 'rosenbrock'],
    check: (x) => x.every((position) => Math.abs(position - 1) < 1e-4),
  },
];
