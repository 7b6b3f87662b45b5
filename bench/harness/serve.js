// One contender that runs in Node. See measure.js for what it reads and prints.
import { readFileSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

const [file, index, role, rehearsalMs] = process.argv.slice(2);
const listed = (await import(`../cases/${file}`)).cases[index];
const job = role === 'tenfold' ? listed.tenfold : listed;
const prepare = job.peers?.[role]?.prepare ?? job.nadir;
const send = (message) => console.log(JSON.stringify(message));
const asList = (x) => (typeof x === 'number' ? [x] : x);
const mean = (counts) => asList(counts).reduce((sum, count) => sum + count) / asList(counts).length;

let outcome;

/** A solve that starts a process reports `milliseconds` of its own. */
async function time(solve, repeats) {
  const start = performance.now();
  for (let i = 0; i < repeats; i++) {
    outcome = solve();
    if (outcome instanceof Promise) outcome = await outcome;
  }
  return outcome.milliseconds ?? (performance.now() - start) / repeats;
}

async function rehearse() {
  const solves = await Promise.all((job.others ?? []).map((other) => prepare(other())));
  const end = performance.now() + Number(rehearsalMs);
  do {
    for (const solve of solves) await time(solve, 1);
  } while (solves.length > 0 && performance.now() < end);
}

/** Where there is no function to wrap, or a second solve of the largest size is not worth its time, nadir's count stands. */
async function countCalls() {
  if (!job.peers?.[role] && (problem.formula || role === 'tenfold')) return mean(outcome.evaluations ?? 0);
  if (!problem.f) return outcome.evaluations;
  let calls = 0;
  const counted = (f) => f && ((first, second) => (calls++, f(first, second)));
  await time(await prepare({ ...problem, f: counted(problem.f), gradient: counted(problem.gradient) }), 1);
  return calls / (problem.rows ?? 1);
}

/** Returns a function that gives the most megabytes added from now on. Only Linux lets a process reset its peak. */
function watchMemory() {
  if (process.platform !== 'linux') return () => undefined;
  const peak = () => (1024 * readFileSync('/proc/self/status', 'utf8').match(/VmHWM:\s*(\d+)/)[1]) / 1e6;
  // The second collection waits until the first has freed its buffers.
  globalThis.gc();
  globalThis.gc();
  writeFileSync('/proc/self/clear_refs', '5');
  const before = peak();
  return () => peak() - before;
}

const problem = job.problem();
const solve = await prepare(problem);
const addedMegabytes = listed.tenfold && watchMemory();
const first = { milliseconds: await time(solve, 1), megabytes: addedMegabytes?.() };
await rehearse();
send(first);

for await (const line of createInterface({ input: process.stdin })) {
  if (Number(line) > 0) send({ milliseconds: await time(solve, Number(line)) });
  else send({ error: job.error(asList(outcome.x), problem), calls: await countCalls() });
}
