// One contender that runs in Node. See measure.js for what it reads and prints.
import { createInterface } from 'node:readline';

const [file, index, role, rehearsalMs] = process.argv.slice(2);
const listed = (await import(`../cases/${file}`)).cases[index];
const job = role === 'tenfold' ? listed.tenfold : listed;
const prepare = job.peers?.[role]?.prepare ?? job.nadir;
const send = (message) => console.log(JSON.stringify(message));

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

async function countCalls() {
  if (problem.formula && !job.peers?.[role]) {
    const counts = outcome.evaluations.length ? outcome.evaluations : [outcome.evaluations];
    return counts.reduce((sum, count) => sum + count) / counts.length;
  }
  if (!problem.f) return outcome.evaluations;
  let calls = 0;
  const counted = (f) => f && ((first, second) => (calls++, f(first, second)));
  await time(await prepare({ ...problem, f: counted(problem.f), gradient: counted(problem.gradient) }), 1);
  return calls / (problem.rows ?? 1);
}

const problem = job.problem();
const solve = await prepare(problem);
const bytesBefore = process.memoryUsage().rss;
const milliseconds = await time(solve, 1);
const megabytes = (1024 * process.resourceUsage().maxRSS - bytesBefore) / 1e6;
await rehearse();
send({ milliseconds, megabytes });

for await (const line of createInterface({ input: process.stdin })) {
  if (Number(line) > 0) send({ milliseconds: await time(solve, Number(line)) });
  else send({ answer: typeof outcome.x === 'number' ? [outcome.x] : Array.from(outcome.x), calls: await countCalls() });
}
