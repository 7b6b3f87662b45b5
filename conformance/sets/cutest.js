import * as nadir from 'nadir';
import { problemsFolder, readJson } from '../problems.js';
import { geometricMean } from '../scores.js';

const isWhole = process.argv.includes('--whole');

export const title = `CUTEst: ${isWhole ? 'the small problems' : 'every eighth small problem'}`;
export const needs = 'cutest';
export const isLong = true;

/** The fewest tasks of the sample solved, and the most false successes, that pass. The whole set is only reported. */
const limits = isWhole
  ? { values: {}, exact: {} }
  : { values: { solved: 70, falseSuccesses: 1 }, exact: { solved: 72, falseSuccesses: 0 } };

/** A signal ends a long run, as `maxEvaluations` would replace each method's own limits, and a clock would not repeat. */
const MOST_CALLS = 30_000;

function solve(problem, task, isExact) {
  const { start, lower, upper, residuals, constraints, constraintLower, constraintUpper } = problem;
  const stop = new AbortController();
  let calls = 0;
  const counted = (f) => (x) => {
    if (++calls >= MOST_CALLS) stop.abort();
    return f(x);
  };
  const options = { signal: stop.signal };
  if ([...lower, ...upper].some(Number.isFinite)) options.bounds = lower.map((low, j) => [low, upper[j]]);
  if (isExact && task === 'minimize') options.gradient = counted(problem.gradient);
  else if (isExact) options.jacobian = counted(residuals.dense);
  if (task === 'minimize' && problem.m > 0) {
    const jacobian = isExact ? constraints.dense : undefined;
    options.constraints = [{ fun: constraints.values, lower: constraintLower, upper: constraintUpper, jacobian }];
  }
  const f = counted(task === 'minimize' ? problem.objective : residuals.values);
  const { success, x, multipliers } = nadir[task](f, start, options);
  return { claimed: success, x: [...x], multipliers, calls };
}

export async function scores() {
  const { load } = await import(`${problemsFolder}/cutest/problem.mjs`);
  const { judge } = await import(`${problemsFolder}/cutest/judge.mjs`);
  const small = Object.entries(readJson('cutest/reference.json')).filter(([key]) => key.startsWith('small'));
  const tasks = small
    .filter((_, index) => isWhole || index % 8 === 0)
    .flatMap(([key, known]) => {
      const problem = load(`${problemsFolder}/cutest/${key}.json.gz`);
      return Object.keys(known.classes).map((task) => ({ name: key.slice(6), problem, known, task }));
    });
  return Object.entries(limits).flatMap(([mode, limit]) => {
    const runs = tasks.map(({ name, problem, known, task }) => {
      const outcome = solve(problem, task, mode === 'exact');
      const peers = known.peers[task] ?? {};
      const scipy = peers[`scipy ${mode}`] ?? peers['trust-constr exact'];
      return { name, scipy, ipopt: peers.ipopt, ...outcome, ...judge(problem, known, task, outcome) };
    });
    const count = (label, test, rest) => {
      const found = runs.filter(test);
      return {
        label: `${mode}: ${label}`,
        value: found.length,
        ...rest,
        detail: found.map((run) => run.name).join(' '),
      };
    };
    const isSolved = (run) => run.solved && run.claimed;
    const withIpopt = runs.filter((run) => run.ipopt);
    const ratios = runs.filter((run) => run.solved && run.scipy?.solved).map((run) => run.calls / run.scipy.calls);
    const scipy = runs.filter((run) => run.scipy?.solved).length;
    const ipopt = withIpopt.filter((run) => run.ipopt.solved).length;
    return [
      {
        ...count(`solved with success, of ${runs.length}`, isSolved, { scipy, atLeast: limit.solved }),
        detail: undefined,
      },
      {
        label: `${mode}: of ${withIpopt.length} where Ipopt solves ${ipopt}`,
        value: withIpopt.filter(isSolved).length,
      },
      count('false successes', (run) => run.claimed && !run.solved && !run.stationary, {
        atMost: limit.falseSuccesses,
      }),
      count('false failures', (run) => run.solved && !run.claimed),
      { label: `${mode}: calls ÷ SciPy's`, value: geometricMean(ratios) },
    ];
  });
}
