import { curveFit, formula } from 'nadir';
import { passesTrap, plainFunction, readColumns, readJson } from '../problems.js';
import { onEqualTerms, scoreTraps } from '../scores.js';

export const title = 'NIST nonlinear regression';
export const needs = 'nist';

const digitsOf = (values, certified) =>
  Math.max(0, Math.min(11, ...certified.map((target, i) => -Math.log10(Math.abs(values[i] / target - 1))))) || 0;

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The fit of one problem from one start, by formula or by a plain function. */
function fit(problem, start, byFormula) {
  const { y, ...columns } = readColumns(problem.file);
  const response = problem.response === 'y' ? y : y.map(plainFunction(problem.response.replace('y', 'x')));
  const variables = problem.certified.map((_, i) => `b${i + 1}`);
  if (byFormula) return curveFit(formula(problem.model, { variables }), columns, response, { start });
  const text = problem.model
    .replace(/\bx\d?\b/g, (name) => `row["${name.replace('x', 'X')}"]`)
    .replace(/\bb(\d+)/g, 'x$1');
  const model = plainFunction(text, 'row');
  const renamed = Object.fromEntries(Object.entries(columns).map(([name, column]) => [name.toUpperCase(), column]));
  return curveFit((row, params) => model(params, row), renamed, response, { start });
}

function nistRuns(byFormula, starts) {
  return readJson('nist.json').problems.flatMap((problem) =>
    starts(problem).map((start, index) => {
      const result = fit(problem, start, byFormula);
      return {
        name: `${problem.name}@${index + 1}`,
        success: result.success,
        digits: digitsOf(result.params, problem.certified),
        stderrDigits: digitsOf(result.stderr, problem.certifiedStderr),
        reachesMinimum: result.chiSquare <= problem.certifiedRss * (1 + 1e-6) + 1e-20,
      };
    }),
  );
}

function count(label, runs, passes, rest) {
  const detail = runs
    .filter((run) => !passes(run))
    .map((run) => `${run.name} (${run.digits.toFixed(1)})`)
    .join(' ');
  return { label: `${label}, of ${runs.length}`, value: runs.filter(passes).length, detail, ...rest };
}

function passesFitTrap(trap) {
  const model = plainFunction(trap.model, 't');
  const { success, params, stderr } = curveFit((t, x) => model(x, t), trap.t, trap.y, {
    start: trap.x0,
    bounds: trap.bounds,
  });
  return passesTrap(trap, { success, x: params, stderr });
}

export function scores() {
  const published = (problem) => [problem.start1, problem.start2];
  const byFormula = nistRuns(true, published);
  const byFunction = nistRuns(false, published);
  const unaided = nistRuns(true, (problem) => [problem.certified.map(() => null)]);
  const scipy = Object.values(readJson('scipy-local.json').nist.lm);
  // Lanczos1's residuals are rounding, so its standard errors are too.
  const withErrors = byFormula.filter((run) => !run.name.startsWith('Lanczos1'));
  return [
    count('formula: success at 6 digits', byFormula, (run) => run.success && run.digits >= 6, { atLeast: 54 }),
    {
      label: 'formula: digits on average, on equal terms',
      value: mean(byFormula.map((run) => run.digits)),
      scipy: onEqualTerms.nistDigits,
      atLeast: 10.3,
    },
    count('formula: standard errors at 4 digits', withErrors, (run) => run.stderrDigits >= 4, { atLeast: 52 }),
    count('plain function: success at 4 digits', byFunction, (run) => run.success && run.digits >= 4, {
      scipy: scipy.filter((run) => run.solved).length,
      atLeast: 54,
    }),
    {
      label: 'plain function: digits on average',
      value: mean(byFunction.map((run) => run.digits)),
      scipy: mean(scipy.map((run) => run.digits)),
      atLeast: 6.8,
    },
    count('formula with no start: least sum of squares', unaided, (run) => run.success && run.reachesMinimum, {
      atLeast: 26,
    }),
    scoreTraps(
      'curveFit',
      readJson('traps.json').problems.filter((trap) => trap.call === 'curveFit'),
      passesFitTrap,
    ),
  ];
}
