import { root } from 'nadir';

function bratu(side) {
  const inverseSpacingSquared = (side + 1) ** 2;
  const out = new Float64Array(side * side);
  return (u) => {
    for (let i = 0, k = 0; i < side; i++) {
      for (let j = 0; j < side; j++, k++) {
        const across = (j > 0 ? u[k - 1] : 0) + (j < side - 1 ? u[k + 1] : 0);
        const along = (i > 0 ? u[k - side] : 0) + (i < side - 1 ? u[k + side] : 0);
        out[k] = (across + along - 4 * u[k]) * inverseSpacingSquared + 6 * Math.exp(u[k]);
      }
    }
    return out;
  };
}

const bratuCase = (side, peak) => ({
  name: `root: Bratu on ${side} × ${side} points, against newton_krylov`,
  floor: 1,
  nadir: () => {
    const f = bratu(side);
    return () => {
      const { x, evaluations } = root(f, new Float64Array(side * side));
      return { answer: [x.reduce((a, b) => Math.max(a, b))], calls: evaluations };
    };
  },
  scipy: ['systems', 'bratu', side],
  check: ([largest]) => Math.abs(largest - peak) < 2e-6,
});

const circle = ([x, y]) => [x * x + y * y - 4, x * y - 1];

export const cases = [
  {
    name: 'root: a 2 × 2 system, against fsolve',
    floor: 3,
    nadir: () => () => {
      const { x, evaluations } = root(circle, [2, 0]);
      return { answer: x, calls: evaluations };
    },
    scipy: ['systems', 'circle'],
    check: (answer) => circle(answer).every((value) => Math.abs(value) < 1e-9),
  },
  bratuCase(75, 0.797081),
  bratuCase(240, 0.797077),
];
