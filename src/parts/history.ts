/** What every recorder sees of an iteration. Vectors are its own, and list all the variables in order. */
export interface IterationRecord {
  /** Iterations completed, from 1. */
  iteration: number;
  /** The point reached. */
  x: number[];
  /** The objective there. */
  value: number;
  /** The gradient there. */
  gradient: number[];
}

/** A recorder that keeps what it is given. */
export interface History<Entry> {
  (entry: Entry): void;
  /** One entry for each iteration so far. */
  readonly entries: Entry[];
}

/** All that an iteration of `descent` computed. */
export interface DescentRecord extends IterationRecord {
  /** The direction that was searched. */
  direction: number[];
  /** The multiple of it that was taken. */
  step: number;
  /** Each point that the line search tried, in order. */
  trials: { step: number; x: number[]; value: number }[];
}

/**
 * A recorder that keeps every iteration in its `entries`.
 *
 * @example
 * const record = history();
 * minimize(rosenbrock, [-1.2, 1], { method: descent({ direction: bfgsDirection(), record }) });
 * record.entries.map((entry) => entry.value);
 */
export function history<Entry extends IterationRecord = DescentRecord>(): History<Entry> {
  const entries: Entry[] = [];
  return Object.assign((entry: Entry): void => void entries.push(entry), { entries });
}
