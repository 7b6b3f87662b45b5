import { choose } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { Stage } from '../../core/stage.ts';
import { MANY_VARIABLES } from '../../verify/thresholds.ts';
import { dogboxMethod } from './dogbox.ts';
import { iterationLimit } from './trust-region-loop.ts';
import { lmMethod } from './levenberg-marquardt.ts';
import type { SquaresMethod, AnySquaresModel, SquaresOptions, SquaresOutcome, SquaresPoint } from '../model.ts';
import { MOST_RESIZED, resizedStarts } from './resized-starts.ts';
import { trfMethod } from './trust-region-reflective.ts';

const methods: Record<LeastSquaresMethod, SquaresMethod> = { lm: lmMethod, trf: trfMethod, dogbox: dogboxMethod };

/** The least-squares methods. Each honours bounds. */
export type LeastSquaresMethod = 'lm' | 'trf' | 'dogbox';

/** A method and its first radius. */
type Attempt = readonly [method: SquaresMethod, stepBound: number];

/**
 * Scaling by the Jacobian is fastest, but lets a variable with little effect leap onto a plateau; scaling by size with
 * a short first step follows the slope instead.
 */
const attempts: readonly Attempt[] = [
  [lmMethod, 1],
  [trfMethod, 0.1],
  [lmMethod, 100],
  [dogboxMethod, 1],
];

/** A retry may make half as many calls as the first attempt did or, if that was short, as this many iterations take. */
const FEWEST_ITERATIONS = 60;

const defaultMethod: SquaresMethod = {
  name: 'lm',
  // Enough for every attempt, twice over: a fit may go on to search for a better start.
  iterationLimit: (size) => (2 * (attempts.length + MOST_RESIZED + 1) + 1) * iterationLimit(size),
  solve: (model, start, options) => new Fallback(model, options).solve(start),
};

export function chooseMethod(name: unknown): SquaresMethod {
  return name === undefined ? defaultMethod : choose(methods, name, 'method');
}

/** Tries other methods, and then other starts, until one ends at a minimum that leaves no doubt. */
class Fallback {
  private readonly model: AnySquaresModel;
  private readonly options: SquaresOptions;
  private lowest: { outcome: SquaresOutcome; name: string } | undefined = undefined;
  /** The calls that an attempt may make. */
  private allowance = Infinity;

  constructor(model: AnySquaresModel, options: SquaresOptions) {
    this.model = model;
    this.options = options;
  }

  *solve(start: SquaresPoint): Task<SquaresOutcome> {
    const { model } = this;
    const { run, best, space } = model;
    const { calls } = run;
    const first = this.begin(attempts[0], start);
    yield first.task;
    if (this.settles(first.outcome)) return first.outcome;
    model.turnDense?.();
    const perIteration = (run.calls - calls) / Math.max(run.iterations, 1);
    this.allowance = Math.max((run.calls - calls) / 2, FEWEST_ITERATIONS * Math.min(perIteration, space.size + 2));

    let found: SquaresOutcome | undefined;
    for (const attempt of attempts.slice(1)) if ((found = yield* this.retry(attempt, start.x))) return found;
    if (this.lowest?.outcome.status !== 'converged' || !this.standing()) {
      for (const x of yield* resizedStarts(model, start)) if ((found = yield* this.retry(attempts[1], x))) return found;
    }
    // The lowest point may be where an attempt was cut short.
    this.allowance *= 2;
    if (!this.standing() && (found = yield* this.retry(attempts[0], best.x.slice()))) return found;

    const lowest = this.standing();
    if (lowest) {
      run.method = lowest.name;
      if ((yield* returnTo(model, lowest.outcome.x)) < Infinity) return lowest.outcome;
    }
    const message =
      'Stalled: every method was still creeping downhill when its iterations ran out. Try another initial guess, or bounds.';
    return { status: 'stalled', message, x: best.x, norm: best.value };
  }

  private begin([method, stepBound]: Attempt, start: SquaresPoint): Stage<SquaresOutcome> {
    const { model, options, allowance } = this;
    const { run } = model;
    const limit = run.calls + allowance;
    run.method = method.name;
    const solver = method.solve(model, start, { ...options, stepBound: options.stepBound ?? stepBound });
    return new Stage(solver, iterationLimit(model.space.size), limit < Infinity ? () => run.calls > limit : undefined);
  }

  private *retry(attempt: Attempt, x: Float64Array): Task<SquaresOutcome | undefined> {
    const norm = yield* returnTo(this.model, x);
    if (norm === Infinity) return undefined;
    const stage = this.begin(attempt, { x, norm });
    yield stage.task;
    return this.settles(stage.outcome) ? stage.outcome : undefined;
  }

  /** Takes note of an outcome, and says whether it leaves nothing to search for. */
  private settles(outcome: SquaresOutcome | undefined): outcome is SquaresOutcome {
    const { model, lowest } = this;
    if (!outcome || !isLevelWith(outcome, model.best.value, model)) return false;
    // Where two methods agree on a degenerate point's cost, its variables are truly redundant.
    const isConfirmed = lowest?.outcome.status === 'converged' && isLevelWith(lowest.outcome, outcome.norm, model);
    // Among very many variables a few without effect are usual, and no sign of a poor start.
    const isLarge = model.space.size > MANY_VARIABLES;
    const isSure = !outcome.degenerate || isLarge || outcome.evidence?.kind === 'second-order' || isConfirmed;
    if (outcome.status === 'converged' && isSure) return true;
    if (!isConfirmed) this.lowest = { outcome, name: model.run.method };
    return false;
  }

  /** The lowest outcome, unless a lower point has been seen since. */
  private standing(): Fallback['lowest'] {
    const { lowest, model } = this;
    return lowest && isLevelWith(lowest.outcome, model.best.value, model) ? lowest : undefined;
  }
}

/** Makes `x` the model's current point, and returns the norm there. */
function* returnTo(model: AnySquaresModel, x: Float64Array): Task<number> {
  const norm = yield model.measure(x);
  model.keep();
  return norm;
}

/** The lowest of many noisy values is a lucky one, so an outcome may lie above it by the noise on both sides. */
function isLevelWith({ norm, evidence }: SquaresOutcome, lowest: number, model: AnySquaresModel): boolean {
  const noise = evidence?.kind === 'noise-limited' ? (evidence.noise ?? 0) / norm : 0;
  return norm <= lowest * (1 + 1e-6) + 1e-12 * model.dataNorm + noise;
}
