import { minimize } from 'nadir';
import { mghRuns, passesTrap, plainFunction, reaches, readJson } from '../problems.js';
import { onEqualTerms, scoreRuns, scoreTraps } from '../scores.js';

export const title = 'Moré-Garbow-Hillstrom as minimization, and traps';

/** Each method, the SciPy method whose record it is held against, and its limits. */
const methods = [
  ['nelder-mead', 'Nelder-Mead', { solved: 94, falseSuccesses: 6, calls: 1.3 }],
  ['powell', 'Powell', { solved: 93, falseSuccesses: 2, calls: 1.3 }],
  ['cg', 'CG', { solved: 97, falseSuccesses: 1, calls: 1.3 }],
  ['bfgs', 'BFGS', { solved: 100, falseSuccesses: 0, calls: 1.3 }],
  ['l-bfgs-b', 'L-BFGS-B', { solved: 100, falseSuccesses: 0, calls: 1.3 }],
  ['tnc', 'TNC', { solved: 97, falseSuccesses: 3, calls: 1.3 }],
  ['bobyqa', 'COBYQA', { solved: 91, falseSuccesses: 6, calls: 1.3 }],
  ['cobyqa', 'COBYQA', { solved: 87, falseSuccesses: 7, calls: 1.25 }],
  ['newton-cg', undefined, { solved: 98, falseSuccesses: 2 }],
  ['dogleg', undefined, { solved: 95, falseSuccesses: 2 }],
  ['trust-ncg', undefined, { solved: 92, falseSuccesses: 3 }],
  ['trust-krylov', undefined, { solved: 92, falseSuccesses: 2 }],
  ['trust-exact', undefined, { solved: 95, falseSuccesses: 3 }],
  ['ralg', undefined, { solved: 92, falseSuccesses: 7 }],
];

/** The rest take a minute together. */
const QUICK_METHODS = ['nelder-mead', 'bfgs', 'l-bfgs-b'];

function runAll(method, factor = 1) {
  return mghRuns().map(({ name, problem, x0 }) => {
    const residuals = plainFunction(problem.residuals);
    const sumOfSquares = (x) => residuals(x).reduce((sum, residual) => sum + residual * residual, 0);
    let calls = 0;
    const objective = (x) => {
      calls++;
      return factor * sumOfSquares(x);
    };
    const { x, success } = minimize(objective, x0, { method });
    return { name, solved: reaches(sumOfSquares(x), problem, 1e-6), claimed: success, calls };
  });
}

/** A trap's bounds, given as such or as inequalities like `x1` and `5-x1`. Null if it has other constraints. */
function boundsOf({ x0, bounds = x0.map(() => [null, null]), ineq = [], eq }) {
  const box = structuredClone(bounds);
  for (const text of ineq) {
    const [, high, index] = /^(?:([\d.]+)-)?x(\d+)$/.exec(text) ?? [];
    if (!index) return null;
    box[index - 1][high ? 1 : 0] = Number(high ?? 0);
  }
  return eq ? null : box;
}

/** Adds a method's first two scores again, beside those of its rival on equal terms, where they were recorded. */
function withEqualTerms(scores, rival) {
  const theirs = Object.values(onEqualTerms.mgh[rival] ?? {});
  return [
    ...scores,
    ...theirs.map((scipy, k) => ({ label: `${scores[k].label}, on equal terms`, value: scores[k].value, scipy })),
  ];
}

export function scores({ isQuick }) {
  const named = methods.filter(([method]) => !isQuick || QUICK_METHODS.includes(method));
  const recorded = readJson('scipy-local.json')['mgh-minimize'];
  const traps = readJson('traps.json').problems.filter((trap) => trap.call === 'minimize' && boundsOf(trap));
  const solveTrap = (trap) => minimize(plainFunction(trap.objective), trap.x0, { bounds: boundsOf(trap) });
  return [
    ...scoreRuns("default, beside SciPy's BFGS", runAll(), recorded.BFGS, {
      solved: 100,
      falseSuccesses: 0,
      calls: 1.3,
    }),
    ...scoreRuns('default, objective × 1e-9', runAll(undefined, 1e-9), undefined, { solved: 101, falseSuccesses: 0 }),
    ...named.flatMap(([method, rival, limits]) =>
      withEqualTerms(scoreRuns(method, runAll(method), recorded[rival], limits), rival),
    ),
    scoreTraps('default', traps, (trap) => passesTrap(trap, solveTrap(trap))),
  ];
}
