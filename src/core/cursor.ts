import { watched } from './checkpoint.ts';
import { Evaluation, Report, type Task } from './protocol.ts';
import type { Run } from './run.ts';

/** A task under way. Every generator has a layout of its own, so `next` is looked up once and not for each request. */
interface Frame {
  readonly task: Task<unknown>;
  readonly resume: Task<unknown>['next'];
  readonly parent: Frame | undefined;
}

const frameOf = (task: Task<unknown>, parent?: Frame): Frame => ({ task, resume: task.next, parent });

/** Steps through a solver, entering the subtasks that it yields, so that a driver sees only calls and reports. */
export class Cursor<Outcome> {
  /** What the solver returned, once it has. */
  outcome: Outcome | undefined = undefined;
  private frame: Frame;

  constructor(solver: Task<Outcome>) {
    this.frame = frameOf(solver);
  }

  /** The same as `next`, for a driver: it also returns nothing when a `checkpoint` finds the run cancelled. */
  advance(run: Run, reply: number): Evaluation | Report | undefined {
    const outer = watched.run;
    if (!outer && !run.isCancellable) return this.next(reply);
    watched.run = run;
    try {
      return this.next(reply);
    } catch (thrown) {
      if (thrown !== run) throw thrown;
      return undefined;
    } finally {
      watched.run = outer;
    }
  }

  /** Resumes the solver with the answer to its last request. Returns the next one, or nothing at the end. */
  next(reply: number): Evaluation | Report | undefined {
    for (;;) {
      const { task, resume, parent } = this.frame;
      const { done, value } = resume.call(task, reply);
      if (!done) {
        if (value instanceof Evaluation || value instanceof Report) return value;
        this.frame = frameOf(value, this.frame);
      } else if (parent) {
        this.frame = parent;
        reply = value as number;
      } else {
        this.outcome = value as Outcome;
        return undefined;
      }
    }
  }
}
