import { choose } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { Stage } from '../../core/stage.ts';
import { dogboxMethod } from './dogbox.ts';
import { iterationLimit } from './trust-region-loop.ts';
import { lmMethod } from './levenberg-marquardt.ts';
import type { SquaresMethod, AnySquaresModel, SquaresOptions, SquaresOutcome, SquaresPoint } from '../model.ts';
import { trfMethod } from './trust-region-reflective.ts';

const methods: Record<LeastSquaresMethod, SquaresMethod> = { lm: lmMethod, trf: trfMethod, dogbox: dogboxMethod };

/** The least-squares methods. Each honours bounds. */
export type LeastSquaresMethod = 'lm' | 'trf' | 'dogbox';

/** One attempt of the default: a method, its first radius, and the factor by which the start is scaled. */
type Attempt = readonly [method: SquaresMethod, stepBound: number, startFactor: number];

/**
 * Scaling by the Jacobian is fastest, but lets a variable with little effect leap onto a plateau; scaling by size with
 * a short first step follows the slope instead. When every method fails, the start's size is the likeliest fault.
 */
const attempts: readonly Attempt[] = [
  [lmMethod, 1, 1],
  [trfMethod, 0.1, 1],
  [lmMethod, 100, 1],
  [dogboxMethod, 1, 1],
  [trfMethod, 1, 0.1],
  [trfMethod, 1, 10],
  [trfMethod, 1, 0.01],
];

const defaultMethod: SquaresMethod = {
  name: 'lm',
  // Enough for every attempt, twice over: a fit may go on to search for a better start.
  iterationLimit: (size) => (2 * attempts.length + 1) * iterationLimit(size),
  solve: solveWithFallback,
};

export function chooseMethod(name: unknown): SquaresMethod {
  return name === undefined ? defaultMethod : choose(methods, name, 'method');
}

function* solveWithFallback(
  model: AnySquaresModel,
  start: SquaresPoint,
  options: SquaresOptions,
): Task<SquaresOutcome> {
  const { run, best, space } = model;
  let lowest: { outcome: SquaresOutcome; name: string } | undefined;
  let hasConverged = false;
  for (let index = 0; index < attempts.length; index++) {
    const [method, stepBound, startFactor] = attempts[index];
    if (hasConverged && startFactor !== 1) break;
    const x = startFactor === 1 ? start.x : space.project(start.x.map((value) => value * startFactor));
    const norm = index === 0 ? start.norm : yield* returnTo(model, x);
    if (norm === Infinity) continue;
    run.method = method.name;
    const solver = method.solve(model, { x, norm }, { ...options, stepBound: options.stepBound ?? stepBound });
    const stage = new Stage(solver, iterationLimit(space.size));
    yield stage.task;
    const { outcome } = stage;
    if (!outcome || !isLevelWith(outcome.norm, best.value, model)) continue;
    const isConverged = outcome.status === 'converged';
    // Where two methods agree on a degenerate point's cost, its variables are truly redundant.
    const isConfirmed = hasConverged && lowest && isLevelWith(lowest.outcome.norm, outcome.norm, model);
    if (isConverged && (!outcome.degenerate || isConfirmed)) return outcome;
    if (isConfirmed) continue;
    lowest = { outcome, name: method.name };
    hasConverged = isConverged;
  }

  if (lowest && isLevelWith(lowest.outcome.norm, best.value, model)) {
    run.method = lowest.name;
    if ((yield* returnTo(model, lowest.outcome.x)) < Infinity) return lowest.outcome;
  }
  const message =
    'Stalled: every method was still creeping downhill when its iterations ran out. Try another start, or bounds.';
  return { status: 'stalled', message, x: best.x, norm: best.value };
}

/** Makes `x` the model's current point, and returns the norm there. */
function* returnTo(model: AnySquaresModel, x: Float64Array): Task<number> {
  const norm = yield model.measure(x);
  model.keep();
  return norm;
}

function isLevelWith(norm: number, lowest: number, model: AnySquaresModel): boolean {
  return norm <= lowest * (1 + 1e-6) + 1e-12 * model.dataNorm;
}
