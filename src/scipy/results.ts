import { solve } from '../core/drive-sync.ts';
import type { Job } from '../core/run.ts';
import type { Result, Stop, Status } from '../core/status.ts';

/** The fields that SciPy's results share. Each function adds its own. */
export interface OptimizeResult<X = number[], Value = number> {
  /** The answer; after a failure, the best point seen. */
  x: X;
  /** The function's value there. */
  fun: Value;
  /** Whether the point passed nadir's check. */
  success: boolean;
  /** What happened and, after a failure, what to try. */
  message: string;
  /** Function evaluations. */
  nfev: number;
}

/** SciPy's number for each way in which a run ends. `stalled` also stands for those that are not listed. */
export type StatusNumbers = Partial<Record<Status, number>> & { converged: number; stalled: number };

/** Runs a job, and counts its gradients as SciPy does: those by differences too. */
export function solveCounting<R extends Result, Outcome extends Stop>(job: Job<R, Outcome>): R {
  const found = solve(job);
  found.gradientEvaluations += job.run.gradientEstimates;
  return found;
}

export function statusNumber({ status }: Result, numbers: StatusNumbers): number {
  return numbers[status] ?? numbers.stalled;
}

/** nadir's message, in the caller's terms. */
export function messageOf({ message }: Result, evaluations = 'maxfev', iterations = 'maxiter'): string {
  return message
    .replace('root with no method', 'another method')
    .replace('maxEvaluations', evaluations)
    .replace('maxTimeMs', 'time_limit')
    .replace(/maxIterations|(?<=Raise )generations/, iterations);
}

/** SciPy's `sentence` for how a run ended. nadir's `detail` follows, if the run failed or its minimum is no plain one. */
export function headed(sentence: string | undefined, { success, status, evidence }: Result, detail: string): string {
  const isPlain = success
    ? !['nonsmooth', 'noise-limited', 'flat'].includes(evidence?.kind ?? '')
    : status === 'stopped';
  return sentence === undefined ? detail : isPlain ? sentence : `${sentence} ${detail}`;
}

export function commonFields<X, Value>(
  found: Result & { x: X; value: Value },
  evaluations?: string,
): OptimizeResult<X, Value> {
  const { x, value: fun, success, evaluations: nfev } = found;
  return { x, fun, success, message: messageOf(found, evaluations), nfev };
}

/** What `disp` prints at the end of a run. */
export function printSummary(result: OptimizeResult<unknown> & { nit?: number; njev?: number; nhev?: number }): void {
  const rows = Object.entries({
    'Current function value': result.fun,
    Iterations: result.nit,
    'Function evaluations': result.nfev,
    'Gradient evaluations': result.njev,
    'Hessian evaluations': result.nhev,
  }).filter(([, figure]) => figure !== undefined);
  console.log([result.message, ...rows.map(([label, figure]) => `         ${label}: ${figure}`)].join('\n'));
}

/**
 * Makes a result from its fields, as a method of one's own returns it. Results are plain objects.
 *
 * @example
 * OptimizeResult({ x: [1, 1], fun: 0, success: true });
 */
export function OptimizeResult<Fields extends object>(fields: Fields): Fields {
  return { ...fields };
}
