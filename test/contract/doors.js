// One problem for each way into the library, and how to put it. Each has its only solution at SOLUTION.
import { formula } from 'nadir';

export const NAMES = ['u', 'v'];
export const SOLUTION = [0.7, 1.3];
export const START = [1.5, 0.4];
export const BOX = [
  [-1, 3],
  [0.1, 4],
];

/**
 * A problem is written in the distances d and e from the solution, so that it also holds with e = 0 for one variable.
 * `outputs` and `texts` say the same, as code and as formulas. `cost` ranks outputs as the door's best point does.
 */
const bowl = {
  outputs: (d, e) => [2 + d ** 2 + 2 * e ** 2 + d * e + d ** 4],
  texts: ['2 + d^2 + 2*e^2 + d*e + d^4'],
  cost: ([value]) => value,
  constant: 5,
};
const sumOfSquares = (values) => values.reduce((sum, value) => sum + value * value, 0);
/** Pulled towards twice the solution, and held back by the circle through it. */
const tethered = {
  ...bowl,
  outputs: (d, e) => [1 + (d - 0.7) ** 2 + (e - 1.3) ** 2],
  texts: ['1 + (d - 0.7)^2 + (e - 1.3)^2'],
  constraint: (x) => sumOfSquares(x) / sumOfSquares(SOLUTION.slice(0, x.length)),
};
const crossing = {
  outputs: (d) => [Math.expm1(d) + d / 3],
  texts: ['exp(d) - 1 + d/3'],
  cost: ([value]) => Math.abs(value),
  constant: 0,
  seeksZero: true,
  isScalar: true,
};
const TIMES = [0, 0, 0.5, 0.5, 1, 1];
const decay = (time, d, e) => (0.7 + d) * Math.exp(-(1.3 + e) * time);
/** Each time has two observations, as far above the true curve as below. */
const OBSERVED = TIMES.map((time, row) => decay(time, 0, 0) + 0.01 * (-1) ** row);

const fromStart =
  (name) =>
  (api, { f, start, options }) =>
    api[name](f, start, options);
const inBox = (api, { f, start, box, options: { bounds = box, ...options }, isStartChosen }) =>
  api.minimizeGlobal(f, bounds, isStartChosen ? { start, ...options } : options);

/** `open(api, setup)` makes the call. `attempt` in attempt.js says what a setup holds. */
export const doors = {
  minimize: { ...bowl, open: fromStart('minimize') },
  'minimize under constraints': { ...tethered, open: fromStart('minimize') },
  minimizeGlobal: { ...bowl, open: inBox },
  'minimizeGlobal under constraints': { ...tethered, open: inBox },
  minimizeScalar: {
    ...bowl,
    isScalar: true,
    open: (api, { f, start, options }) =>
      api.minimizeScalar(f, options.bounds ? options : { bracket: [start, 1.25 * start], ...options }),
  },
  'minimizeScalar in bounds': {
    ...bowl,
    isScalar: true,
    open: (api, { f, box, options }) => api.minimizeScalar(f, { bounds: box, ...options }),
  },
  rootScalar: { ...crossing, open: (api, { f, start, options }) => api.rootScalar(f, { x0: start, ...options }) },
  'rootScalar in a bracket': {
    ...crossing,
    open: (api, { f, start, box, options }) =>
      api.rootScalar(f, { bracket: options.bounds ?? [box[0], start], ...options }),
  },
  'rootScalar with derivatives': {
    ...crossing,
    open(api, { f, start, options, units: { value, variables } }) {
      const [unit] = variables;
      const derivative = (x) => ((Math.exp(x / unit - 0.7) + 1 / 3) * value) / unit;
      const secondDerivative = (x) => (Math.exp(x / unit - 0.7) * value) / unit ** 2;
      const bundle = typeof f === 'function' ? { value: f, derivative, secondDerivative } : f;
      return api.rootScalar(bundle, { x0: start, ...options });
    },
  },
  root: {
    outputs: (d, e, size) => [d + e / 10 + d ** 3 / 10, e - d / 10 + e ** 3 / 10].slice(0, size),
    texts: ['d + e/10 + d^3/10', 'e - d/10 + e^3/10'],
    cost: sumOfSquares,
    constant: 0,
    seeksZero: true,
    isVector: true,
    open: fromStart('root'),
  },
  leastSquares: {
    outputs: (d, e) => [Math.expm1(d) + e / 2, e + e ** 3, 0.1 + d ** 2],
    texts: ['exp(d) - 1 + e/2', 'e + e^3', '0.1 + d^2'],
    cost: sumOfSquares,
    constant: 5,
    isVector: true,
    open: fromStart('leastSquares'),
  },
  curveFit: {
    outputs: (d, e) => TIMES.map((time) => decay(time, d, e)),
    texts: ['(0.7 + d) * 2.718281828459045^(-(1.3 + e)*time)'],
    cost: (values) => sumOfSquares(values.map((value, row) => value - OBSERVED[row])),
    constant: 5,
    open(api, { f, quiet, start, options, units }) {
      const observed = OBSERVED.map((value) => value * units.value);
      if (typeof f !== 'function') return api.curveFit(f, { time: TIMES }, observed, { start, ...options });
      // An evaluation is a pass over the data, so only the first row of each is watched.
      const model = (row, params) => (row === 0 ? f(params) : quiet(params)[row]);
      return api.curveFit(model, [...TIMES.keys()], observed, { start, ...options });
    },
  },
};

/** A door's problem as a formula in NAMES. */
export function formulaOf({ texts, isScalar, isVector }) {
  const written = texts.map((text) =>
    text.replace(/\bd\b/g, '(u - 0.7)').replace(/\be\b/g, isScalar ? '0' : '(v - 1.3)'),
  );
  return formula(isVector ? written : written[0]);
}
