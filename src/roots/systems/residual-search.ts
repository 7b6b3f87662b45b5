// Line searches on φ(t) = ‖F(x + t·direction)‖² / ‖F(x)‖². Newton's direction gives it a slope of −2 at t = 0.
import type { Subtask } from '../../core/protocol.ts';
import { shorterStep } from '../../parts/line-search/backtracking.ts';
import { MoreThuente } from '../../parts/line-search/more-thuente.ts';
import { addScaled, allFinite, norm } from '../../linalg/vector.ts';
import { weighted } from './balance.ts';
import type { Iterate, System } from './system.ts';

export type SearchKind = 'armijo' | 'wolfe' | 'none';

const DECREASE = 1e-4;
const MOST_TRIALS = 30;
/** How many iterates a quasi-Newton step is compared with. */
const MEMORY = 5;
/** When patience has run out, a step is taken unless it raises φ to this. */
const WORST_RISE = 100;
/** The difference for a slope of φ, as a fraction of the step. */
const SLOPE_STEP = 1e-4;

/** Chooses how far to go along a step of the inexact Newton loop. */
export class ResidualSearch {
  private readonly system: System;
  private readonly kind: SearchKind;
  /** Whether a direction is sure to lead downhill. If not, a poor step is taken sooner: the model learns from it. */
  private readonly isDownhill: boolean;
  private readonly weights: Float64Array | undefined;
  private readonly recent: number[] = [];
  private size = NaN;

  constructor(system: System, kind: SearchKind, isDownhill: boolean, weights?: Float64Array) {
    this.weights = weights;
    this.system = system;
    this.kind = kind;
    this.isDownhill = isDownhill;
  }

  /** Fills `trial` and returns the fraction of `direction` that led there, or 0 if no residuals along it are finite. */
  *along(current: Iterate, direction: Float64Array, trial: Iterate): Subtask {
    this.size = norm(weighted(current.values, this.weights));
    if (this.recent.unshift(this.size) > (this.isDownhill ? 1 : MEMORY)) this.recent.pop();
    const step = this.kind === 'wolfe' ? yield this.wolfe(current, direction, trial) : 0;
    return step || (yield this.backtrack(current, direction, trial));
  }

  /** Armijo's rule against the worst of the last few iterates, as Grippo, Lampariello and Lucidi relax it. */
  private *backtrack(current: Iterate, direction: Float64Array, trial: Iterate): Subtask {
    const ceiling = this.kind === 'none' ? Infinity : (Math.max(...this.recent) / this.size) ** 2;
    const patience = this.isDownhill ? 6 : 3;
    for (let step = 1, trials = 1; trials <= MOST_TRIALS; trials++) {
      const value = yield this.measure(current, direction, step, trial);
      if (value < ceiling - 2 * DECREASE * step || (trials >= patience && value < WORST_RISE)) return step;
      step = shorterStep(step, 2 * step, 1 - value, trials > 5 ? 1e-3 : 0.1);
    }
    return 0;
  }

  private *wolfe(current: Iterate, direction: Float64Array, trial: Iterate): Subtask {
    const firstSlope = ((yield this.measure(current, direction, SLOPE_STEP, trial)) - 1) / SLOPE_STEP;
    if (!(firstSlope < 0)) return 0;
    const search = new MoreThuente(1, firstSlope, 1, 100, DECREASE);
    for (;;) {
      const { step } = search;
      const behind = yield this.measure(current, direction, step * (1 - SLOPE_STEP), trial);
      const value = yield this.measure(current, direction, step, trial);
      if (!search.tell(value, (value - behind) / (step * SLOPE_STEP))) continue;
      if (search.step === step || search.step === 0) return search.step;
      return (yield this.measure(current, direction, search.step, trial)) < Infinity ? search.step : 0;
    }
  }

  private *measure(current: Iterate, direction: Float64Array, step: number, trial: Iterate): Subtask {
    const { space, equations } = this.system;
    space.project(addScaled(current.x, step, direction, trial.x));
    const size = allFinite(trial.x) ? yield equations.values(trial.x, trial.values) : Infinity;
    return ((this.weights && size < Infinity ? norm(weighted(trial.values, this.weights)) : size) / this.size) ** 2;
  }
}
