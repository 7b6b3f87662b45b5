import { curveFit, formula } from 'nadir';

// Both sides add the same noise without sharing a generator: the fractional parts of a quadratic sequence.
const noise = (i) => 0.2 * ((((i * 7919) % 10007) ** 2 % 10007) / 10007 - 0.5);

function sample(rows, span, truth) {
  const x = new Float64Array(rows).map((_, i) => (span * i) / (rows - 1));
  return [x, x.map((t, i) => truth(t) + noise(i))];
}

const decayData = (rows) => sample(rows, 4, (t) => 2.5 * Math.exp(-1.3 * t) + 0.5);
const decayFormula = formula('a*exp(-b*x) + c', { variables: ['a', 'b', 'c'] });
const decayFunction = (x, p) => p[0] * Math.exp(-p[1] * x) + p[2];

const PEAKS = Array.from({ length: 8 }, (_, k) => [1 + 0.25 * k, 5 + 10 * k, 1.5 + 0.1 * k]);
const peaksAt = (t, p) =>
  PEAKS.reduce((sum, _, k) => sum + p[3 * k] * Math.exp(-((t - p[3 * k + 1]) ** 2) / (2 * p[3 * k + 2] ** 2)), 0);
const peaksFormula = formula(PEAKS.map((_, k) => `a${k}*exp(-(x - m${k})^2/(2*s${k}^2))`).join(' + '), {
  variables: PEAKS.flatMap((_, k) => [`a${k}`, `m${k}`, `s${k}`]),
});

/** A fit's case. An answer passes when its sum of squares is within 1e-8 of the one that a fit from the truth reaches. */
function fitCase({ model, pointwise, makeData, start, truth, ...rest }) {
  const squares = (params, [x, y]) => y.reduce((sum, value, i) => sum + (value - pointwise(x[i], params)) ** 2, 0);
  return {
    ...rest,
    nadir() {
      const [x, y] = makeData();
      return () => {
        const fit = curveFit(model, x, y, { start });
        return { answer: fit.params, calls: fit.evaluations };
      };
    },
    check(answer) {
      const data = makeData();
      return squares(answer, data) <= (1 + 1e-8) * curveFit(model, ...data, { start: truth }).chiSquare;
    },
  };
}

const decayCase = (rows, model, floor) =>
  fitCase({
    name: `curveFit by ${model === decayFormula ? 'formula' : 'plain function'}, ${rows} rows`,
    floor,
    model,
    pointwise: decayFunction,
    makeData: () => decayData(rows),
    start: [1, 1, 0],
    truth: [2.5, 1.3, 0.5],
    scipy: ['fit', 'decay', rows],
  });

export const cases = [
  decayCase(50, decayFormula, 4),
  decayCase(1e4, decayFormula, 3),
  decayCase(1e6, decayFormula, 3),
  decayCase(1e6, decayFunction, 0.6),
  fitCase({
    name: 'curveFit by formula, 8 Gaussian peaks, 100000 rows',
    floor: 4,
    model: peaksFormula,
    pointwise: peaksAt,
    makeData: () => sample(1e5, 80, (t) => peaksAt(t, PEAKS.flat())),
    start: PEAKS.flatMap(([height, centre, width]) => [0.8 * height, centre + 0.5, 1.2 * width]),
    truth: PEAKS.flat(),
    scipy: ['fit', 'peaks', 1e5],
  }),
];
