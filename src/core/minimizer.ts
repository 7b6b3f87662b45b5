import type { Objective } from './objective.ts';
import type { Rules, Tolerances } from './options.ts';
import type { Task } from './protocol.ts';
import type { Limits } from './run.ts';
import type { Stop } from './status.ts';

/** A point over the free variables, with the objective's value there. */
export interface Candidate {
  x: Float64Array;
  value: number;
}

/** Where a minimizer ended, and why. Vectors and row-major matrices are over the free variables. */
export interface Minimum extends Stop, Candidate {
  gradient?: Float64Array;
  inverseHessian?: Float64Array;
  violation?: number;
  /** One number for each row of each constraint, in the order given. */
  multipliers?: number[];
}

/** A local minimization method: what `minimize` takes as `method`, and what global methods polish with. */
export interface Minimizer<Options extends Tolerances = Tolerances> {
  readonly name: string;
  /** @internal The options that it takes besides the common ones. */
  readonly rules: Rules;
  readonly honoursBounds: boolean;
  readonly honoursConstraints?: boolean;
  /** @internal Its default limits for `size` free variables. */
  limits(size: number): Limits;
  /**
   * Minimizes from a start that lies within the bounds and has a finite value, which is not computed again.
   * It leaves `start.x` as it is, and says `converged` only of a point that it has checked.
   * @internal
   */
  solve(objective: Objective, start: Candidate, options: Options): Task<Minimum>;
}
