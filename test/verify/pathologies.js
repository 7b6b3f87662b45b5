// Pathological functions of (u, v), and the frames that hide them among more variables, far from the origin or in other
// units. Each `least` follows from the formula; `verdict` is the kind of evidence, or else the status.
const { abs, exp, log, sin, sqrt } = Math;

/** Between −1 and 1, depending on the point alone, with no pattern that a solver could follow. */
const jitter = (u, v) => (43758.5453 * sin(1.2345e9 * u + 7.891e8 * v)) % 1;

export const objectives = {
  saddle: { f: (u, v) => (u - 1) ** 2 + v ** 4 - v * v, start: [2, 0], verdict: 'second-order', least: -1 / 4 },
  kink: { f: (u, v) => 1 + 3 * abs(u - v) + (u + v - 2) ** 2, start: [3, 2], verdict: 'nonsmooth', least: 1 },
  jump: { f: (u, v) => (u + 2 * v < 1 ? 50 : 0) + u * u + v * v, start: [3, 3], verdict: 'stalled' },
  pole: { f: (u, v) => log(abs(u - 0.943)) + (v - 1) ** 2, start: [1.5, 2], verdict: 'unbounded' },
  asymptote: { f: (u, v) => 1 + exp(-u) + (v - 1) ** 2, start: [1, 2], verdict: 'unbounded' },
  unbounded: { f: (u, v) => (v - 1) ** 2 - u, start: [1, 2], verdict: 'unbounded' },
  'flat direction': { f: (u) => 1 + (u - 1) ** 2, start: [3, 2], verdict: 'flat', least: 1 },
  noise: {
    f: (u, v) => 1 + (u - 1) ** 2 + (v - 2) ** 2 + 1e-6 * jitter(u, v),
    start: [3, 5],
    verdict: 'noise-limited',
    least: 1,
  },
  'edge of the domain': { f: (u, v) => (u + v < 1 ? NaN : u * u + 2 * v * v), start: [2, 2], verdict: 'stalled' },
};

/** The same kinds as sums of squares, which cannot fall without limit. A least-squares method calls an asymptote stalled. */
export const residuals = {
  saddle: { f: (u, v) => [u - 1, v * v - 1, 1], start: [2, 0], verdict: 'first-order', least: 1 },
  kink: { f: (u, v) => [1 + abs(u - v), u + v - 2], start: [3, 2], verdict: 'nonsmooth', least: 1 },
  jump: { f: (u, v) => [u, v, u + 2 * v < 1 ? 7 : 0], start: [3, 3], verdict: 'stalled' },
  asymptote: { f: (u, v) => [1 + exp(-u), v - 1], start: [1, 2], verdict: 'stalled' },
  'flat direction': { f: (u) => [u - 1, 1], start: [3, 2], verdict: 'flat', least: 1 },
  noise: { f: (u, v) => [u - 1, v - 2, 1 + 1e-6 * jitter(u, v)], start: [3, 5], verdict: 'noise-limited', least: 1 },
  'edge of the domain': { f: (u, v) => [u, sqrt(2) * v, u + v < 1 ? NaN : 0], start: [2, 2], verdict: 'stalled' },
};

/** The same kinds as equations. A saddle of the norm, a pole, an asymptote and a jump across zero are no roots. */
export const equations = {
  saddle: { f: (u, v) => [u - 1, v * v + 1], start: [2, 0.5], verdict: 'stalled' },
  kink: { f: (u, v) => [u - 1 + abs(u - 1) / 2, v - u], start: [3, 2], verdict: 'residual', least: 0 },
  jump: { f: (u, v) => [u - 1 + (u > 1 ? 0.5 : -0.5), v - 1], start: [3, 2], verdict: 'stalled' },
  pole: { f: (u, v) => [u - 1 + 1 / (u - 1), v - 1], start: [3, 2], verdict: 'stalled' },
  asymptote: { f: (u, v) => [exp(-u), v - 1], start: [1, 2], verdict: 'stalled' },
  'flat direction': { f: (u) => [u - 1, 2 * u - 2], start: [3, 2], verdict: 'residual', least: 0 },
  noise: { f: (u, v) => [u - 1 + 1e-9 * jitter(u, v), v - 2], start: [3, 5], verdict: 'residual', least: 0 },
  'edge of the domain': { f: (u, v) => [u < 1 ? NaN : u, v - 1], start: [3, 2], verdict: 'stalled' },
};

/** Variable j is origin + unit(j)·(its plain value), and the function is multiplied by `factor`. */
export const frames = {
  plain: { origin: 0, unit: () => 1, factor: 1 },
  'a shifted origin': { origin: 1000, unit: () => 1, factor: 1 },
  'other units': { origin: 0, unit: (j) => (j % 2 === 0 ? 1e4 : 1e-4), factor: 1e-9 },
};

/** A function of `size` variables: the pathology in the first two, and residuals that vanish at 1 in the others. */
export function embed({ f, start }, size, { origin, unit }, restStart) {
  const plain = (x, j) => (x[j] - origin) / unit(j);
  const rest = (x, j) => (1 + (j % 3) / 2) * (plain(x, j) - 1);
  return {
    x0: Float64Array.from({ length: size }, (_, j) => origin + unit(j) * (start[j] ?? restStart)),
    value(x) {
      let sum = f(plain(x, 0), plain(x, 1));
      for (let j = 2; j < size; j++) sum += rest(x, j) ** 2;
      return sum;
    },
    values(x) {
      const values = f(plain(x, 0), plain(x, 1));
      for (let j = 2; j < size; j++) values.push(rest(x, j));
      return values;
    },
  };
}
