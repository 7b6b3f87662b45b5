import { minimize } from 'nadir';
import { plainFunction, reaches, readJson } from '../problems.js';
import { scoreRuns } from '../scores.js';

export const title = 'Hock-Schittkowski without derivatives';

const limits = {
  cobyla: { solved: 45, falseSuccesses: 0, calls: 1.3 },
  cobyqa: { solved: 45, falseSuccesses: 0, calls: 1.25 },
};

function run(problem, method) {
  const { name, objective, x0, bounds, eq, ineq } = problem;
  const f = plainFunction(objective);
  const [equalities, inequalities] = [plainFunction(eq), plainFunction(ineq)];
  const constraints = [
    ...(eq.length > 0 ? [{ fun: equalities, lower: 0, upper: 0 }] : []),
    ...(ineq.length > 0 ? [{ fun: inequalities, lower: 0 }] : []),
  ];
  let calls = 0;
  const { x, success } = minimize((point) => (calls++, f(point)), x0, { method, bounds, constraints });
  const violation = Math.max(0, ...equalities(x).map(Math.abs), ...inequalities(x).map((value) => -value));
  return { name, solved: violation <= 1e-6 && reaches(f(x), problem, 1e-5), claimed: success, calls };
}

export function scores() {
  const { problems } = readJson('constrained.json');
  const recorded = readJson('scipy-constrained-global.json').constrained;
  return Object.entries(limits).flatMap(([method, limit]) => {
    const runs = problems.map((problem) => run(problem, method));
    return scoreRuns(method, runs, recorded[method.toUpperCase()], limit);
  });
}
