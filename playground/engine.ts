import type { Jobs, Outcome } from './worker.ts';

/** How long a job that is no longer wanted may go on: starting a new worker costs about as much. */
const PATIENCE_MS = 500;

/** Runs one kind of job in a worker, and reports only on the newest request. */
export class Engine<Job extends keyof Jobs> {
  private readonly job: Job;
  private readonly report: (outcome: Outcome<Jobs[Job]['reply']> | undefined) => void;
  private worker: Worker | undefined;
  private isBusy = false;
  private waiting: Jobs[Job]['request'] | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** `report` is given `undefined` if the worker could not run. */
  constructor(job: Job, report: Engine<Job>['report']) {
    this.job = job;
    this.report = report;
  }

  submit(request: Jobs[Job]['request']): void {
    if (!this.isBusy) return this.send(request);
    this.waiting = request;
    this.timer ??= setTimeout(() => {
      const { waiting } = this;
      this.cancel();
      if (waiting) this.send(waiting);
    }, PATIENCE_MS);
  }

  /** Ends the job at once, wherever it has got to. */
  cancel(): void {
    if (!this.isBusy) return;
    this.worker?.terminate();
    this.worker = undefined;
    this.rest();
  }

  private rest(): void {
    clearTimeout(this.timer);
    this.timer = this.waiting = undefined;
    this.isBusy = false;
  }

  private send(request: Jobs[Job]['request']): void {
    this.isBusy = true;
    this.worker ??= this.start();
    this.worker.postMessage({ job: this.job, request });
  }

  private start(): Worker {
    const worker = new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
    worker.addEventListener('message', ({ data }) => {
      const { waiting } = this;
      this.rest();
      if (waiting) this.send(waiting);
      else this.report(data);
    });
    worker.addEventListener('error', () => {
      this.cancel();
      this.report(undefined);
    });
    return worker;
  }
}
