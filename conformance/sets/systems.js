import { root } from 'nadir';
import { passesTrap, plainFunction, readJson } from '../problems.js';
import { scoreRuns, scoreTraps } from '../scores.js';

export const title = 'Systems of equations';

/** The fewest systems that each method must solve. */
const SOLVED = {
  hybr: 22,
  lm: 21,
  newton: 20,
  krylov: 21,
  broyden1: 21,
  broyden2: 20,
  anderson: 21,
  'df-sane': 18,
  diagbroyden: 16,
  linearmixing: 12,
  excitingmixing: 13,
};
const MOVES = 10;

/** Solves a problem in other units, if any are given, and judges the answer in its own. */
function solve({ name, f, x0 }, options, equationUnit = () => 1, unknownUnit = () => 1) {
  let calls = 0;
  const plain = (x) => f(x.map((value, j) => value / unknownUnit(j)));
  const scaled = (x) => (calls++, plain(x).map((value, i) => value * equationUnit(i)));
  const start = x0.map((value, j) => value * unknownUnit(j));
  const { x, success } = root(scaled, start, options);
  return { name, solved: plain(x).every((value) => Math.abs(value) <= 1e-5), claimed: success, calls };
}

/** Each start moved by up to 20% of each entry (0.2 where that is zero), along a Weyl sequence. */
function movedStarts(problems) {
  let draws = 0;
  const move = (value) => value + 0.2 * (Math.abs(value) || 1) * (2 * ((++draws * Math.SQRT2) % 1) - 1);
  return problems.flatMap((problem) => Array.from({ length: MOVES }, () => ({ ...problem, x0: problem.x0.map(move) })));
}

export function scores() {
  const problems = readJson('systems.json').problems.map((each) => ({ ...each, f: plainFunction(each.residuals) }));
  const recorded = readJson('scipy-local.json').systems;
  const traps = readJson('traps.json').problems.filter((trap) => trap.call === 'root');
  const far = [10, 100].flatMap((factor) => problems.map((each) => ({ ...each, x0: each.x0.map((x) => factor * x) })));
  const scoreDefault = (label, list, ...units) => {
    const runs = list.map((problem) => solve(problem, {}, ...units));
    return scoreRuns(label, runs, undefined, { solved: runs.length, falseSuccesses: 0 });
  };
  return [
    ...scoreDefault('default', problems),
    ...scoreDefault('default, starts moved by 20%', movedStarts(problems)),
    ...scoreDefault('default, from 10·x0 and 100·x0', far),
    ...scoreDefault('default, equations times 1e-14 and 1e9 in turn', problems, (i) => (i % 2 ? 1e9 : 1e-14)),
    ...scoreDefault('default, unknowns times 1e9 and 1e-9 in turn', problems, undefined, (j) => (j % 2 ? 1e-9 : 1e9)),
    ...Object.entries(SOLVED).flatMap(([method, solved]) => {
      const runs = problems.map((problem) => solve(problem, { method }));
      const all = scoreRuns(method, runs, recorded[method], { solved, falseSuccesses: 0, calls: 1.3 });
      // Calls cannot be compared where no system is solved by both.
      return all.filter(({ value }) => !Number.isNaN(value));
    }),
    scoreTraps('root', traps, (trap) => passesTrap(trap, root(plainFunction(trap.residuals), trap.x0))),
  ];
}
