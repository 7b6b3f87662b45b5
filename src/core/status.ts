/** Why a run ended. Only `converged` is success. */
export type Status =
  | 'converged'
  | 'max-iterations'
  | 'max-evaluations'
  | 'max-time'
  | 'stopped'
  | 'stalled'
  | 'not-finite'
  | 'no-bracket'
  | 'discontinuity'
  | 'infeasible'
  | 'unbounded';

/** What a solver returns: why it stopped, in a word and in a sentence. */
export interface Stop {
  status: Status;
  message: string;
}

/** The fields that every result has. */
export interface Result {
  /** True when the returned point passed a test of residual, feasibility or stationarity. */
  success: boolean;
  /** Why the run ended. */
  status: Status;
  /** What happened and, after a failure, what to try. */
  message: string;
  /** The method that produced the answer. */
  method: string;
  /** Iterations completed. */
  iterations: number;
  /** Calls of the function, those for finite differences included. */
  evaluations: number;
  /** Calls of a supplied or exact gradient, Jacobian or first derivative. */
  gradientEvaluations: number;
  /** Calls of a supplied or exact Hessian, Hessian product or second derivative. */
  hessianEvaluations: number;
}

/** The fields that every state has, as `callback` and `nadir/steps` see it after an iteration. */
export interface State {
  /** Iterations completed, from 1. */
  iteration: number;
  /** Calls of the function so far. */
  evaluations: number;
  /** The method at work. */
  method: string;
}
