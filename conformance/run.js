// Runs each set in sets/ and fails when a score has dropped.
// Usage: run.js [--quick] [--detail] [--write] [part of a set's file name…]
// A set exports `title`, and `scores({ isQuick })`, which returns its scores or a sentence that says why it was skipped. It may
// export `needs`, a path in the outside folder of problems, and `isLong`, which leaves it out of a --quick run.
// A run of every set ends with the tests that are tagged `long`.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { problemsFolder } from './problems.js';
import { writeScores } from './write.js';

const filters = process.argv.slice(2).filter((word) => !word.startsWith('--'));
const isQuick = process.argv.includes('--quick');
const files = readdirSync(new URL('sets', import.meta.url))
  .filter((file) => file.endsWith('.js') && (filters.length === 0 || filters.some((part) => file.includes(part))))
  .sort();

const cell = (value) =>
  (value === undefined ? '' : Number.isInteger(value) ? String(value) : value.toFixed(2)).padStart(9);
const written = [];
const skipped = [];
const tally = { passed: 0, failed: 0 };

for (const file of files) {
  const set = await import(`./sets/${file}`);
  if (isQuick && set.isLong) {
    console.log(`\n${set.title}: long, so left to \`npm run conformance\``);
    continue;
  }
  const outside = set.needs && `${problemsFolder}/${set.needs}`;
  const scores =
    outside && !existsSync(outside) ? `there is no ${outside} (set NADIR_PROBLEMS)` : await set.scores({ isQuick });
  if (typeof scores === 'string') {
    skipped.push(`${set.title}: ${scores}`);
    continue;
  }
  console.log(`\n${set.title.padEnd(72)}    nadir    SciPy    limit`);
  written.push({ title: set.title, rows: scores.map(({ label, value, scipy }) => [label, cell(value), cell(scipy)]) });
  for (const { label, value, scipy, atLeast, atMost, detail } of scores) {
    const passed = value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
    tally[passed ? 'passed' : 'failed']++;
    console.log(
      `  ${label.padEnd(70)}${cell(value)}${cell(scipy)}${cell(atLeast ?? atMost)}${passed ? '' : '  FAILED'}`,
    );
    if (detail && (!passed || process.argv.includes('--detail'))) console.log(`      ${detail}`);
  }
}

if (process.argv.includes('--write')) await writeScores(written);
if (
  !isQuick &&
  filters.length === 0 &&
  spawnSync('npm run test:long', { shell: true, stdio: 'inherit' }).status !== 0
) {
  tally.failed++;
}
console.log(`\nconformance: ${tally.passed} passed, ${tally.failed} failed, ${skipped.length} sets skipped`);
if (skipped.length > 0) {
  const rule = '!'.repeat(100);
  console.error(
    [rule, 'WARNING: these sets were SKIPPED, so their scores are not checked.', ...skipped, rule].join('\n'),
  );
}
process.exitCode = tally.failed > 0 || tally.passed === 0 ? 1 : 0;
