import { linearSumAssignment } from 'nadir/lp';

const SIZE = 2000;

/** Costs from the minimal standard generator, which Python repeats exactly. */
function randomCosts() {
  let state = 1;
  const next = () => (state = (state * 48271) % 2147483647) / 2147483647;
  return Array.from({ length: SIZE }, () => Array.from({ length: SIZE }, next));
}

export const cases = [
  {
    name: 'A 2000 × 2000 assignment',
    floor: 0.67,
    nadir: () => {
      const cost = randomCosts();
      return () => ({ answer: [linearSumAssignment(cost).value] });
    },
    scipy: ['assignment', 'uniform', SIZE],
    // The least sum, as SciPy finds it.
    check: ([value]) => Math.abs(value - 1.621619527518) < 1e-9,
  },
];
