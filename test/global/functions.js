export const METHODS = [
  'portfolio',
  'brute',
  'differential-evolution',
  'dual-annealing',
  'basinhopping',
  'direct',
  'shgo',
  'cma-es',
];

/** Options with which every method finds the minimum of `wavy`, and quickly. */
export const optionsFor = (method) => ({
  method,
  ...{ shgo: { samples: 64 }, 'cma-es': { restarts: 3 }, 'dual-annealing': { coolingSteps: 300 } }[method],
});

/** A wavy bowl, whose least value is 2, at (0.7, 1.3). */
export const wavy = ([x, y]) => 3 + (x - 0.7) ** 2 - Math.cos(5 * (x - 0.7)) + (y - 1.3) ** 2;

export const box = [
  [-3, 4],
  [-2, 9],
];

export const cube = (size, low, high) => Array.from({ length: size }, () => [low, high]);

export const sum = (values) => values.reduce((total, value) => total + value, 0);

export const rastrigin = (x) => sum(x.map((value) => value * value + 10 - 10 * Math.cos(2 * Math.PI * value)));

/** Moves a function's origin off the centre, and mixes its variables by a reflection. */
export const disguised = (f) => (x) => {
  const moved = x.map((value, i) => value - 2 * Math.sin(i + 1));
  const normal = x.map((_, i) => 1 + i / 3);
  const share = (2 * sum(moved.map((value, i) => value * normal[i]))) / sum(normal.map((value) => value * value));
  return f(moved.map((value, i) => value - share * normal[i]));
};

/** The largest difference between two points. */
export const gap = (x, expected) => Math.max(...expected.map((value, i) => Math.abs(x[i] - value)));

/** Wraps a function, and keeps its arguments in `points`. */
export function recorded(f) {
  const points = [];
  return { points, f: (x) => (points.push([...x]), f(x)) };
}
