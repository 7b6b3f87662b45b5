// Times nadir beside its peers: see docs/performance.md for the method and the flags.
//
// `ladder`, then any of its families or problems, runs the ladder alone. Its own flags are --sizes 30,1000, --profile
// to list the hottest functions, and --cpu to compare CPU times on a busy machine. `flops` rates the dense kernels.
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
import { flopsTable } from './flops.js';
import { measure, paces } from './harness/measure.js';
import { printResult, summary, writeSummary } from './harness/report.js';
import { runLadder } from './ladder/run.js';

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
if (words[0] === 'ladder' || words[0] === 'flops') {
  if (words[0] === 'ladder') await runLadder(words.slice(1), flags);
  else console.log(await flopsTable());
  process.exit();
}
const isWhole = words.length === 0 && flags.peer === undefined;
if (flags.write && (flags.quick || !isWhole)) throw new Error('--write needs a whole run, without --quick.');

const mentions = (text, word) => text.toLowerCase().includes(word.toLowerCase());
const isWanted = (peer) => mentions(peer.name, flags.peer ?? '');
const files = readdirSync(new URL('cases', import.meta.url)).sort();

/** A word picks the files that it names or, where it names none, the cases that have peers. */
function picks(word, file, job) {
  if (files.some((name) => mentions(name, word))) return mentions(file, word);
  return !job.tenfold && mentions(job.name, word);
}

const results = [];
for (const file of files) {
  const { cases } = await import(`./cases/${file}`);
  for (const [index, job] of cases.entries()) {
    if (words.length > 0 && !words.some((word) => picks(word, file, job))) continue;
    const contenders = await measure(job, [file, index], isWanted, flags.quick ? paces.quick : paces.full);
    results.push({ job, contenders });
    printResult({ job, contenders });
    if (contenders[0].failure) process.exitCode = 1;
  }
}
if (results.length === 0) throw new Error(`No case matches ${words.join(' or ')}. The files are ${files.join(', ')}.`);
if (isWhole) {
  const ladder = `${await runLadder([], flags)}\n\n${await flopsTable()}`;
  console.log(`\n${await summary(results, ladder)}`);
  if (flags.write) await writeSummary(results, ladder);
}
