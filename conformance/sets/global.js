import { minimizeGlobal } from 'nadir';
import { plainFunction, reaches, readJson } from '../problems.js';
import { geometricMean, scoreRuns } from '../scores.js';

export const title = 'Global search';

const SEEDS = [1, 2, 3];
/** The fewest runs that each method must solve. */
const SOLVED = {
  'differential-evolution': 58,
  'dual-annealing': 57,
  basinhopping: 57,
  direct: 16,
  shgo: 20,
  'cma-es': 63,
};

function solve({ name, f, bounds, best }, options) {
  let calls = 0;
  const { x, success } = minimizeGlobal((point) => (calls++, f(point)), bounds, options);
  const isInside = bounds.every(([low, high], i) => x[i] >= low && x[i] <= high);
  return { name, solved: isInside && reaches(f(x), { best }, 1e-4), claimed: success, calls };
}

const solveSeeded = (problems, options) =>
  problems.flatMap((problem) =>
    SEEDS.map((seed) => solve({ ...problem, name: `${problem.name}@${seed}` }, { ...options, seed })),
  );

/** Success claims only that a search settled, so an unsolved run that claims it is not scored as a fault. */
const score = (...inputs) => scoreRuns(...inputs).filter(({ label }) => !label.includes('claimed'));

export function scores() {
  const problems = readJson('global.json').problems.map((each) => ({ ...each, f: plainFunction(each.objective) }));
  const recorded = readJson('scipy-constrained-global.json').global;
  // SciPy's shgo uses no random numbers, so its one run of a problem stands beside each of our seeds.
  const once = Object.entries(recorded.shgo);
  recorded.shgo = Object.fromEntries(once.flatMap(([name, run]) => SEEDS.map((seed) => [`${name}@${seed}`, run])));
  const runs = solveSeeded(problems, {});
  const meanCalls = Math.round(geometricMean(runs.map((run) => run.calls)));
  return [
    ...score('default', runs, undefined, { solved: 70 }),
    { label: 'default: calls (geometric mean)', value: meanCalls, atMost: 15_000 },
    ...score('default, within 2,000 calls', solveSeeded(problems, { maxEvaluations: 2000 }), undefined, { solved: 56 }),
    ...Object.entries(SOLVED).flatMap(([method, solved]) => {
      // DIRECT uses no random numbers.
      const own =
        method === 'direct' ? problems.map((each) => solve(each, { method })) : solveSeeded(problems, { method });
      return score(method, own, recorded[method.replace('-', '_')], { solved, calls: 1.3 });
    }),
  ];
}
