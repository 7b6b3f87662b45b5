// What travels through the queue. The two sides may run different releases of nadir, so a job says what it holds.
import type { Encoded } from '../node/json.ts';

export const JOB_NAME = 'nadir-evaluation-1';

/** A job's data. */
export interface Question {
  arguments: Encoded;
  /** The key under which to leave the outcome. Release 0.1 neither sends nor heeds it, and returns the outcome itself. */
  replyKey?: string;
}

/** A job's return value when its outcome is under `replyKey`. BullMQ keeps return values in a stream of events. */
export const RECEIPT = 'stored';

/** What came of an evaluation. */
export type Outcome = { reply: Encoded } | { error: { name: string; message: string; stack?: string } };

export function isOutcome(value: unknown): value is Outcome {
  return typeof value === 'object' && value !== null && ('reply' in value || 'error' in value);
}
