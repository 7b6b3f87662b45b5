import { leastSquares } from 'nadir';
import { mghRuns, plainFunction, reaches, readJson } from '../problems.js';
import { scoreRuns } from '../scores.js';

export const title = 'Moré, Garbow and Hillstrom as least squares';

const limits = {
  default: { solved: 103, falseSuccesses: 2 },
  lm: { solved: 95, falseSuccesses: 3, calls: 1.3 },
  trf: { solved: 98, falseSuccesses: 1, calls: 1.3 },
  dogbox: { solved: 91, falseSuccesses: 3, calls: 1.3 },
};

/** Starts that SciPy's recorded runs do not cover. */
const otherStarts = { factors: [3, 30, 300], limits: { solved: 97, falseSuccesses: 5 } };

function solveAll(problems, method) {
  return problems.map(({ name, problem, x0 }) => {
    const residuals = plainFunction(problem.residuals);
    let calls = 0;
    const { x, success } = leastSquares((point) => (calls++, residuals(point)), x0, { method });
    const value = residuals(x).reduce((sum, residual) => sum + residual ** 2, 0);
    return { name, solved: reaches(value, problem, 1e-6), claimed: success, calls };
  });
}

export function scores() {
  const recorded = readJson('scipy-local.json')['mgh-least-squares'];
  const usual = Object.entries(limits).flatMap(([label, limit]) => {
    const method = label === 'default' ? undefined : label;
    return scoreRuns(label, solveAll(mghRuns(), method), recorded[method ?? 'trf'], limit);
  });
  const others = solveAll(mghRuns(otherStarts.factors));
  return [...usual, ...scoreRuns('default from 3, 30 and 300·x0', others, undefined, otherStarts.limits)];
}
