import { minimize } from 'nadir';
import { passesTrap, plainFunction, reaches, readJson } from '../problems.js';
import { scoreRuns, scoreTraps } from '../scores.js';

export const title = 'Nonlinear constraints (Hock-Schittkowski)';

/** Solves a problem with plain functions, and judges the answer by them alone. */
function run(problem, method) {
  const objective = plainFunction(problem.objective);
  const equalities = plainFunction(problem.eq ?? []);
  const inequalities = plainFunction(problem.ineq ?? []);
  const constraints = [];
  if (problem.eq?.length) constraints.push({ fun: equalities, lower: 0, upper: 0 });
  if (problem.ineq?.length) constraints.push({ fun: inequalities, lower: 0 });
  let calls = 0;
  const counted = (x) => {
    calls++;
    return objective(x);
  };
  const result = minimize(counted, problem.x0, { method, bounds: problem.bounds, constraints });
  const violation = Math.max(
    0,
    ...equalities(result.x).map(Math.abs),
    ...inequalities(result.x).map((value) => -value),
  );
  const solved = violation <= 1e-6 && reaches(objective(result.x), problem, 1e-5);
  return { name: problem.name, solved, claimed: result.success, calls, result };
}

export function scores() {
  const { problems } = readJson('constrained.json');
  const recorded = readJson('scipy-constrained-global.json').constrained;
  const traps = readJson('traps.json').problems.filter((trap) => trap.eq ?? trap.ineq);
  const score = (method, scipyName, calls) =>
    scoreRuns(
      method ?? 'default',
      problems.map((problem) => run(problem, method)),
      recorded[scipyName],
      { solved: 45, falseSuccesses: 0, calls },
    );
  return [
    ...score(undefined, 'SLSQP', 1.3),
    ...score('slsqp', 'SLSQP', 1.3),
    ...score('trust-constr', 'trust-constr', 1.3),
    scoreTraps('default', traps, (trap) => passesTrap(trap, run(trap).result)),
  ];
}
