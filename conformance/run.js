// Runs each set in sets/ and fails when a score has dropped. Usage: run.js [--detail] [--write] [part of a set's file name…]
// A set exports `title`, and `scores()`, which returns its scores or a sentence that says why it was skipped.
import { readdirSync } from 'node:fs';
import { hasProblems, problemsFolder } from './problems.js';
import { writeScores } from './write.js';

const filters = process.argv.slice(2).filter((word) => !word.startsWith('--'));
const files = readdirSync(new URL('sets', import.meta.url))
  .filter((file) => file.endsWith('.js') && (filters.length === 0 || filters.some((part) => file.includes(part))))
  .sort();

const cell = (value) =>
  (value === undefined ? '' : Number.isInteger(value) ? String(value) : value.toFixed(2)).padStart(9);
const written = [];
const tally = { passed: 0, failed: 0, skipped: 0 };

for (const file of files) {
  const set = await import(`./sets/${file}`);
  const scores = hasProblems || set.standalone ? await set.scores() : `there is no folder ${problemsFolder}`;
  if (typeof scores === 'string') {
    console.log(`\n${set.title}: skipped, as ${scores}`);
    tally.skipped++;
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
console.log(`\nconformance: ${tally.passed} passed, ${tally.failed} failed, ${tally.skipped} skipped`);
process.exitCode = tally.failed > 0 ? 1 : 0;
