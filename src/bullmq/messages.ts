// What travels through the queue. The two sides may run different releases of nadir, so a job says what it holds.
import type { Encoded } from '../node/json.ts';

export const JOB_NAME = 'nadir-evaluation-1';

/** A job's data. */
export interface Question {
  arguments: Encoded;
}

/** A job's return value. */
export type Outcome = { reply: Encoded } | { error: { name: string; message: string; stack?: string } };

export function isOutcome(value: unknown): value is Outcome {
  return typeof value === 'object' && value !== null && ('reply' in value || 'error' in value);
}
