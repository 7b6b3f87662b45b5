// La Cruz, Martínez and Raydan, "Spectral residual method without gradient information" (2006), with Cheng and Li's
// line search (2009) as a choice. Key: `spectral` is σ and `slack` is η. Merits are ‖F‖² over that at the start.
import { clamp } from '../../core/numbers.ts';
import { callable, finite, numberThat, oneOf, positiveCount } from '../../core/options.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import { readNumber } from '../../core/replies.ts';
import { addScaled, areEqual, dot, norm, subtract } from '../../linalg/vector.ts';
import { shorterStep } from '../../parts/line-search/backtracking.ts';
import { NO_PROGRESS, Progress } from './progress.ts';
import { errorShare, MODEST_ACCURACY, RootTest, type RootTolerances } from '../../verify/root.ts';
import { cloneIterate, solution, type Iterate, type Solution, type System, type SystemMethod } from './system.ts';

/** The options of DF-SANE. */
export interface DfSaneOptions {
  /** A step must beat the worst of the last iterates (`cruz`, the default), or their fading average (`cheng`). */
  lineSearch?: 'cruz' | 'cheng';
  /** How many iterates `cruz` looks back over. Default 10. */
  memory?: number;
  /** The first step is −firstSpectral times the residuals. Default 1, unless that is out of all scale with the start. */
  firstSpectral?: number;
  /** The spectral coefficient stays between this and its reciprocal, times the first. Default 1e-30. */
  spectralLimit?: number;
  /** How much ‖F‖² may rise in an iteration, counted from 0. Its sum must be finite. Default ‖F(x0)‖²/(1 + iteration)². */
  slack?: (iteration: number, x: Float64Array, residuals: Float64Array) => number;
}

export const dfSaneMethod: SystemMethod<DfSaneOptions & RootTolerances> = {
  name: 'df-sane',
  rules: {
    lineSearch: oneOf(['cruz', 'cheng']),
    memory: positiveCount,
    firstSpectral: (value, name) => {
      if (finite(value, name) === 0) throw new RangeError(`${name} must not be zero.`);
    },
    spectralLimit: numberThat((value) => value > 0 && value <= 1, 'above 0 and at most 1'),
    slack: callable,
  },
  limits: (size) => ({ maxEvaluations: Math.min(2000 + 200 * size, 50000) }),
  solve: solveDfSane,
};

const DECREASE = 1e-4;
const MOST_ROUNDS = 30;
/** How much of its weight Cheng and Li's average keeps at each iteration. */
const FADING = 0.85;

function* solveDfSane(system: System, start: Iterate, options: DfSaneOptions & RootTolerances): Task<Solution> {
  const { firstSpectral = naturalSpectral(start), spectralLimit = 1e-30 } = options;
  const test = new RootTest(system, start, options, MODEST_ACCURACY);
  const search = new TwoWaySearch(system, start, options);
  const progress = new Progress(start, 300);
  const [step, change] = [0, 1].map(() => new Float64Array(system.space.size));
  let [current, previous] = [cloneIterate(start), cloneIterate(start)];
  let spectral = firstSpectral;
  while (yield search.along(current, spectral, previous)) {
    [current, previous] = [previous, current];
    yield system.report(current);
    subtract(current.x, previous.x, step);
    const stop =
      test.isDue(current, step, errorShare(previous.values, current.values)) && (yield* test.confirm(current));
    if (stop) return solution(stop, current);
    if (progress.note(current, test.isNegligible(current.x, step, 1e-15))) break;

    const ratio = dot(step, step) / dot(step, subtract(current.values, previous.values, change)) / firstSpectral;
    if (!Number.isFinite(ratio) || ratio === 0) continue;
    spectral = firstSpectral * Math.sign(ratio) * clamp(Math.abs(ratio), spectralLimit, 1 / spectralLimit);
  }
  return solution(yield* test.conclude(progress.best, NO_PROGRESS), progress.best);
}

/** 1 suits equations of the form x − g(x). In other units, the first step is as long as the start. */
function naturalSpectral({ x, values }: Iterate): number {
  const ratio = (norm(x) || 1) / norm(values);
  return ratio > 1e-3 && ratio < 1e3 ? 1 : ratio;
}

/** The search along the residuals, both ways, since neither is sure to lead downhill. */
class TwoWaySearch {
  private readonly system: System;
  private readonly options: DfSaneOptions;
  private readonly unit: number;
  private readonly recent = [1];
  private average = 1;
  private weight = 1;
  private iteration = 0;

  constructor(system: System, start: Iterate, options: DfSaneOptions) {
    this.system = system;
    this.options = options;
    this.unit = norm(start.values);
  }

  /** Fills `trial` and returns 1, or returns 0 when no step will do. */
  *along(current: Iterate, spectral: number, trial: Iterate): Subtask {
    const { space, equations } = this.system;
    const [merit] = this.recent;
    const slack = this.slack(current);
    const ceiling = slack + (this.options.lineSearch === 'cheng' ? this.average : Math.max(...this.recent));
    const lengths = [1, 1];
    for (let trials = 0; trials < 2 * MOST_ROUNDS; trials++) {
      const side = trials % 2;
      const length = lengths[side];
      space.project(addScaled(current.x, (side === 0 ? -length : length) * spectral, current.values, trial.x));
      // A bound may block this way altogether.
      if (space.bounded && areEqual(trial.x, current.x)) continue;
      const reached = ((yield equations.values(trial.x, trial.values)) / this.unit) ** 2;
      if (reached <= ceiling - DECREASE * length * length * merit && reached < Infinity) {
        this.remember(reached, slack);
        return 1;
      }
      lengths[side] = shorterStep(length, 2 * length * merit, merit - reached);
    }
    return 0;
  }

  private slack({ x, values }: Iterate): number {
    const { slack } = this.options;
    if (!slack) return 1 / (1 + this.iteration) ** 2;
    return readNumber(slack(this.iteration, x.slice(), values.slice()), 'The result of slack') / this.unit ** 2;
  }

  private remember(merit: number, slack: number): void {
    const kept = FADING * this.weight;
    this.weight = kept + 1;
    this.average = (kept * (this.average + slack) + merit) / this.weight;
    if (this.recent.unshift(merit) > (this.options.memory ?? 10)) this.recent.pop();
    this.iteration++;
  }
}
