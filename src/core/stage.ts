import { Report, type Request, type Subtask, type Task } from './protocol.ts';

const FINISHED: IteratorReturnResult<number> = { done: true, value: 0 };

/**
 * A method's run that is yielded whole: `yield stage.task`, and then read `outcome`. Under `yield*` each request would
 * pass through every generator above it, which costs more than the arithmetic of a small problem.
 */
export class Stage<Outcome> {
  /** Missing when the iterations ran out. */
  outcome: Outcome | undefined = undefined;
  private readonly solver: Task<Outcome>;
  private readonly isSpent: (() => boolean) | undefined;
  private iterationsLeft: number;

  /** `isSpent` is asked at each report, and may end the run sooner. */
  constructor(solver: Task<Outcome>, maxIterations = Infinity, isSpent?: () => boolean) {
    this.isSpent = isSpent;
    this.solver = solver;
    this.iterationsLeft = maxIterations;
  }

  /** A driver only ever calls `next`. */
  get task(): Subtask {
    return this as Pick<Subtask, 'next'> as Subtask;
  }

  next(reply = 0): IteratorResult<Request, number> {
    const step = this.solver.next(reply);
    if (!step.done)
      return step.value instanceof Report && (this.iterationsLeft-- <= 0 || this.isSpent?.()) ? FINISHED : step;
    this.outcome = step.value;
    return FINISHED;
  }
}
