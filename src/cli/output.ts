import { writeFile } from 'node:fs/promises';
import type { Result, State } from '../core/status.ts';
import { verdict } from '../stats/fit-report.ts';
import { CAUSES } from './input.ts';

/** Tells the program whether the command's run succeeded, which sets the exit code. */
export type Finish = (success: boolean) => void;

/** Where a run was after an iteration. */
export interface Visit extends State {
  x: number | Record<string, number>;
  value: number;
}

/** Progress shows only once a task has taken this long, and is redrawn no more often than that. */
const QUIET_MS = 500;
const REDRAW_MS = 100;

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** A solver's advice, with options spelt as flags. */
export function withFlags(text: string): string {
  return text.replace(
    /\b(maxIterations|maxEvaluations|maxTimeMs|lossScale|absoluteSigma|sigmaX)\b/g,
    (name) => `--${name.replace('Ms', '').replace(/[A-Z]/, '-$&').toLowerCase()}`,
  );
}

/** A number as an answer shows it. */
export function showNumber(value: number): string {
  const rounded = Number(value.toPrecision(12));
  return Math.abs(rounded) >= 1e9 ? rounded.toExponential() : String(rounded);
}

/** Rows of cells as indented lines, with the columns lined up. */
export function aligned(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, j) => rows.reduce((widest, row) => Math.max(widest, row[j].length), 0));
  return rows.map((row) => `  ${row.map((cell, j) => cell.padEnd(widths[j])).join('  ')}`.trimEnd()).join('\n');
}

/** Prints a result: its fields as JSON, or its verdict above a line for each of `values`. */
export function printResult(
  result: Result,
  values: readonly (readonly [string, number])[],
  json: boolean | undefined,
): void {
  if (json) return print(JSON.stringify(result));
  const width = values.reduce((widest, [name]) => Math.max(widest, name.length), 0);
  print(
    [withFlags(verdict(result)), '', ...values.map(([name, value]) => `  ${name.padEnd(width)} = ${showNumber(value)}`)]
      .join('\n')
      .trimEnd(),
  );
}

export async function writeOutput(path: string, content: string | Iterable<string>): Promise<void> {
  await writeFile(path, content).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'ENOENT' ? 'there is no such folder' : (CAUSES[error.code ?? ''] ?? error.message);
    throw new Error(`Cannot write "${path}": ${cause}.`, { cause: error });
  });
}

/** Draws a plot if `--plot` asks for one. Only then is the code that draws loaded. */
export async function savePicture(
  path: string | undefined,
  draw: (pictures: typeof import('./pictures.ts')) => string,
): Promise<void> {
  if (path === undefined) return;
  await writeOutput(path, draw(await import('./pictures.ts')));
  process.stderr.write(`Wrote the plot to ${path}\n`);
}

/** A `callback` that shows progress and, if there is to be a plot, keeps each state's point and value. */
export function recorder(progress: Progress, path: string | undefined, states: Visit[]): (state: Visit) => void {
  return (state) => {
    progress.watch(state);
    const { iteration, evaluations, method, x, value } = state;
    if (path !== undefined) states.push({ iteration, evaluations, method, x, value });
  };
}

/** One line on a terminal that shows how a long task is going. Elsewhere it shows nothing. */
export class Progress {
  /** Whether Ctrl-C has ended a task. */
  static wasInterrupted = false;
  private readonly began = performance.now();
  private due = process.stderr.isTTY ? this.began + QUIET_MS : Infinity;
  private isShown = false;
  private describe = (): string => 'Working';
  private readonly controller = new AbortController();

  /** A solver's `callback`. */
  readonly watch = ({ iteration, evaluations, method, value }: State & { value: number }): void => {
    this.show(() => `${method}: iteration ${iteration}, ${evaluations} evaluations, value ${showNumber(value)}`);
  };

  private readonly interrupt = (): void => {
    Progress.wasInterrupted = true;
    this.controller.abort();
  };

  /** From now on Ctrl-C aborts this signal, and only a second one ends the program. The task must let timers run. */
  catchInterrupt(): AbortSignal {
    process.once('SIGINT', this.interrupt);
    return this.controller.signal;
  }

  show(describe = this.describe): void {
    this.describe = describe;
    if (this.due === Infinity || performance.now() < this.due) return;
    this.due = performance.now() + REDRAW_MS;
    this.isShown = true;
    const text = `${Math.floor((performance.now() - this.began) / 1000)} s  ${describe()}`;
    process.stderr.write(`\r\x1b[K${text.slice(0, (process.stderr.columns || 80) - 1)}`);
  }

  /** Runs a task, and takes the line away after it. */
  static async during<Outcome>(task: (progress: Progress) => Outcome | Promise<Outcome>): Promise<Outcome> {
    const progress = new Progress();
    // The clock runs on through work that reports nothing, such as the search for an initial guess.
    const timer = setInterval(() => progress.show(), QUIET_MS);
    try {
      return await task(progress);
    } finally {
      clearInterval(timer);
      process.off('SIGINT', progress.interrupt);
      if (progress.isShown) process.stderr.write('\r\x1b[K');
    }
  }
}
