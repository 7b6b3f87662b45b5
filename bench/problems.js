// What several cases share.

/** The largest difference between two lists, which is NaN if either is short. */
export const distance = (x, target) => target.reduce((most, value, i) => Math.max(most, Math.abs(x[i] - value)), 0);

/** Lehmer's generator, which Python repeats exactly. */
export function uniform(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

export const count = (number) => number.toLocaleString('en-US');

const rosenbrock = () => ({
  f: (x) => (1 - x[0]) ** 2 + 100 * (x[1] - x[0] * x[0]) ** 2,
  gradient: (x) => [-2 * (1 - x[0]) - 400 * x[0] * (x[1] - x[0] * x[0]), 200 * (x[1] - x[0] * x[0])],
  start: [-1.2, 1],
});

/** Smooth objectives whose minima lie within [−2, 2] in each variable. */
export const otherObjectives = [
  () => ({
    f: ([x, y]) => (x - 1) ** 2 + 5 * (y + 0.5) ** 2 + x * y,
    gradient: ([x, y]) => [2 * (x - 1) + y, 10 * (y + 0.5) + x],
    start: [0, 1],
  }),
  () => ({
    f: (x) => Math.cosh(x[0] - 0.3) + Math.cosh(x[1] - x[0]) + (x[2] - 1) ** 2,
    gradient: (x) => [Math.sinh(x[0] - 0.3) - Math.sinh(x[1] - x[0]), Math.sinh(x[1] - x[0]), 2 * (x[2] - 1)],
    start: [1.5, -1, 0.5],
  }),
  () => ({
    f: (x) => x.reduce((sum, value, i) => sum + Math.exp(value) - (i + 2) * value, 0),
    gradient: (x) => x.map((value, i) => Math.exp(value) - (i + 2)),
    start: [0.1, 0.2, 0.3, 0.4],
  }),
  () => ({
    f: ([x, y]) => (x * x - 2) ** 2 + 10 * (y - Math.sin(x)) ** 2,
    gradient: ([x, y]) => [4 * x * (x * x - 2) - 20 * (y - Math.sin(x)) * Math.cos(x), 20 * (y - Math.sin(x))],
    start: [0.5, -1],
  }),
];

/** The parts of a case that minimizes Rosenbrock's function of two variables. */
export const onRosenbrock = { problem: rosenbrock, others: otherObjectives, error: (x) => distance(x, [1, 1]) };
