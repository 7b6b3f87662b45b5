import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import type { Pending } from './remote.ts';

/** A thread inherits Node's flags, and cannot start under the one that goes with --eval. */
export function inheritedFlags(): string[] | undefined {
  return process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined;
}

/** A thread that answers one message at a time, and is started again when it has ended. */
export class Thread<Answer> {
  private readonly file: URL;
  private readonly settings: object;
  private running: { worker: Worker; port: MessagePort } | undefined = undefined;
  private pending: Pending | undefined = undefined;
  /** An exception that ended the thread while it was idle, and that the next message reports. */
  private crash: unknown = undefined;

  /** The file finds the settings in its `workerData`, beside a `port` that users' code does not share. */
  constructor(file: URL, settings: object) {
    this.file = file;
    this.settings = settings;
    this.start();
  }

  /** Rejects when the thread ends before it answers. Only meanwhile does the thread keep the process alive. */
  ask(message: unknown): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const { crash } = this;
      this.crash = undefined;
      if (crash) throw crash;
      const { worker, port } = this.running ?? this.start();
      port.postMessage(message);
      worker.ref();
      this.pending = { resolve, reject } as Pending;
    });
  }

  async end(): Promise<void> {
    // An answer that is still on its way would let the process exit before the thread has.
    this.running?.port.removeAllListeners('message');
    this.running?.worker.ref();
    await this.running?.worker.terminate();
  }

  private start(): { worker: Worker; port: MessagePort } {
    const { port1: port, port2 } = new MessageChannel();
    const worker = new Worker(this.file, {
      workerData: { ...this.settings, port: port2 },
      transferList: [port2],
      execArgv: inheritedFlags(),
    });
    const deliver = (answer: unknown): void => {
      this.pending?.resolve(answer);
      this.pending = undefined;
      worker.unref();
    };
    let thrown: unknown;
    port.on('message', deliver).unref();
    worker.on('error', (error) => (thrown = error));
    // However a thread ends, this comes last.
    worker.on('exit', (code) => {
      const last = receiveMessageOnPort(port);
      if (last) deliver(last.message);
      port.close();
      if (this.pending)
        this.pending.reject(thrown ?? new Error(`A thread of the worker pool exited with code ${code}.`));
      else this.crash = thrown;
      this.running = this.pending = undefined;
    });
    worker.unref();
    return (this.running = { worker, port });
  }
}
