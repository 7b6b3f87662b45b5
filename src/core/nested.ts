import { Cursor } from './cursor.ts';
import type { Request, Task } from './protocol.ts';
import type { Limits, Run } from './run.ts';

export interface NestedOptions extends Limits {
  /** Keeps the inner solver's iterations out of the run's count, and from the callback. */
  quiet?: boolean;
  /** The iteration that passes this many evaluations of the gradient is the last. */
  maxGradients?: number;
}

/**
 * Runs one solver inside another on a budget of its own: a stage of a chain, or a local search in a global one.
 * Returns nothing when the budget ran out. It is checked between requests, so a batch is never split.
 */
export function nested<Outcome>(run: Run, solver: Task<Outcome>, options: NestedOptions): Task<Outcome | undefined> {
  // A driver, or `yield*`, calls nothing but `next`.
  return new Nested(run, solver, options) as unknown as Task<Outcome | undefined>;
}

/** An iterator written out by hand: every request passes through it, and a generator would double their cost. */
class Nested<Outcome> {
  private readonly run: Run;
  private readonly cursor: Cursor<Outcome>;
  private readonly options: NestedOptions;
  private lastEvaluation = NaN;
  private lastGradient = NaN;
  /** The iterations that are left, plus the run's skipped reports. */
  private allowance = NaN;

  constructor(run: Run, solver: Task<Outcome>, options: NestedOptions) {
    this.run = run;
    this.cursor = new Cursor(solver);
    this.options = options;
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(reply = 0): IteratorResult<Request, Outcome | undefined> {
    const { run, cursor, options } = this;
    if (Number.isNaN(this.allowance)) {
      this.lastEvaluation = run.evaluations + (options.maxEvaluations ?? Infinity);
      this.lastGradient = run.gradientEvaluations + (options.maxGradients ?? Infinity);
      this.allowance = run.skippedReports + (options.maxIterations ?? Infinity);
      if (options.quiet) run.skipsReports = false;
    }
    for (let request = cursor.next(reply); request; request = cursor.next(reply)) {
      if (run.gradientEvaluations >= this.lastGradient) {
        this.lastGradient = Infinity;
        this.allowance = Math.min(this.allowance, run.skippedReports + 1);
      }
      if (run.skippedReports >= this.allowance) return { value: undefined, done: true };
      if (request.kind === 'report') {
        this.allowance--;
        if (options.quiet) continue;
      } else if (run.evaluations >= this.lastEvaluation) return { value: undefined, done: true };
      return { value: request, done: false };
    }
    return { value: cursor.outcome, done: true };
  }
}
