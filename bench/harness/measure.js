// Each contender is a process of its own, in whatever language. It builds its problem, solves it once, and prints
// { milliseconds } as a line of JSON. It then answers each line that it reads with one more:
//   a count  solves so many times, and prints the mean { milliseconds }
//   0        prints the { answer, calls } of one solve. In Node, where the case is at hand, { error, calls }
import { spawn, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** A contender whose samples have taken more than `budgetMs` in all sits out the later rounds. */
export const paces = {
  full: { rounds: 15, sampleMs: 25, warmMs: 1000, budgetMs: 1500 },
  quick: { rounds: 1, sampleMs: 10, warmMs: 0, budgetMs: 0 },
};

export const median = (values) =>
  (values.sort((a, b) => a - b)[values.length >> 1] + values[(values.length - 1) >> 1]) / 2;

/**
 * The cores of a shared machine can differ in speed by half, and a process tends to stay on one. So where Linux's
 * `taskset` is at hand, every contender's main thread is held to the same core. Threads already started stay free.
 */
export function pin(pid) {
  if (process.platform !== 'linux') return;
  const [, core] = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'));
  spawnSync('taskset', ['--pid', '--cpu-list', core, String(pid)]);
}

export function connect([program, ...parameters], env) {
  const child = spawn(program, parameters, { env, stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function read() {
    const { value, done } = await lines.next();
    if (done) throw new Error('crashed');
    return JSON.parse(value);
  }
  const ask = (count) => (child.stdin.write(`${count}\n`), read());
  return { pid: child.pid, read, ask, close: () => child.stdin.end() };
}

/** Solves until `warmMs` have passed, or once if a solve is long, and returns the time that one has come to take. */
async function warmUp(server, milliseconds, warmMs, { sampleMs }) {
  for (const end = performance.now() + warmMs; performance.now() < end;) {
    ({ milliseconds } = await server.ask(Math.ceil(sampleMs / milliseconds)));
    if (milliseconds > warmMs / 10) break;
  }
  return milliseconds;
}

/** Starts a contender and warms it up. */
async function enter(entry, address, pace) {
  const { role, command, env, missing } = entry;
  const skipped = missing?.();
  if (skipped) return { ...entry, skipped };
  const script = fileURLToPath(new URL('serve.js', import.meta.url));
  const inNode = [process.execPath, ...process.execArgv, '--expose-gc', script, ...address, role, pace.warmMs / 4];
  const server = connect(command?.() ?? inNode, env);
  try {
    const { milliseconds: first, megabytes } = await server.read();
    // A solve that starts a process has nothing to warm up, and takes far longer than the time that it reports.
    if (entry.job.startsProcesses) return { ...entry, server, first, megabytes, repeats: 1, samples: [] };
    // The JIT needs thousands of small solves to settle; Python and C need only warm caches.
    const warmMs = first > pace.budgetMs / 3 ? 0 : pace.warmMs / (command ? 10 : 1);
    const estimate = await warmUp(server, first, warmMs, pace);
    return { ...entry, server, first, megabytes, repeats: Math.ceil(pace.sampleMs / estimate), samples: [] };
  } catch (error) {
    return { ...entry, failure: error.message };
  }
}

/** Counting calls changes what the JIT has seen, so it comes after the timing. */
async function finish(contender) {
  const { job, server, samples } = contender;
  const { answer, calls, ...report } = await server.ask(0);
  server.close();
  // JSON has turned whatever is not finite into null.
  const error = answer
    ? job.error(
        answer.map((value) => value ?? NaN),
        job.problem(),
      )
    : (report.error ?? NaN);
  const failure = error <= job.tolerance ? undefined : 'wrong answer';
  Object.assign(contender, { milliseconds: median(samples), calls, error, failure });
}

/** Times nadir and the wanted peers of `job` in turn. `address` is the job's file and its index there. */
export async function measure(job, address, isWanted, pace) {
  const peers = (job.peers ?? []).map((peer, role) => ({ ...peer, job, role })).filter(isWanted);
  const larger = job.tenfold ? [{ name: 'ten times the size', job: job.tenfold, role: 'tenfold' }] : [];
  const contenders = [];
  for (const entry of [{ name: 'nadir', job, role: 'nadir' }, ...larger, ...peers]) {
    contenders.push(await enter(entry, address, pace));
  }
  const running = contenders.filter(({ server }) => server);
  if (!job.startsProcesses) for (const { server } of running) pin(server.pid);
  for (let round = 0; round < pace.rounds; round++) {
    for (const { server, repeats, samples } of running) {
      const spent = repeats * samples.reduce((sum, sample) => sum + sample, 0);
      if (spent <= pace.budgetMs) samples.push((await server.ask(repeats)).milliseconds);
    }
  }
  for (const contender of running) await finish(contender);
  return contenders;
}
