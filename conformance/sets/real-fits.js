import { curveFit, formula } from 'nadir';
import { namedModel } from 'nadir/models';
import { readColumns, readJson } from '../problems.js';

export const title = 'Fits of real data';
export const needs = 'fits';
export const isLong = true;

/** The problems whose formula is a named model, under other names for the parameters. */
const named = {
  puromycin: 'michaelis-menten',
  nitrite: 'substrate-inhibition',
  ryegrass: 'dose-response',
  'dnase-5pl': 'dose-response-5',
  'vinclozolin-logmolar': 'logistic-step',
  'leaves-richards': 'richards',
  'chick-gompertz': 'gompertz',
  'croaker-bertalanffy': 'exponential-decay',
  'indometh-biexp': '2*exponential',
  'lipoprotein-triexp': '3*exponential',
  theophylline: 'oral-dose',
  'weight-loss': 'exponential-decay',
  'mercury-arrhenius': 'arrhenius',
  'nacl-pseudovoigt': 'pseudo-voigt + constant',
  'nacl-three-peaks': '3*gaussian + constant',
  'sic-zn-four-lorentzians': '4*lorentzian + line',
  'sic-zn-doublet': '2*lorentzian + constant',
  'raman-glass': '4*gaussian + line',
  'co2-unix': 'sine + quadratic',
  'co2-exponential': 'exponential + constant',
  sunspots: 'sine',
  lynx: 'sine',
  'exoplanet-rv': 'sine',
  'us-population': 'logistic',
  'ebola-unix': 'gompertz',
  'mammals-allometry': 'power-law',
};

function load(problem) {
  const columns = readColumns(`fits/${problem.file}`);
  const [response, model] = problem.formula.split(' = ').map((side) => formula(side));
  const y = columns[response.names[0]].map((value) => response.value([value]));
  const x = Object.fromEntries(model.names.filter((name) => name in columns).map((name) => [name, columns[name]]));
  return { model, x, y };
}

/** Right is the best optimum or the field's usual one, at the true period; or a warning, where there is no optimum. */
function judge({ name, sumOfSquares, usualSumOfSquares, unbounded, period }, fit) {
  const isFlagged = !fit.success || fit.warnings.length > 0;
  const isAliased = period !== undefined && Math.abs(fit.params.P ?? fit.params.period) < period / 1.5;
  const isLeast = fit.chiSquare <= sumOfSquares * (1 + 1e-6) || Math.abs(fit.chiSquare / usualSumOfSquares - 1) < 1e-6;
  return { name, isFlagged, isRight: unbounded ? isFlagged : fit.success && isLeast && !isAliased };
}

const names = (runs) => runs.map((run) => run.name).join(' ');

function right(label, runs, atLeast) {
  const wrong = runs.filter((run) => !run.isRight);
  return { label: `${label}, of ${runs.length}`, value: runs.length - wrong.length, atLeast, detail: names(wrong) };
}

export function scores() {
  const problems = readJson('fits/fits.json').map((problem) => ({ ...problem, ...load(problem) }));
  const unaided = problems.map((problem) => judge(problem, curveFit(problem.model, problem.x, problem.y)));
  const started = problems.map((problem) =>
    judge(problem, curveFit(problem.model, problem.x, problem.y, { start: problem.roughStart })),
  );
  const byName = problems
    .filter(({ name }) => name in named)
    .map(({ x, ...problem }) => {
      // The first column of theophylline is its one dose.
      const varying = Object.values(x).find((column) => column.some((value) => value !== column[0]));
      return judge(problem, curveFit(namedModel(named[problem.name]), varying, problem.y));
    });
  const silent = unaided.filter((run) => !run.isRight && !run.isFlagged);
  return [
    right('formula with no start: right', unaided, 51),
    { label: 'formula with no start: wrong with no warning', value: silent.length, atMost: 1, detail: names(silent) },
    right('formula with a rough start: right', started, 53),
    right('named model: right', byName, 26),
  ];
}
