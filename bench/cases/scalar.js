import { brentq, formula, minimizeScalar, rootBatch } from 'nadir';
import { native, npm, scipy, WITHIN_THREE } from '../harness/peers.js';
import { count } from '../problems.js';

/** The default of SciPy's brentq, which every root finder here is given. */
const XTOL = 2e-12;

/** Each has one root in [0, 1]. */
const otherEquations = [
  (x) => x * x * x + x - 1,
  (x) => Math.exp(x) - 2,
  (x) => Math.tan(x) - 0.5,
  (x) => Math.sqrt(x) - 0.3,
];

/** Orbits spread evenly over eccentricity and mean anomaly, as in scipy/scalar.py and native/gsl.c. */
function orbits(rows) {
  const spread = (stride, size) => new Float64Array(rows).map((_, i) => (((i + 1) * stride) % 1) * size);
  return { e: spread(0.7548776662466927, 0.9), M: spread(0.5698402909980532, Math.PI) };
}

const KEPLER = [
  'E - e*sin(E) - M',
  ({ e, M }) =>
    (E, row) =>
      E - e[row] * Math.sin(E) - M[row],
];
const OTHER_BATCHES = [
  [
    'E^3 + e*E - M',
    ({ e, M }) =>
      (E, row) =>
        E * E * E + e[row] * E - M[row],
  ],
  [
    'exp(E) - 1 - e - M',
    ({ e, M }) =>
      (E, row) =>
        Math.exp(E) - 1 - e[row] - M[row],
  ],
  [
    'E + e*sqrt(E) - M',
    ({ e, M }) =>
      (E, row) =>
        E + e[row] * Math.sqrt(E) - M[row],
  ],
];

function bisectEach({ f, rows }, { bisect }) {
  const solveRow = (_, row) => bisect((E) => f(E, row), 0, Math.PI, { tolerance: XTOL });
  return () => ({ x: new Float64Array(rows).map(solveRow) });
}

export function keplerCase(rows, kind) {
  const batch = ([text, makeFunction], rows) => {
    const data = orbits(rows);
    return { rows, data, f: makeFunction(data), formula: kind === 'formula' ? formula(text) : undefined };
  };
  return {
    name: `\`rootBatch\` by ${kind}, Kepler's equation, ${count(rows)} rows`,
    problem: () => batch(KEPLER, rows),
    others: OTHER_BATCHES.map((equation) => () => batch(equation, 1000)),
    nadir:
      ({ f, formula, data }) =>
      () =>
        rootBatch(formula ?? f, { bracket: [0, Math.PI], data, xtol: XTOL }),
    peers: [
      scipy(['scalar', 'kepler', rows], { floor: 10, aim: 20 }),
      ...(kind === 'formula'
        ? []
        : [npm('fmin', bisectEach, { name: 'fmin (bisection)' }), native('GSL', ['kepler', rows])]),
    ],
    // The longest Newton step from any row's answer.
    error: (x, { f, data }) =>
      data.e.reduce((most, e, row) => Math.max(most, Math.abs(f(x[row], row) / (1 - e * Math.cos(x[row])))), 0),
    tolerance: XTOL,
  };
}

// The references are from mpmath.
export const cases = [
  {
    name: '`brentq`, cos x = x',
    problem: () => ({ f: (x) => Math.cos(x) - x }),
    others: otherEquations.map((f) => () => ({ f })),
    nadir:
      ({ f }) =>
      () =>
        brentq(f, 0, 1, { xtol: XTOL }),
    peers: [
      scipy(['scalar', 'brentq'], { floor: 15, aim: 30 }),
      npm(
        'fmin',
        ({ f }, { bisect }) =>
          () => ({ x: bisect(f, 0, 1, { tolerance: XTOL }) }),
        { name: 'fmin (bisection)' },
      ),
      native('GSL', ['brent'], WITHIN_THREE),
    ],
    error: ([x]) => Math.abs(x - 0.7390851332151607),
    tolerance: XTOL,
  },
  {
    name: '`minimizeScalar`, a quartic within bounds',
    problem: () => ({ f: (x) => x * x * x * (x + 4) + (x - 2) * (x - 2), bounds: [-4, -2] }),
    others: otherEquations.map((f) => () => ({ f: (x) => f(x) ** 2, bounds: [0, 1] })),
    nadir:
      ({ f, bounds }) =>
      () =>
        minimizeScalar(f, { bounds }),
    peers: [scipy(['scalar', 'bounded'])],
    error: ([x]) => Math.abs(x + 2.6729816479),
    tolerance: 1e-5,
  },
  keplerCase(1e6, 'formula'),
  keplerCase(1e6, 'plain function'),
];
