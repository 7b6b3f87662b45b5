import { lbfgsb } from 'nadir';

/** Rosenbrock's function of each pair of variables, tilted by an amount that differs from pair to pair. */
function valleys(size) {
  const gradient = new Float64Array(size);
  const tilts = Float64Array.from({ length: size / 2 }, (_, k) => 1 + 0.5 * Math.sin(k));
  return (x) => {
    let value = 0;
    for (let i = 0; i < size; i += 2) {
      const gap = x[i + 1] - x[i] * x[i];
      const offset = x[i] - tilts[i >> 1];
      value += 100 * gap * gap + offset * offset;
      gradient[i] = 2 * offset - 400 * x[i] * gap;
      gradient[i + 1] = 200 * gap;
    }
    return [value, gradient];
  };
}

const ITERATIONS = 40;

const valleysCase = (size, ceiling) => ({
  name: `l-bfgs-b: ${ITERATIONS} iterations over ${size} variables, ${ceiling ? 'with' : 'without'} bounds`,
  floor: 1.5,
  nadir: () => {
    const f = { valueAndGradient: valleys(size) };
    const x0 = new Float64Array(size).fill(-1.2);
    const bounds = ceiling ? Array.from(x0, () => [-2, ceiling]) : undefined;
    return () => {
      const { iterations, value, evaluations } = lbfgsb(f, x0, { bounds, maxIterations: ITERATIONS });
      return { answer: [iterations, value / size], calls: evaluations };
    };
  },
  scipy: ['lbfgsb', 'valleys', size, ceiling, ITERATIONS],
  // The start has a value of about 350 for each variable.
  check: ([iterations, value]) => iterations === ITERATIONS && value < 1,
});

export const cases = [
  valleysCase(1e5, null),
  valleysCase(1e5, 1.2),
  {
    name: 'l-bfgs-b: Rosenbrock in a box, no gradient',
    nadir: () => () => {
      const f = ([x, y]) => (1 - x) ** 2 + 100 * (y - x * x) ** 2;
      const { x, evaluations } = lbfgsb(f, [-1.2, 1], {
        bounds: [
          [-2, 2],
          [-2, 2],
        ],
      });
      return { answer: x, calls: evaluations };
    },
    scipy: ['lbfgsb', 'boxed_rosenbrock'],
    check: (x) => x.every((position) => Math.abs(position - 1) < 1e-4),
  },
];
