import type { RunOptions } from './options.ts';
import { Counts, type Evaluation, type Report, type Task } from './protocol.ts';
import type { Result, State, Status, Stop } from './status.ts';

/** A method's own limits, for a caller who gives neither. */
export interface Limits {
  maxIterations?: number;
  maxEvaluations?: number;
}

/** All that a driver needs: a solver, the run that counts for it, and the way to a result. */
export interface Job<R, Outcome extends Stop = Stop> {
  readonly run: Run;
  readonly solver: Task<Outcome>;
  /** Builds the result. `outcome` is missing when a limit cut the solver short: the best point then stands in. */
  finish(stop: Stop, outcome: Outcome | undefined): R;
}

/** The counts, limits and cancellation of one solve, shared by the three drivers. */
export class Run {
  /** The method at work. A chain of methods changes it as it goes. */
  method: string;
  iterations = 0;
  evaluations = 0;
  gradientEvaluations = 0;
  hessianEvaluations = 0;
  /** Gradients that were taken by differences. */
  gradientEstimates = 0;
  /** The calls of all kinds that the convergence test has made. */
  checkCalls = 0;
  /** Set when a limit, the signal or the callback has ended the run. */
  interruption: Stop | undefined = undefined;
  /** True when calls may overlap, so that no two can share a scratch array. */
  overlapping = false;
  /** Lifts the iteration limit, for closing work such as a fit's covariance. */
  closing = false;
  /** Set when nothing watches the run's reports, so that a solver need not yield them. */
  skipsReports = false;
  /** The iterations that were counted without a report. */
  skippedReports = 0;
  /** Answers requests in place of `serve`. */
  server?: (request: Evaluation) => number;
  /** Set once the result is built. The memory that the run worked in may then be used again. */
  isOver = false;
  /** False when the method runs bare, to its own stopping test. */
  readonly verifies: boolean;
  readonly maxIterations: number;
  readonly maxEvaluations: number;
  readonly signal: AbortSignal | undefined;
  /** When time runs out, on the clock of `performance.now()`. */
  readonly deadline: number;
  /** Whether there is a signal or a time limit. */
  readonly isCancellable: boolean;
  private readonly callback: ((state: never) => unknown) | undefined;

  constructor(method: string, options: RunOptions<never> & { verify?: boolean }, defaults: Limits) {
    const limits = options.maxIterations === undefined && options.maxEvaluations === undefined ? defaults : options;
    this.method = method;
    this.verifies = options.verify !== false;
    this.maxIterations = limits.maxIterations ?? Infinity;
    this.maxEvaluations = limits.maxEvaluations ?? Infinity;
    this.signal = options.signal;
    this.deadline = options.maxTimeMs === undefined ? Infinity : performance.now() + options.maxTimeMs;
    this.isCancellable = this.signal !== undefined || this.deadline < Infinity;
    this.callback = options.callback;
  }

  /** The calls of all kinds so far. */
  get calls(): number {
    return this.evaluations + this.gradientEvaluations + this.hessianEvaluations;
  }

  /** Counts one call of users' code, or refuses it and records why. */
  admit(counts: Counts): boolean {
    const isNearLimit =
      this.isCancellable || this.iterations >= this.maxIterations || this.evaluations >= this.maxEvaluations;
    if (isNearLimit && !this.allows(counts)) return false;
    if (counts & Counts.value) this.evaluations++;
    if (counts & Counts.gradient) this.gradientEvaluations++;
    else if (counts & Counts.hessian) this.hessianEvaluations++;
    return true;
  }

  /** Counts an iteration and shows it to the callback. Returns false when the iteration is one too many. */
  record(report: Report): boolean {
    if (this.iterations >= this.maxIterations) return this.outOfIterations();
    this.iterations++;
    if (this.callback?.(this.state(report) as never) === true) this.interrupt('stopped', 'Stopped by the callback.');
    return true;
  }

  state(report: Report): State {
    return { iteration: this.iterations, evaluations: this.evaluations, method: this.method, ...report.describe() };
  }

  /** Looks at the signal and the clock. */
  isCancelled(): boolean {
    if (this.signal?.aborted) this.interrupt('stopped', 'Stopped by the signal.');
    else if (this.deadline !== Infinity && performance.now() >= this.deadline) this.outOfTime();
    else return false;
    return true;
  }

  outOfTime(): false {
    return this.interrupt('max-time', 'Ran out of time. Raise maxTimeMs, or start again from this point.');
  }

  /** The fields that every result has. Add the others by assignment: spreading costs more than a small solve. */
  summary(stop: Stop): Result {
    const result: Result = {
      success: stop.status === 'converged',
      status: stop.status,
      message: stop.message,
      method: this.method,
      iterations: this.iterations,
      evaluations: this.evaluations,
      gradientEvaluations: this.gradientEvaluations,
      hessianEvaluations: this.hessianEvaluations,
    };
    const { evidence } = stop;
    if (!evidence) return result;
    const { step, gain, noise } = evidence;
    const kind = this.verifies ? evidence.kind : 'unverified';
    const evaluations = this.checkCalls;
    result.evidence = gain === undefined ? { kind, evaluations } : { kind, step, gain, noise, evaluations };
    return result;
  }

  private allows(counts: Counts): boolean {
    if (this.isCancelled()) return false;
    // The iteration limit bites at the next call, so that a solver which has just converged can still say so.
    if (this.iterations >= this.maxIterations && this.evaluations > 0 && !this.closing) return this.outOfIterations();
    if (!(counts & Counts.value) || this.evaluations < this.maxEvaluations) return true;
    return this.interrupt(
      'max-evaluations',
      `Reached the limit of ${this.maxEvaluations} evaluations. Raise maxEvaluations, or start again from this point.`,
    );
  }

  private outOfIterations(): false {
    return this.interrupt(
      'max-iterations',
      `Reached the limit of ${this.maxIterations} iterations. Raise maxIterations, or start again from this point.`,
    );
  }

  private interrupt(status: Status, message: string): false {
    this.interruption ??= { status, message };
    return false;
  }
}

/** Answers a request on the spot, as far as the limits allow. */
export function serve(run: Run, request: Evaluation): number {
  if (run.server) return run.server(request);
  if (request.responder) return run.admit(request.counts) ? request.responder.respond() : 0;
  let reply = 0;
  for (let index = 0; index < request.size && run.admit(request.counts); index++) {
    reply = request.accept(request.call(index), index);
  }
  return reply;
}

/** Counts an iteration whose report nobody needs, which spares a cheap method a tenth of its time. */
export function skipReport(run: Run): boolean {
  if (!run.skipsReports || run.iterations >= run.maxIterations) return false;
  run.iterations++;
  run.skippedReports++;
  return true;
}
