// Everything that the contract binds. A new method is one more name or line here.
import * as parts from 'nadir/compose';
import { doors } from './doors.js';

const { chain, descent, trustRegion } = parts;

/** Subjects for a door's methods, by name. `default` leaves the choice to the door. */
const named = (door, names, options = {}, traits = {}) =>
  names
    .split(' ')
    .map((name) => subject(door, name, name === 'default' ? options : { method: name, ...options }, traits));

const subject = (door, name, options, traits = {}) => ({
  title: `${door}: ${name}`,
  door: doors[door],
  options,
  ...traits,
});

const unboxed = { refusesBounds: true };
const composed = (name, method) => subject('minimize', name, { method }, unboxed);
const along = (direction, lineSearch) =>
  composed(
    `${direction} with ${lineSearch}`,
    descent({ direction: parts[direction](), lineSearch: parts[lineSearch]() }),
  );
const within = (subproblem, more) => composed(subproblem, trustRegion({ subproblem: parts[subproblem](), ...more }));

export const subjects = [
  ...named('minimize', 'default l-bfgs-b tnc nelder-mead powell bobyqa ralg slsqp trust-constr interior-point cobyla'),
  ...named('minimize', 'cobyqa'),
  ...named('minimize', 'bfgs cg newton-cg trust-ncg trust-krylov dogleg trust-exact', {}, unboxed),
  along('steepestDescent', 'armijo'),
  along('conjugateGradient', 'brentSearch'),
  along('bfgsDirection', 'goldenSectionSearch'),
  along('dfpDirection', 'fibonacciSearch'),
  along('lbfgsDirection', 'strongWolfe'),
  along('newtonDirection', 'armijo'),
  along('marquardtDirection', 'strongWolfe'),
  along('truncatedNewtonDirection', 'strongWolfe'),
  within('cauchyStep'),
  within('steihaugStep', { model: parts.quasiNewtonModel('bfgs') }),
  within('exactStep', { model: parts.quasiNewtonModel('sr1'), radius: parts.smoothRadius() }),
  subject('minimize', 'chain', { method: chain({ method: 'nelder-mead', maxIterations: 5 }, 'l-bfgs-b') }),
  ...named('minimize under constraints', 'default slsqp trust-constr interior-point cobyla cobyqa'),

  ...named('minimizeScalar', 'default brent golden parabolic'),
  ...named('minimizeScalar in bounds', 'default bounded golden parabolic'),

  ...named('rootScalar in a bracket', 'default bisect ridder brentq brenth toms748'),
  ...named('rootScalar', 'default brentq secant'),
  ...named('rootScalar with derivatives', 'default newton halley'),

  ...named('root', 'default hybr newton lm krylov broyden1 broyden2 anderson'),
  ...named('root', 'diagbroyden linearmixing excitingmixing df-sane'),
  subject('root', 'preconditioned krylov', { method: parts.krylov({ preconditioner: parts.broyden1() }) }),

  ...named('leastSquares', 'default lm trf dogbox'),
  ...named('curveFit', 'default lm trf dogbox'),

  ...named('minimizeGlobal', 'brute differential-evolution shgo'),
  ...named('minimizeGlobal', 'default', { maxEvaluations: 1000 }),
  ...named('minimizeGlobal', 'direct', { patience: 200 }),
  ...named('minimizeGlobal', 'basinhopping', { hops: 5 }),
  ...named('minimizeGlobal', 'dual-annealing', { coolingSteps: 50 }),
  ...named('minimizeGlobal', 'cma-es', { restarts: 1 }),
  ...named('minimizeGlobal', 'surrogate', { patience: 6 }),
  ...named('minimizeGlobal under constraints', 'brute differential-evolution shgo'),
  ...named('minimizeGlobal under constraints', 'default', { maxEvaluations: 1000 }),
  ...named('minimizeGlobal under constraints', 'basinhopping', { hops: 5 }),
  ...named('minimizeGlobal under constraints', 'cma-es', { restarts: 1 }),
];

/**
 * Promises that a method cannot keep by its nature. There it may fail, but it must still say so: nothing excuses a
 * false success.
 */
const exceptions = [
  {
    promise: 'units of one variable',
    titles: [
      'krylov',
      'preconditioned krylov',
      'broyden1',
      'broyden2',
      'anderson',
      'diagbroyden',
      'linearmixing',
      'excitingmixing',
      'df-sane',
    ].map((name) => `root: ${name}`),
    reason: 'With no matrix they step along the residuals, which takes all unknowns to be in like units.',
  },
  {
    promise: 'constant function',
    titles: ['default', 'brent', 'golden', 'parabolic'].map((name) => `minimizeScalar: ${name}`),
    reason: 'On an endless line, no samples tell a constant from the plateau around a well. Between bounds they do.',
  },
];

export const isExcused = ({ title }, promise) =>
  exceptions.some((entry) => entry.promise === promise && entry.titles.includes(title));
