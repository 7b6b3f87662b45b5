import { differentialEvolution } from 'nadir';

function rosenbrock(x) {
  let sum = 0;
  for (let i = 1; i < x.length; i++) sum += 100 * (x[i] - x[i - 1] ** 2) ** 2 + (1 - x[i - 1]) ** 2;
  return sum;
}

const bounds = Array.from({ length: 5 }, () => [-5, 10]);

const evolutionCase = (name, options, keywords) => ({
  name: `differentialEvolution: Rosenbrock in 5 variables, ${name}`,
  nadir: () => () => {
    const { x, evaluations } = differentialEvolution(rosenbrock, bounds, { seed: 2, ...options });
    return { answer: x, calls: evaluations };
  },
  scipy: ['global_search', 'evolution', keywords],
  check: (answer) => answer.every((position) => Math.abs(position - 1) < 1e-4),
});

// Each seed is one with which its contender escapes the local minimum near x[0] = −1.
export const cases = [
  { ...evolutionCase('default options', {}, { rng: 2 }), floor: 50 },
  evolutionCase(
    '300 generations, against one vectorized call for each',
    { generations: 300, ftol: 0 },
    { rng: 3, maxiter: 300, tol: 0, vectorized: true, updating: 'deferred' },
  ),
];
