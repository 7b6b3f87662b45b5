// What the benchmark prints, with each floor and aim. The manual's tables are made in scripts/figures/.
import { duration, figure, times } from '../../scripts/figures/markdown.js';

export { duration, times };

const size = (megabytes) => (megabytes >= 0 ? `${megabytes.toFixed(0)} MB` : '');
export const marked = (text, isMissed) => (isMissed ? `**${text} missed**` : text);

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
