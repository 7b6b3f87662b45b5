import type { Request, Subtask, Task } from '../core/protocol.ts';
import type { Solution } from './system.ts';

const FINISHED: IteratorReturnResult<number> = { done: true, value: 0 };

/**
 * A method's run that is yielded whole: `yield stage.task`, and then read `outcome`. Under `yield*` each request would
 * pass through every generator above it, which costs more than the arithmetic of a small system.
 */
export class Stage {
  /** Missing when the iterations ran out. */
  outcome: Solution | undefined = undefined;
  private readonly solver: Task<Solution>;
  private iterationsLeft: number;

  constructor(solver: Task<Solution>, maxIterations = Infinity) {
    this.solver = solver;
    this.iterationsLeft = maxIterations;
  }

  /** A driver only ever calls `next`. */
  get task(): Subtask {
    return this as Pick<Subtask, 'next'> as Subtask;
  }

  next(reply = 0): IteratorResult<Request, number> {
    const step = this.solver.next(reply);
    if (!step.done) return step.value.kind === 'report' && this.iterationsLeft-- <= 0 ? FINISHED : step;
    this.outcome = step.value;
    return FINISHED;
  }
}
