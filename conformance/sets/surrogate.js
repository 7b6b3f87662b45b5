import { BUDGET, excessOf, runsFor } from '../expensive.js';

export const title = `Expensive functions, with ${BUDGET} evaluations`;
export const isLong = true;

const SEEDS = [1, 2, 3];
/** The median excess over the minimum of Optuna 4.8.0's TPE on the same runs, from bench/scipy/expensive.py. */
const OPTUNA = {
  Hartmann: 0.118,
  Alpine: 0.935,
  Shekel: 9.2,
  Powell: 15.0,
  Griewank: 5.71,
  Salomon: 0.705,
  Zakharov: 12.9,
  'Dixon-Price': 75.6,
  'Sharp ridge': 127.0,
  Trid: 96.4,
  'Different powers': 3.4,
  'Tuning loss': 0.0309,
  'Hartmann, noisy': 0.215,
  'Zakharov, noisy': 8.46,
  'Cone, noisy': 3.06,
  'Tuning loss, noisy': 0.0492,
};

const median = (values) => {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
};

export function scores() {
  const runs = SEEDS.flatMap(runsFor);
  const problems = Object.entries(OPTUNA).map(([name, theirs]) => {
    const own = runs.filter((run) => run.name === name);
    return { name, isNoisy: own[0].noise > 0, ratio: median(own.map(excessOf)) / theirs };
  });
  const ratioOf = (some) => median(some.map(({ ratio }) => ratio));
  const detail = problems.map(({ name, ratio }) => `${name}: ${ratio.toPrecision(2)}`).join('; ');
  const halved = problems.filter(({ ratio }) => ratio <= 0.5).length;
  return [
    { label: "median excess ÷ that of Optuna's TPE", value: ratioOf(problems), atMost: 0.5, detail },
    { label: 'the same on the noisy problems', value: ratioOf(problems.filter((each) => each.isNoisy)), atMost: 0.5 },
    { label: `problems with at most half its excess, of ${problems.length}`, value: halved, atLeast: 11 },
  ];
}
