import { brentq, formula, minimizeScalar, rootBatch } from 'nadir';

const ROWS = 200_000;

/** Orbits spread evenly over eccentricity and mean anomaly, as in scipy/scalar.py. */
function orbits() {
  const spread = (stride, size) => Float64Array.from({ length: ROWS }, (_, i) => (((i + 1) * stride) % 1) * size);
  return { e: spread(0.7548776662466927, 0.9), M: spread(0.5698402909980532, Math.PI) };
}

/** The answer is the last rows' roots, since checking them all would be timed too. */
const SHOWN = 100;

function kepler(name, makeFunction, floor) {
  return {
    name: `rootBatch, Kepler's equation for ${ROWS} orbits, as ${name}`,
    floor,
    nadir() {
      const data = orbits();
      const f = makeFunction(data);
      return () => ({ answer: [...rootBatch(f, { bracket: [0, Math.PI], data }).x.subarray(-SHOWN)] });
    },
    scipy: ['scalar', 'kepler', ROWS, SHOWN],
    check(answer) {
      const { e, M } = orbits();
      return answer.every((E, i) => Math.abs(E - e.at(i - SHOWN) * Math.sin(E) - M.at(i - SHOWN)) < 1e-14);
    },
  };
}

const single = ({ x, evaluations }) => ({ answer: [x], calls: evaluations });
const cosine = (x) => Math.cos(x) - x;
const quartic = (x) => x * x * x * (x + 4) + (x - 2) * (x - 2);

export const cases = [
  {
    name: 'brentq, cos x = x',
    floor: 15,
    nadir: () => () => single(brentq(cosine, 0, 1)),
    scipy: ['scalar', 'brentq'],
    check: ([x]) => Math.abs(cosine(x)) < 1e-11,
  },
  {
    name: 'minimizeScalar, a quartic within bounds',
    nadir: () => () => single(minimizeScalar(quartic, { bounds: [-4, -2] })),
    scipy: ['scalar', 'bounded'],
    check: ([x]) => Math.abs(x + 2.67298165) < 1e-5,
  },
  kepler('a formula', () => formula('E - e*sin(E) - M'), 8),
  kepler(
    'a function',
    ({ e, M }) =>
      (E, row) =>
        E - e[row] * Math.sin(E) - M[row],
  ),
];
