import type { Evaluation, Report, Task } from './protocol.ts';

/** Steps through a solver, entering the subtasks that it yields, so that a driver sees only calls and reports. */
export class Cursor<Outcome> {
  /** What the solver returned, once it has. */
  outcome: Outcome | undefined = undefined;
  private task: Task<unknown>;
  private readonly parents: Task<unknown>[] = [];

  constructor(solver: Task<Outcome>) {
    this.task = solver;
  }

  /** Resumes the solver with the answer to its last request. Returns the next one, or nothing at the end. */
  next(reply: number): Evaluation | Report | undefined {
    for (;;) {
      const step = this.task.next(reply);
      if (!step.done) {
        if (step.value.kind) return step.value;
        this.parents.push(this.task);
        this.task = step.value;
        continue;
      }
      const parent = this.parents.pop();
      if (!parent) {
        this.outcome = step.value as Outcome;
        return undefined;
      }
      this.task = parent;
      reply = step.value as number;
    }
  }
}
