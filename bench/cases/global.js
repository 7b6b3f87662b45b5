import { differentialEvolution } from 'nadir';
import { scipy } from '../harness/peers.js';
import { distance, otherObjectives } from '../problems.js';

const TARGETS = { floor: 50, aim: 150 };
const ONES = [1, 1, 1, 1, 1];

function rosenbrock(x) {
  let sum = 0;
  for (let i = 1; i < x.length; i++) sum += 100 * (x[i] - x[i - 1] ** 2) ** 2 + (1 - x[i - 1]) ** 2;
  return sum;
}

const evolutionCase = (name, options, peers) => ({
  name: `Differential evolution, Rosenbrock in 5 variables, ${name}`,
  problem: () => ({ f: rosenbrock, start: ONES }),
  others: otherObjectives,
  nadir({ f, start }) {
    const bounds = start.map(() => [-5, 10]);
    return () => differentialEvolution(f, bounds, { seed: 2, ...options });
  },
  peers,
  error: (x) => distance(x, ONES),
  tolerance: 1e-4,
});

const evolution = (keywords, name = 'SciPy') => scipy(['global_search', 'evolution', keywords], { ...TARGETS, name });
const sameWork = { rng: 3, maxiter: 300, tol: 0, updating: 'deferred' };

// Each seed is one with which its contender escapes the local minimum near x[0] = −1.
export const cases = [
  evolutionCase('default options', {}, [evolution({ rng: 2 })]),
  evolutionCase('300 generations', { generations: 300, ftol: 0 }, [
    evolution(sameWork),
    evolution({ ...sameWork, vectorized: true }, 'SciPy (vectorized)'),
  ]),
];
