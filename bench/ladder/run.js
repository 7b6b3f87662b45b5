// The ladder: each family of problems at each size, with default options, beside the SciPy method that an expert would
// choose. One process solves them all, so that the JIT cannot specialize on any.
import { fileURLToPath } from 'node:url';
import * as nadir from 'nadir';
import { connect, median, pin } from '../harness/measure.js';
import { pythonEnvironment, scipyMissing } from '../harness/peers.js';
import { duration, marked, times } from '../harness/report.js';
import { families } from './problems.js';
import { sharesOf } from './shares.js';

/** What both must reach: the largest residual of a system, or else the excess of the value over max(1, its least). */
const ACCURACY = 1e-8;
const FLOOR = 1.5;
const MEAN_FLOOR = 4;
const LARGEST_WITH_FLOOR = 300;
const paces = {
  full: { rehearsalMs: 4000, rounds: 5, sampleMs: 25, warmMs: 300, profileMs: 150, budgetMs: 500 },
  quick: { rehearsalMs: 2000, rounds: 5, sampleMs: 10, warmMs: 150, profileMs: 100, budgetMs: 100 },
};

const COLUMNS = [
  'Family',
  'Problem',
  'Method',
  'n',
  'nadir',
  'SciPy',
  'Speed-up',
  'Calls',
  "SciPy's",
  "Check's",
  'Error',
  "SciPy's",
  'In users',
  'Method',
  'Check',
];
const WIDTHS = [-13, -15, -9, 4, 8, 8, 8, 6, 7, 7, 6, 7, 8, 6, 5];
const percent = (share) => `${Math.round(100 * share)}%`;
const print = (cells) =>
  console.log(cells.map((cell, j) => (WIDTHS[j] < 0 ? cell.padEnd(-WIDTHS[j]) : cell.padStart(WIDTHS[j]))).join(' '));

function cpuTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The compiler's threads and other processes only ever add to a CPU time. */
const least = (samples) => Math.min(...samples);

function meanTime(solve, repeats, clock) {
  const start = clock();
  for (let i = 0; i < repeats; i++) solve();
  return (clock() - start) / repeats;
}

/** Solves again and again for so long, and at least once. Returns the time that one took. */
function repeatFor(milliseconds, solve, clock) {
  const start = clock();
  let count = 0;
  do solve();
  while (++count && clock() - start < milliseconds);
  return (clock() - start) / count;
}

function valueOf(door, values) {
  if (door === 'minimize') return values;
  return values.reduce((sum, value) => (door === 'root' ? Math.max(sum, Math.abs(value)) : sum + value * value), 0);
}

function prepare({ family, problem, size }) {
  const { door, problems } = families[family];
  const { f, start, ...options } = problems[problem](size);
  return { solve: () => nadir[door](f, start, options), valueAt: (x) => valueOf(door, f(x)) };
}

async function measureRung(python, rung, { cpu, quick }) {
  const { solve, valueAt } = prepare(rung);
  const [pace, clock] = [quick ? paces.quick : paces.full, cpu ? cpuTime : () => performance.now()];
  const ask = (request) => python.ask(JSON.stringify(request));
  const theirs = await ask({ ...rung, accuracy: ACCURACY });
  const estimate = repeatFor(pace.warmMs, solve, clock);
  const [ourSamples, theirSamples] = [[], []];
  for (let round = 0; round < pace.rounds; round++) {
    if (round * estimate <= pace.budgetMs) ourSamples.push(meanTime(solve, Math.ceil(pace.sampleMs / estimate), clock));
    if (round * 1000 * theirs.seconds > pace.budgetMs) continue;
    const repeats = Math.ceil(pace.sampleMs / 1000 / Math.max(theirs.seconds, 1e-5));
    theirSamples.push(1000 * (await ask({ repeats, cpu: Boolean(cpu) })).seconds);
  }
  let result;
  const shares = await sharesOf(() => repeatFor(pace.profileMs, () => (result = solve()), clock));
  const error = Math.abs(valueAt(result.x) - theirs.least) / Math.max(1, Math.abs(theirs.least));
  const [milliseconds, theirMilliseconds] = [ourSamples, theirSamples].map(cpu ? least : median);
  const speedUp = result.success && error <= ACCURACY ? theirMilliseconds / milliseconds : 0;
  return { ...rung, result, error, theirs, shares, milliseconds, theirMilliseconds, speedUp };
}

function cellsOf({ family, problem, size, result, error, theirs, shares, milliseconds, theirMilliseconds, speedUp }) {
  const calls = result.evaluations + result.gradientEvaluations;
  return [
    family,
    problem,
    result.method,
    String(size),
    duration(milliseconds),
    duration(theirMilliseconds),
    speedUp
      ? marked(times(speedUp, 2), speedUp < FLOOR && size <= LARGEST_WITH_FLOOR)
      : `**${result.success ? 'wrong' : result.status}**`,
    String(calls),
    String(theirs.calls),
    percent((result.evidence?.evaluations ?? 0) / calls),
    error.toExponential(0),
    theirs.error.toExponential(0),
    ...[shares.users, shares.method, shares.check].map(percent),
  ];
}

function verdictOn(rungs) {
  const meanOf = (some) => Math.exp(some.reduce((sum, { speedUp }) => sum + Math.log(speedUp), 0) / some.length);
  const middle = rungs.filter(({ size }) => size >= 30 && size <= LARGEST_WITH_FLOOR);
  const missed = rungs.filter(({ size, speedUp }) => size <= LARGEST_WITH_FLOOR && speedUp < FLOOR).length;
  const floors = `Rungs up to ${LARGEST_WITH_FLOOR} under ${FLOOR}×: ${missed}.`;
  if (middle.length === 0) return floors;
  const each = [...new Set(middle.map(({ family }) => family))].map(
    (name) => `${name} ${times(meanOf(middle.filter(({ family }) => family === name)), 2)}`,
  );
  const mean = marked(times(meanOf(middle), 2), meanOf(middle) < MEAN_FLOOR);
  return `${floors} Geometric mean from 30 to ${LARGEST_WITH_FLOOR}: ${mean} (${each.join(', ')}).`;
}

/** Prints the rungs of the families or problems that `words` name, or all, and returns them. */
export async function runLadder(words, flags) {
  if (scipyMissing()) {
    console.log(`The ladder was skipped: ${scipyMissing()}.`);
    return [];
  }
  const sizes = (flags.sizes ?? '2,10,30,100,300').split(',').map(Number);
  if (!sizes.every((size) => size > 0 && size % 2 === 0))
    throw new Error('--sizes takes even numbers, such as 30,1000.');
  const wanted = Object.entries(families)
    .flatMap(([family, { problems }]) => Object.keys(problems).map((problem) => ({ family, problem })))
    .filter(({ family, problem }) => words.length === 0 || words.includes(family) || words.includes(problem));
  if (wanted.length === 0) throw new Error(`The ladder's families are ${Object.keys(families).join(', ')}.`);
  const python = connect(['python3', fileURLToPath(new URL('../scipy/ladder.py', import.meta.url))], pythonEnvironment);
  if (!flags.cpu) [python.pid, process.pid].forEach(pin);
  // The JIT takes seconds to settle, which would all count against the first rungs.
  const rehearsals = wanted.flatMap((rung) => [10, 40].map((size) => prepare({ ...rung, size }).solve));
  repeatFor(
    (flags.quick ? paces.quick : paces.full).rehearsalMs,
    () => rehearsals.forEach((solve) => solve()),
    cpuTime,
  );
  const rungs = [];
  print(COLUMNS);
  for (const { family, problem } of wanted) {
    for (const size of sizes) {
      const rung = await measureRung(python, { family, problem, size }, flags);
      rungs.push(rung);
      print(cellsOf(rung));
      if (!rung.speedUp) process.exitCode = 1;
      if (flags.profile)
        console.log(
          `    ${rung.shares.hottest
            .slice(0, 10)
            .map(([name, share]) => `${percent(share)} ${name}`)
            .join(', ')}`,
        );
    }
  }
  python.close();
  console.log(verdictOn(rungs));
  return rungs;
}
