import { minimizeScalar, rootScalar } from 'nadir';
import { passesTrap, plainFunction, readJson } from '../problems.js';
import { geometricMean, scoreRuns, scoreTraps } from '../scores.js';

export const title = 'One variable: roots of Alefeld, Potra and Shi, and of Chandrupatla';

/** Each method, with the name of SciPy's record. */
const METHODS = {
  bisect: 'bisect',
  ridder: 'ridder',
  brentq: 'brentq',
  brenth: 'brenth',
  toms748: 'toms748',
  chandrupatla: 'find_root',
};

function ofOneVariable(expression) {
  const f = plainFunction(expression);
  return (x) => f([x]);
}

/** Solves every problem with x measured in `unit`s, and judges the answer in the problem's own. */
function runAll(problems, method, unit = 1) {
  return problems.map(({ name, f, bracket, root }) => {
    let calls = 0;
    const counted = (x) => (calls++, f(x * unit));
    const result = rootScalar(counted, { method, bracket: bracket.map((end) => end / unit) });
    const x = result.x * unit;
    const solved = Math.abs(x - root) <= 1e-9 * Math.max(1, Math.abs(root)) || f(x) === 0;
    return { name, solved, claimed: result.success, calls };
  });
}

function scoreSuccesses(label, runs) {
  const missed = runs.filter((run) => !run.solved || !run.claimed);
  return {
    label: `${label}: solved with success, of ${runs.length}`,
    value: runs.length - missed.length,
    atLeast: runs.length,
    detail: missed.map((run) => run.name).join(' '),
  };
}

function passes(trap) {
  const { call, f, objective, bracket, bounds } = trap;
  return passesTrap(trap, { rootScalar, minimizeScalar }[call](ofOneVariable(f ?? objective), { bracket, bounds }));
}

export function scores() {
  const problems = readJson('roots.json').problems.map((problem) => ({ ...problem, f: ofOneVariable(problem.f) }));
  const recorded = readJson('scipy-local.json').roots;
  const runs = runAll(problems);
  const traps = readJson('traps.json').problems.filter((trap) => trap.call.endsWith('Scalar'));
  return [
    scoreSuccesses('default', runs),
    {
      label: 'default: calls, geometric mean',
      value: geometricMean(runs.map((run) => run.calls)),
      scipy: geometricMean(Object.values(recorded.brentq).map((run) => run.calls)),
      atMost: 14,
    },
    ...[1e-15, 1e-9, 1e9, 1e15].map((unit) =>
      scoreSuccesses(`default, x in units of ${unit.toExponential()}`, runAll(problems, undefined, unit)),
    ),
    ...Object.entries(METHODS).flatMap(([method, theirs]) =>
      scoreRuns(method, runAll(problems, method), recorded[theirs], { solved: 199, falseSuccesses: 0, calls: 1.3 }),
    ),
    scoreTraps('rootScalar and minimizeScalar', traps, passes),
  ];
}
