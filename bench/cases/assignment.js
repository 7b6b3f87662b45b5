import { linearSumAssignment } from 'nadir/lp';
import { scipy } from '../harness/peers.js';
import { uniform } from '../problems.js';

/** The least sum by the size, as SciPy finds it. */
const LEAST = { 632: 1.66177565123, 2000: 1.621619527518 };

function randomCosts(size, seed) {
  const next = uniform(seed);
  return { cost: Array.from({ length: size }, () => Array.from({ length: size }, next)) };
}

export const assignmentCase = (size) => ({
  name: `Assignment, ${size} × ${size}`,
  problem: () => randomCosts(size, 1),
  others: [() => randomCosts(30, 2), () => randomCosts(100, 3)],
  nadir:
    ({ cost }) =>
    () => ({ x: linearSumAssignment(cost).columns }),
  peers: [scipy(['assignment', 'uniform', size], { floor: 1 / 1.5 })],
  error: (columns, { cost }) => Math.abs(cost.reduce((sum, row, i) => sum + row[columns[i]], 0) - LEAST[size]),
  tolerance: 1e-9,
});

/** With ten different costs, nearly every choice is a tie, and some matching costs nothing. */
const tiedCase = {
  ...assignmentCase(2000),
  name: 'Assignment with tied costs, 2000 × 2000',
  problem: () => ({ cost: randomCosts(2000, 1).cost.map((row) => row.map((cost) => Math.floor(10 * cost))) }),
  peers: [scipy(['assignment', 'tied', 2000], { floor: 1 })],
  error: (columns, { cost }) => cost.reduce((sum, row, i) => sum + row[columns[i]], 0),
};

export const cases = [assignmentCase(2000), tiedCase];
