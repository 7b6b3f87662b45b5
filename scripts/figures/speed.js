// The tables of docs/performance.md, from bench/results.json.
import { duration, figure, groupBy, paragraphs, table, times } from './markdown.js';

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** The rungs of middling size, whose mean is the headline. */
export const middleOf = (ladder) => ladder.filter(({ size }) => size >= 30 && size <= 300);

const NOT_MEASURED = 'No run has been recorded.';
const size = (megabytes) => (megabytes >= 0 ? `${megabytes.toFixed(0)} MB` : '');

/** A row from before the day of the last run is marked, since the code has moved on. */
export function marker(results) {
  const last = allRows(results).reduce((date, row) => (row.date > date ? row.date : date), '');
  return ({ date }) => (date < last ? '†' : '');
}

const allRows = (results) => Object.values(results).filter(Array.isArray).flat();

function setting(results) {
  const software = Object.entries(results.software).map((pair) => pair.join(' '));
  const runs = [...groupBy(allRows(results), marker(results))].sort().map(([mark, rows]) => {
    const commits = [...new Set(rows.map(({ commit }) => commit))].join(', ');
    return mark ? `Rows marked ${mark} are older, from commit ${commits}.` : `Measured at commit ${commits}.`;
  });
  return [`${results.machine}.`, `${software.join(', ')}.`, ...runs].join(' ');
}

function caseCells({ name, milliseconds, first, calls, peers, failure }, mark) {
  if (failure) return [name + mark, `**${failure}**`, '', '', '', ''];
  const scipy = peers.find((peer) => peer.name.startsWith('SciPy'));
  const speedUp = (peer) => peer.failure ?? times(peer.speedUp, 2);
  const others = peers.filter((peer) => peer !== scipy).map((peer) => `${peer.name} ${speedUp(peer)}`);
  const note = scipy?.name.replace(/^SciPy,?/, '') ?? '';
  const counts = [calls, scipy?.calls].filter(Boolean).map((count) => figure(count, count < 100 ? 2 : 6));
  return [
    name + mark,
    duration(milliseconds),
    duration(first),
    calls ? counts.join('/') : '',
    scipy ? speedUp(scipy) + note : '',
    others.join('; '),
  ];
}

function ladderTable(ladder, markOf) {
  const sizes = [...new Set(ladder.map((rung) => rung.size))].sort((a, b) => a - b);
  const rows = [...groupBy(ladder, ({ family, problem }) => `${family}: ${problem}`)].map(([name, rungs]) => [
    name,
    ...sizes.map((n) => {
      const rung = rungs.find((each) => each.size === n);
      return rung ? (times(rung.speedUp, 2) || '**failed**') + markOf(rung) : '';
    }),
    figure(geometricMean(rungs.map(({ calls, theirCalls }) => calls / theirCalls)), 2),
  ]);
  return table(['Problem', ...sizes.map((n) => `n = ${n}`), "Evaluations ÷ SciPy's"], 1, rows);
}

function growthCells({ name, small, large, failure }, mark) {
  if (failure) return [name + mark, `**${failure}**`, ''];
  const memory = [small, large].map(({ megabytes }) => size(megabytes)).filter(Boolean);
  return [name + mark, times(large.milliseconds / small.milliseconds, 2), memory.join(', then ')];
}

export function flopsTable(flops, markOf = () => '') {
  const rate = (value) => value?.toFixed(1) ?? '';
  const rows = flops.map((row) => [row.name + markOf(row), row.size, rate(row.rate), rate(row.theirRate)]);
  return table(['GFLOP/s', 'n', 'nadir', 'OpenBLAS'], 1, rows);
}

export function sizesTable(sizes, markOf = () => '') {
  const rows = sizes.map((row) => [`\`${row.name}\`${markOf(row)}`, row.kilobytes.toFixed(1)]);
  return table(['Import', 'KB'], 1, rows);
}

/** The record has a row for each loop and solver, named "loop: solver", with times in microseconds. */
function controlTable(control, markOf) {
  const rows = [...groupBy(control, ({ name }) => name.split(': ')[0])].map(([loop, solvers]) => {
    const each = (field) => solvers.map((row) => row[field].toFixed(0)).join(' / ');
    const failed = solvers.some(({ failures }) => failures > 0) ? ', **with failures**' : '';
    return [loop + markOf(solvers[0]) + failed, ...['median', 'p99', 'calls', 'kilobytes'].map(each)];
  });
  const solvers = [...new Set(control.map(({ name }) => name.split(': ')[1]))].join(' / ');
  return table([`Loop: ${solvers}`, 'Median µs', '99th percentile µs', 'Evaluations', 'Garbage kB'], 1, rows);
}

/** The text of each generated region of the page, by its name. */
export function speedRegions(results) {
  const markOf = marker(results);
  const cases = results.cases.map((row) => caseCells(row, markOf(row)));
  const growth = results.growth.map((row) => growthCells(row, markOf(row)));
  const regions = {
    setting: paragraphs(setting(results)),
    ladder: ladderTable(results.ladder, markOf),
    cases: table(['Case', 'Time', 'First solve', 'Evaluations', 'SciPy', 'Other peers'], 1, cases),
    growth: table(['At ten times the size of', 'Time', 'Memory'], 1, growth),
    flops: flopsTable(results.flops, markOf),
    sizes: sizesTable(results.sizes, markOf),
    control: controlTable(results.control, markOf),
  };
  return Object.fromEntries(Object.entries(regions).map(([name, text]) => [name, text || NOT_MEASURED]));
}
