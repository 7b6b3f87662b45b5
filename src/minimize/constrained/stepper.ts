import type { Tolerances } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { LONGEST_LAST_STEP } from '../../verify/thresholds.ts';
import type { Problem } from './problem.ts';

/**
 * Why a method has paused. `settled`: its steps have become negligible at a feasible point, which is now to be
 * examined. `blocked`: it finds no step that makes progress.
 */
export type Pause = 'settled' | 'blocked' | 'diverged' | 'sufficient';

/** The part of a constrained method that takes steps. What its pauses mean is decided in `supervise`. */
export interface Stepper {
  /** Iterates from the problem's current point, which may have been moved since the last pause. */
  advance(): Task<Pause>;
  /** Forgets what it has learnt, as after the point was moved far. */
  restart(): void;
  /** Takes in a product with the Hessian of the Lagrangian that somebody else has paid for. */
  absorb?(direction: Float64Array, product: Float64Array): void;
  /** The largest curvature in its model, in the problem's units. */
  curvatureLevel(): number;
  /** Takes the negligible last step, if it leads to a feasible point that is no worse. */
  polish(): Task<number>;
}

/** The tolerances in force. */
export function tolerancesFor(problem: Problem, { xtol, ftol, gtol }: Tolerances): Required<Tolerances> {
  const isExact = problem.precision() === 'exact';
  return { xtol: xtol ?? (isExact ? 1e-8 : 1e-6), ftol: ftol ?? (isExact ? 1e-16 : 1e-12), gtol: gtol ?? 1e-8 };
}

/**
 * The same for a run that may be resumed. With a good Hessian, forward differences would dither about the solution, where
 * the check takes one step to it from central ones. So the method then pauses sooner, unless it has constraints to
 * reach first.
 */
export function resumableTolerances(problem: Problem, given: Tolerances): Required<Tolerances> {
  const usual = tolerancesFor(problem, given);
  const mayPause = given.xtol === undefined && problem.rows === 0 && problem.constraints.run.verifies;
  return {
    ...usual,
    get xtol() {
      return mayPause && problem.isResumed && problem.precision() === 'forward' ? LONGEST_LAST_STEP : usual.xtol;
    },
  };
}

/**
 * The fraction of `Problem.objectiveScale` that a step must not gain if it is to count as negligible for being short.
 */
export function negligibleShare({ xtol, ftol }: Required<Tolerances>): number {
  return Math.max(xtol / 10, ftol, 1e-7);
}

/** A variable this many times its typical size has run off. */
export const DIVERGENCE = 1e20;

export function hasDiverged({ current, scales, space }: Problem): boolean {
  for (let j = 0; j < space.size; j++) {
    const isOpen = (current.x[j] > 0 ? space.upper[j] : -space.lower[j]) === Infinity;
    if (isOpen && Math.abs(current.x[j]) > DIVERGENCE * scales.typical[j]) return true;
  }
  return current.value < -1e300;
}

/** Notices when the violation has stopped falling, as it does on the way to a point where it is locally least. */
export class ViolationWatch {
  private readonly problem: Problem;
  private readonly least: number[] = [];
  private idle = 0;

  constructor(problem: Problem) {
    this.problem = problem;
  }

  reset(): void {
    this.idle = this.least.length = 0;
  }

  /** Notes an iteration, and whether its step was `hindered`: cut very short, or unable to meet the linearization. */
  isStuck(hindered: boolean): boolean {
    const { problem, least } = this;
    if (!hindered || problem.isFeasible()) {
      this.reset();
      return false;
    }
    const { constraints, current, scales } = problem;
    let now = 0;
    let before = 0;
    for (let i = 0; i < least.length; i++) {
      now += constraints.excess(i, current.values[i]) / scales.rows[i];
      before += least[i] / scales.rows[i];
    }
    if (least.length > 0 && now > 0.8 * before) return ++this.idle >= 4;
    for (let i = 0; i < problem.rows; i++) least[i] = constraints.excess(i, current.values[i]);
    this.idle = 0;
    return false;
  }
}
