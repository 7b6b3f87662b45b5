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

/** What was shown of a solution. */
export type EvidenceKind =
  | 'second-order'
  | 'first-order'
  | 'nonsmooth'
  | 'noise-limited'
  | 'flat'
  | 'residual'
  | 'user-tolerance'
  | 'settled'
  | 'unverified';

/** Why a result counts as a success. The numbers are present where they were measured. */
export interface Evidence {
  /** What was shown. */
  kind: EvidenceKind;
  /** The step that is left to the solution, relative to each variable's size. */
  step?: number;
  /** The decrease of the objective that is left. */
  gain?: number;
  /** The noise in the objective's values, rounding included. */
  noise?: number;
  /** The evaluations of the function and of its derivatives that the convergence test made. */
  evaluations: number;
}

/** What a solver returns: why it stopped, in a word and in a sentence. */
export interface Stop {
  status: Status;
  message: string;
  /** @internal What a nonlinear solver's success rests on. */
  evidence?: Omit<Evidence, 'evaluations'>;
  /** @internal A word for the cause, where code must tell apart two stops of one status. */
  cause?: string;
}

/** A success, and the kind of evidence for it. */
export function converged(kind: EvidenceKind, message: string): Stop {
  return { status: 'converged', message, evidence: { kind } };
}

export const UNVERIFIED = converged('unverified', "The method's own stopping test was met. The point was not checked.");
export const ALL_FIXED = converged('first-order', 'Every variable is fixed.');

/** The fields that every result has. */
export interface Result {
  /** True when the returned point passed a test of residual, feasibility or stationarity. */
  success: boolean;
  /** Why the run ended. */
  status: Status;
  /** What happened and, after a failure, what to try. */
  message: string;
  /** What the success of a nonlinear solver rests on. */
  evidence?: Evidence;
  /** The method that produced the answer. */
  method: string;
  /** Iterations completed. */
  iterations: number;
  /** Function evaluations, those for finite differences included. */
  evaluations: number;
  /** Evaluations of a supplied or exact gradient, Jacobian or first derivative. */
  gradientEvaluations: number;
  /** Evaluations of a supplied or exact Hessian, Hessian product or second derivative. */
  hessianEvaluations: number;
}

/** The fields that every state has, as `callback` and `nadir/steps` see it after an iteration. */
export interface State {
  /** Iterations completed, from 1. */
  iteration: number;
  /** Function evaluations so far. */
  evaluations: number;
  /** The method at work. */
  method: string;
}
