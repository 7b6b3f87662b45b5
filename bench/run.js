// Times nadir beside its peers, taken in turn in one run. Usage: run.js [part of a file name in cases/…]
//
// A file in cases/ exports `cases`, a list of:
//   name      what is timed
//   floor     the least speed-up over the first peer that we accept
//   nadir     () => solve; sets the problem up, and `solve()` returns { answer: number[], calls }
//   scipy     [module, function, ...arguments] in scipy/
//   peers     { name: () => solve } for peers that run in this process
//   check     (answer) => boolean, the accuracy that every contender must reach
// and it may export `notes()`, which returns lines to print for measurements of another kind.
import { readdirSync } from 'node:fs';
import { startScipy } from './scipy.js';

const ROUNDS = 7;
const SAMPLE_MS = 60;
const WARM_MS = 1000;

const localTimer = (solve) => async (repeats) => {
  let outcome;
  const start = performance.now();
  for (let i = 0; i < repeats; i++) {
    outcome = solve();
    if (outcome instanceof Promise) outcome = await outcome;
  }
  return { milliseconds: (performance.now() - start) / repeats, ...outcome };
};

async function warmUp(timer) {
  let repeats = 1;
  while ((await timer(repeats)).milliseconds * repeats < SAMPLE_MS) repeats *= 2;
  // The JIT needs thousands of small solves to settle.
  for (const end = performance.now() + WARM_MS; performance.now() < end && repeats > 1;) await timer(repeats);
  return repeats;
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const duration = (ms) => (ms < 1 ? `${(ms * 1000).toPrecision(3)} µs` : `${Number(ms.toPrecision(3))} ms`);

async function measure(job, scipy) {
  const contenders = [{ name: 'nadir', timer: localTimer(await job.nadir()) }];
  if (job.scipy && scipy) contenders.push({ name: 'SciPy', timer: scipy.timer(job.scipy) });
  for (const [name, prepare] of Object.entries(job.peers ?? {}))
    contenders.push({ name, timer: localTimer(await prepare()) });
  for (const contender of contenders) Object.assign(contender, { repeats: await warmUp(contender.timer), samples: [] });
  for (let round = 0; round < ROUNDS; round++) {
    for (const { timer, repeats, samples } of contenders) samples.push(await timer(repeats));
  }
  console.log(`\n${job.name}${job.floor ? ` (floor ${job.floor}×)` : ''}`);
  const timeOf = ({ samples }) => median(samples.map((sample) => sample.milliseconds));
  for (const contender of contenders) {
    const { answer, calls } = contender.samples[0];
    const ratio = contender.name === 'nadir' ? '' : `${(timeOf(contender) / timeOf(contenders[0])).toFixed(2)}×`;
    const cells = [duration(timeOf(contender)), calls ? `${calls} calls` : '', ratio].map((text) => text.padStart(14));
    console.log(`  ${contender.name.padEnd(24)}${cells.join('')}${job.check(answer) ? '' : '  WRONG ANSWER'}`);
  }
}

const filters = process.argv.slice(2);
const scipy = await startScipy();
console.log(scipy ? `SciPy ${scipy.version}, Node ${process.version}` : 'SciPy is skipped: python3 does not have it.');
for (const file of readdirSync(new URL('cases', import.meta.url)).sort()) {
  if (filters.length > 0 && !filters.some((part) => file.includes(part))) continue;
  const { cases = [], notes } = await import(`./cases/${file}`);
  for (const job of cases) await measure(job, scipy);
  for (const line of (await notes?.()) ?? []) console.log(line);
}
scipy?.stop();
