import { curveFit, formula, leastSquares } from 'nadir';
import { native, npm, scipy, WITHIN_THREE } from '../harness/peers.js';
import { count } from '../problems.js';

// Every language adds the same noise without sharing a generator: the residues of a quadratic sequence.
const noise = (i) => 0.2 * ((((i * 7919) % 10007) ** 2 % 10007) / 10007 - 0.5);

const PEAKS = Array.from({ length: 8 }, (_, k) => [1 + 0.25 * k, 5 + 10 * k, 1.5 + 0.1 * k]);

// `least` is the least sum of squares by the number of rows, from `python3 bench/scipy/fit.py`.
const decay = {
  name: 'decay',
  text: 'a*exp(-b*x) + c',
  variables: ['a', 'b', 'c'],
  f: (x, p) => p[0] * Math.exp(-p[1] * x) + p[2],
  span: 4,
  truth: [2.5, 1.3, 0.5],
  start: [1, 1, 0],
  least: { 50: 0.1806304773438, 1e4: 33.30013672264, 1e6: 3330.885382007, 1e7: 33309.38178113 },
};

const peaks = {
  name: 'peaks',
  text: PEAKS.map((_, k) => `a${k}*exp(-(x - m${k})^2/(2*s${k}^2))`).join(' + '),
  variables: PEAKS.flatMap((_, k) => [`a${k}`, `m${k}`, `s${k}`]),
  f(x, p) {
    let sum = 0;
    for (let k = 0; k < p.length; k += 3) sum += p[k] * Math.exp(-0.5 * ((x - p[k + 1]) / p[k + 2]) ** 2);
    return sum;
  },
  span: 80,
  truth: PEAKS.flat(),
  start: PEAKS.flatMap(([height, centre, width]) => [0.8 * height, centre + 0.5, 1.2 * width]),
  least: { 1e5: 333.0403528533, 1e6: 3331.0826221 },
};

const otherModels = [
  { text: 'a*x/(b + x)', f: (x, p) => (p[0] * x) / (p[1] + x) },
  { text: 'a*sin(b*x)', f: (x, [a, b]) => a * Math.sin(b * x) },
  { text: 'a/(1 + exp(b - x))', f: (x, p) => p[0] / (1 + Math.exp(p[1] - x)) },
].map((model) => ({ ...model, variables: ['a', 'b'], span: 4, truth: [3, 0.8], start: [2, 1] }));

function sample({ text, variables, f, span, truth, start }, rows, kind) {
  const x = new Float64Array(rows).map((_, i) => (span * i) / (rows - 1));
  const y = x.map((t, i) => f(t, truth) + noise(i));
  return { rows, x, y, start, f, formula: kind === 'formula' ? formula(text, { variables }) : undefined };
}

/** It has no test of convergence for noisy data, so it is given the fewest iterations that reach the tolerance. */
const mlPeer = npm('ml-levenberg-marquardt', ({ f, x, y, start }, { levenbergMarquardt }) => {
  const options = { initialValues: start, maxIterations: 4, gradientDifference: 1e-7, errorTolerance: 0 };
  return () => ({ x: levenbergMarquardt({ x, y }, (p) => (t) => f(t, p), options).parameterValues });
});

function fitCase(model, rows, kind, { targets, cminpack, morePeers = [] } = {}) {
  const isFormula = kind === 'formula';
  return {
    name: `\`curveFit\` by ${kind}, ${model === peaks ? '8 Gaussian peaks' : 'a decay'}, ${count(rows)} rows`,
    problem: () => sample(model, rows, kind),
    others: otherModels.map((other) => () => sample(other, Math.min(rows, 5000), kind)),
    nadir:
      ({ f, formula, x, y, start }) =>
      () => {
        const { params, evaluations } = curveFit(formula ?? f, x, y, { start });
        return { x: params, evaluations };
      },
    peers: [
      scipy(['fit', 'fit', model.name, rows, false], targets),
      ...(isFormula ? [scipy(['fit', 'fit', model.name, rows, true], { name: 'SciPy (given a Jacobian)' })] : []),
      // It takes seconds over a million rows, so it meets only the slower kind of model there.
      ...(isFormula && rows >= 1e6 ? [] : [mlPeer]),
      isFormula
        ? native('cminpack', [model.name, rows], { ...cminpack, name: 'cminpack (given a Jacobian)' })
        : native('cminpack', [`${model.name}-differences`, rows], cminpack),
      ...morePeers,
    ],
    // The share by which the sum of squares exceeds the least.
    error: (p, { f, x, y }) =>
      Math.abs(y.reduce((sum, value, i) => sum + (value - f(x[i], p)) ** 2, 0) / model.least[rows] - 1),
    tolerance: 1e-8,
  };
}

export const decayCase = (rows, kind, settings) => fitCase(decay, rows, kind, settings);
export const peaksCase = (rows, settings) => fitCase(peaks, rows, 'formula', settings);

/** The decay again, with a record for each row and named parameters. */
function recordCase(rows) {
  const common = decayCase(rows, 'plain function');
  const asList = ({ a, b, c }) => [a, b, c];
  function byLeastSquares({ f, records, y, start }) {
    const residuals = (params) => records.map((record, i) => f(record, params) - y[i]);
    return () => ({ x: asList(leastSquares(residuals, start).x) });
  }
  return {
    name: `\`curveFit\` by plain function, a decay, ${count(rows)} row objects`,
    problem() {
      const { x, y } = common.problem();
      const f = ({ time, gain }, { a, b, c }) => gain * a * Math.exp(-b * time) + c;
      return { rows, y, f, records: Array.from(x, (time) => ({ time, gain: 1 })), start: { a: 1, b: 1, c: 0 } };
    },
    nadir:
      ({ f, records, y, start }) =>
      () => ({ x: asList(curveFit(f, records, y, { start }).params) }),
    peers: [{ name: 'nadir, by `leastSquares`', floor: 1, prepare: byLeastSquares }],
    error: (params) => common.error(params, common.problem()),
    tolerance: common.tolerance,
  };
}

export const cases = [
  decayCase(50, 'formula', {
    targets: { floor: 6, aim: 15 },
    cminpack: WITHIN_THREE,
    morePeers: [native('GSL', ['decay', 50], { ...WITHIN_THREE, name: 'GSL (given a Jacobian)' })],
  }),
  decayCase(1e4, 'formula', { targets: { floor: 3, aim: 6 } }),
  decayCase(1e6, 'formula', { targets: { floor: 3, aim: 6 }, cminpack: { floor: 1 } }),
  peaksCase(1e5, { targets: { floor: 4, aim: 10 } }),
  decayCase(50, 'plain function', { cminpack: WITHIN_THREE }),
  decayCase(1e6, 'plain function', { targets: { floor: 1, aim: 1.5 }, cminpack: { floor: 1 } }),
  recordCase(50),
  recordCase(1e4),
];
