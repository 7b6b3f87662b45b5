import { readFileSync } from 'node:fs';
import { formula, minimize } from 'nadir';
import { mghRuns, reaches } from '../problems.js';
import { scoreRuns } from '../scores.js';

export const title = 'Moré-Garbow-Hillstrom with exact gradients and Hessians';

const methods = {
  'newton-cg': { solved: 97, falseSuccesses: 3, calls: 1.3 },
  dogleg: { solved: 97, falseSuccesses: 2, calls: 1.3 },
  'trust-ncg': { solved: 98, falseSuccesses: 2, calls: 1.3 },
  'trust-krylov': { solved: 97, falseSuccesses: 2, calls: 1.3 },
  'trust-exact': { solved: 97, falseSuccesses: 2, calls: 1.3 },
};

/** A problem's sum of squares and its derivatives, as plain functions. */
function exactFunctions({ residuals, x0: { length: size } }) {
  const variables = Array.from({ length: size }, (_, i) => `x${i + 1}`);
  const bound = formula(residuals.map((residual) => `(${residual})^2`).join('+'), { variables }).bind(variables);
  const filled = (method, x, length) => {
    const out = new Float64Array(length);
    bound[method](x, out);
    return out;
  };
  return {
    value: (x) => bound.value(x),
    gradient: (x) => filled('gradient', x, size),
    hessian(x) {
      const entries = filled('hessian', x, size * size);
      return variables.map((_, i) => entries.subarray(i * size, (i + 1) * size));
    },
  };
}

/** Calls of the objective, the gradient and the Hessian all count alike, on both sides. */
function solve(method, { name, problem, x0, functions }) {
  let calls = 0;
  const counted = (key) => (x) => {
    calls++;
    return functions[key](x);
  };
  const options = { method, gradient: counted('gradient'), hessian: counted('hessian') };
  const { x, success } = minimize(counted('value'), Float64Array.from(x0), options);
  return { name, solved: reaches(functions.value(x), problem, 1e-6), claimed: success, calls };
}

export function scores() {
  // Written by scipy/newton.py.
  const recorded = JSON.parse(readFileSync(new URL('../scipy/newton.json', import.meta.url), 'utf8'));
  const runs = mghRuns().map((run) => ({ ...run, functions: exactFunctions(run.problem) }));
  return Object.entries(methods).flatMap(([method, limits]) =>
    scoreRuns(
      method,
      runs.map((run) => solve(method, run)),
      recorded[method],
      limits,
    ),
  );
}
