import { minimize } from 'nadir';

const SOLUTION = [1, 4.74299964, 3.82114998, 1.37940829];

function hs071() {
  const objective = (x) => x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2];
  const options = {
    bounds: SOLUTION.map(() => [1, 5]),
    constraints: [
      { fun: (x) => x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3], lower: 40, upper: 40 },
      { fun: (x) => x[0] * x[1] * x[2] * x[3], lower: 25 },
    ],
  };
  return () => {
    const { x, evaluations } = minimize(objective, [1, 5, 5, 1], options);
    return { answer: x, calls: evaluations };
  };
}

export const cases = [
  {
    name: 'Hock-Schittkowski 71, no derivatives, beside SLSQP',
    floor: 10,
    nadir: hs071,
    scipy: ['constrained', 'hs071'],
    check: (x) => SOLUTION.every((target, j) => Math.abs(x[j] - target) < 1e-4),
  },
];
