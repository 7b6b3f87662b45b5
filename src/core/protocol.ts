// A solver is a generator that never calls users' code. It yields requests, and a driver answers them.

/** Which counters of the run a call adds to. */
export const Counts = { nothing: 0, value: 1, gradient: 2, valueAndGradient: 3, hessian: 4 } as const;
export type Counts = (typeof Counts)[keyof typeof Counts];

/**
 * A request for `size` independent calls of users' code. The solver is resumed with what the last `accept` returned.
 * Its members, and those of `Report`, are deprecated outside the library.
 */
export class Evaluation {
  /** @deprecated Yield a `Request` as it is. */
  readonly kind = 'evaluation';
  /** @deprecated Yield a `Request` as it is. */
  readonly counts: Counts;
  /** @deprecated Yield a `Request` as it is. */
  size = 1;
  /**
   * Makes one call. Under `nadir/async` several may be under way at once, and each may give a promise.
   * @deprecated Yield a `Request` as it is.
   */
  readonly call: (index: number) => unknown;
  /**
   * Checks and copies what a call gave. Replies arrive in index order under every driver.
   * @deprecated Yield a `Request` as it is.
   */
  readonly accept: (reply: unknown, index: number) => number;
  /** @internal Does `call` and `accept` in one, for a request of size 1. V8 inlines a method, but not those closures. */
  readonly responder: { respond(): number } | undefined;

  constructor(
    counts: Counts,
    call: Evaluation['call'],
    accept: Evaluation['accept'],
    responder?: { respond(): number },
  ) {
    this.responder = responder;
    this.counts = counts;
    this.call = call;
    this.accept = accept;
  }
}

/** Marks the end of an iteration. */
export class Report {
  /** @deprecated Yield a `Request` as it is. */
  readonly kind = 'report';
  /**
   * Builds the problem's part of the state. It is called only when somebody is watching.
   * @deprecated Yield a `Request` as it is.
   */
  readonly describe: () => object;

  constructor(describe: Report['describe']) {
    this.describe = describe;
  }
}

/** A task yielded whole. The driver runs it in its parent's place, so its depth adds nothing to a request's cost. */
export interface Subtask<Outcome = number> extends Generator<Request, Outcome, number> {
  readonly kind?: undefined;
}

/**
 * What a part of a method yields, to have something computed. It is opaque: yield it as it is, and the reply comes back.
 *
 * @example
 * function* halfway(line: Line): Generator<Request, number, number> {
 *   return (yield line.valueAt(0.5)) < line.value ? 0.5 : 0;
 * }
 */
export type Request = Evaluation | Report | Subtask<unknown>;

/** A solver, or a part of one, that ends with an `Outcome`. */
export type Task<Outcome> = Generator<Request, Outcome, number>;

/** The outcome of a task that was yielded whole, with its type: `outcomeOf(task, yield task)`. */
export function outcomeOf<Outcome>(_task: Subtask<Outcome>, reply: unknown): Outcome {
  return reply as Outcome;
}

/** Which kind of driver a signature is for. */
export type Mode = 'sync' | 'async';

/** What users' code may return: under `nadir/async`, a promise too. */
export type Reply<Value, M extends Mode> = M extends 'async' ? Value | PromiseLike<Value> : Value;
