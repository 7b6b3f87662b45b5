// Times nadir beside its peers: see docs/performance.md for the method and the flags.
//
// `ladder`, then any of its families or problems, runs the ladder alone. Its own flags are --sizes 30,1000, --profile
// to list the hottest functions, and --cpu to compare CPU times on a busy machine. `flops` rates the dense kernels,
// `sizes` weighs the bundles, and `control` runs prepared solvers in a closed loop.
//
// A file in cases/ exports `cases`, a list of:
//   name       what is timed
//   problem    () => the problem, built outside the timing. Calls of its `f` and `gradient` are counted, per `rows`
//   others     more such functions, whose problems are solved first so that the JIT cannot specialize on one
//   nadir      (problem) => solve, where solve() returns { x }, with `evaluations` if there is no function to count
//   peers      made by harness/peers.js, each with the `floor` and the `aim` of nadir's speed-up over it
//   error      (x, problem) => how far an answer is from a reference that owes nothing to nadir
//   tolerance  the error that every contender must reach
//   startsProcesses  true if they do, which must then not inherit a hold to one core
// or, in place of `peers`, `tenfold` and its limits: see cases/scaling.js.
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { runControlLoop } from './control-loop.js';
import { runFlops } from './flops.js';
import { measure, paces } from './harness/measure.js';
import { record } from './harness/record.js';
import { printResult } from './harness/report.js';
import { runLadder } from './ladder/run.js';
import { runSizes } from './sizes.js';

const { values: flags, positionals: words } = parseArgs({
  allowPositionals: true,
  options: {
    quick: { type: 'boolean' },
    write: { type: 'boolean' },
    peer: { type: 'string' },
    sizes: { type: 'string' },
    cpu: { type: 'boolean' },
    profile: { type: 'boolean' },
  },
});
if (flags.write && (flags.quick || flags.cpu)) throw new Error('--write takes neither --quick nor --cpu.');

const mentions = (text, word) => text.toLowerCase().includes(word.toLowerCase());
const isWanted = (peer) => mentions(peer.name, flags.peer ?? '');
const files = readdirSync(new URL('cases', import.meta.url)).sort();

/** A word picks the files that it names or, where it names none, the cases that have peers. */
function picks(word, file, job) {
  if (files.some((name) => mentions(name, word))) return mentions(file, word);
  return !job.tenfold && mentions(job.name, word);
}

async function allCases() {
  const modules = await Promise.all(files.map((file) => import(`./cases/${file}`)));
  return modules.flatMap(({ cases }, k) => cases.map((job, index) => ({ job, file: files[k], index })));
}

/** Records what was just measured, so that a run which is cut short keeps what it has. */
async function write(measured) {
  if (!flags.write) return;
  const jobs = (await allCases()).map(({ job }) => job);
  await record(measured, jobs);
}

async function runCases() {
  const chosen = (await allCases()).filter(
    ({ job, file }) => words.length === 0 || words.some((word) => picks(word, file, job)),
  );
  if (chosen.length === 0) throw new Error(`No case matches ${words.join(' or ')}. The files are ${files.join(', ')}.`);
  for (const { job, file, index } of chosen) {
    const contenders = await measure(job, [file, index], isWanted, flags.quick ? paces.quick : paces.full);
    printResult({ job, contenders });
    if (contenders[0].failure) process.exitCode = 1;
    await write({ results: [{ job, contenders }] });
  }
}

const isWhole = words.length === 0 && flags.peer === undefined;
if (!['ladder', 'flops', 'sizes', 'control'].includes(words[0])) await runCases();
if (isWhole || words[0] === 'ladder') await write({ rungs: await runLadder(words.slice(1), flags) });
if (isWhole || words[0] === 'flops') await write({ rates: await runFlops() });
if (isWhole || words[0] === 'sizes') await write({ sizes: await runSizes() });
if (isWhole || words[0] === 'control') await write({ loops: runControlLoop(flags) });
process.exit();
