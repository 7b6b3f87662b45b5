import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, totalmem, type } from 'node:os';
import { fileURLToPath } from 'node:url';
import { versions } from './peers.js';

const PAGE = fileURLToPath(new URL('../../docs/performance.md', import.meta.url));
const MARKED = /(?<=<!-- bench:start -->)[^]*(?=<!-- bench:end -->)/;

const figure = (value, digits = 3) => String(Number(value.toPrecision(digits)));
export const times = (ratio, digits) => (ratio ? `${figure(ratio, digits)}×` : '');
const size = (megabytes) => (megabytes >= 0 ? `${megabytes.toFixed(0)} MB` : '');
export const marked = (text, isMissed) => (isMissed ? `**${text} missed**` : text);

export function duration(ms) {
  if (ms < 1) return `${figure(ms * 1000)} µs`;
  return ms < 1000 ? `${figure(ms)} ms` : `${figure(ms / 1000)} s`;
}

const SPEED_COLUMNS = ['Solver', 'Time', 'First call', 'Calls', 'Error', 'Speed-up', 'Floor', 'Aim'];

function speedCells(contender, ours) {
  const { name, skipped, failure, milliseconds, first, calls, error, floor, aim } = contender;
  if (!milliseconds) return [name, skipped ? `skipped: ${skipped}` : `**${failure}**`, '', '', '', '', '', ''];
  const speedUp = contender === ours ? undefined : milliseconds / ours.milliseconds;
  return [
    name,
    duration(milliseconds),
    duration(first),
    calls ? figure(calls, calls < 100 ? 3 : 6) : '',
    failure ? `**${error.toExponential(0)} wrong**` : error === 0 ? '0' : error.toExponential(0),
    times(speedUp),
    marked(times(floor, 2), floor && (ours.failure || speedUp < floor)),
    speedUp >= aim ? `${times(aim)} met` : times(aim),
  ];
}

const speedRows = ({ contenders }) => contenders.map((contender) => speedCells(contender, contenders[0]));

const GROWTH_COLUMNS = ['Time', 'At ten times', 'Growth', 'Limit', 'Memory', 'At ten times', 'Limit'];

function growthCells({ job, contenders: [small, large] }) {
  if (small.failure || large.failure) return [`**${small.failure ?? large.failure}**`, '', '', '', '', '', ''];
  const growth = large.milliseconds / small.milliseconds;
  const [timeLimit, memoryLimit] = [job.timeLimit(small, large), job.memoryLimit(small)];
  return [
    duration(small.milliseconds),
    duration(large.milliseconds),
    times(growth),
    marked(times(timeLimit), growth > timeLimit),
    size(small.megabytes),
    size(large.megabytes),
    marked(size(memoryLimit), large.megabytes > memoryLimit),
  ];
}

/** Prints one case as soon as it is measured. */
export function printResult(result) {
  const isGrowth = Boolean(result.job.tenfold);
  const rows = isGrowth ? [GROWTH_COLUMNS, growthCells(result)] : [SPEED_COLUMNS, ...speedRows(result)];
  console.log(`\n${result.job.name}`);
  for (const [head, ...cells] of rows) {
    console.log(
      `  ${head.padEnd(isGrowth ? 10 : 28)}${cells.map((cell) => ` ${cell.padStart(12)}`).join('')}`.trimEnd(),
    );
  }
}

export function table(columns, textColumns, rows) {
  const rule = columns.map((_, j) => (j < textColumns ? '---' : '--:'));
  return [columns, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function setting() {
  const machine = `${cpus()[0].model.trim()}, ${cpus().length} cores, ${(totalmem() / 2 ** 30).toFixed(0)} GB, ${type()}`;
  const software = [['Node', process.versions.node], ...versions].filter(([, version]) => version);
  return `${machine}. ${software.map((pair) => pair.join(' ')).join(', ')}.`;
}

async function tidy(markdown) {
  const { format, resolveConfig } = await import('prettier');
  return format(markdown, { ...(await resolveConfig(PAGE)), filepath: PAGE });
}

/** The whole run, as Markdown. `ladder` is Markdown already. */
export function summary(results, ladder) {
  const speeds = results
    .filter(({ job }) => !job.tenfold)
    .flatMap((result) => speedRows(result).map((cells, row) => [row === 0 ? result.job.name : '', ...cells]));
  const growths = results.filter(({ job }) => job.tenfold).map((result) => [result.job.name, ...growthCells(result)]);
  const missed = [...speeds, ...growths].flat().filter((cell) => cell.endsWith('missed**')).length;
  const parts = [
    setting(),
    ladder,
    `Other floors and limits missed: ${missed}.`,
    table(['Work', ...SPEED_COLUMNS], 2, speeds),
    table(['Work, and ten times as much', ...GROWTH_COLUMNS], 1, growths),
  ];
  return tidy(parts.join('\n\n'));
}

export async function writeSummary(results, ladder) {
  const text = await summary(results, ladder);
  writeFileSync(
    PAGE,
    readFileSync(PAGE, 'utf8').replace(MARKED, () => `\n\n${text}\n`),
  );
}
