// Keeps a run's results in bench/results.json, from which the manual's tables are made.
import { execFileSync } from 'node:child_process';
import { cpus, totalmem, type } from 'node:os';
import { RESULTS, updateRecord } from '../../scripts/figures/pages.js';
import { versions } from './peers.js';

function caseRow({ job, contenders: [ours, ...peers] }) {
  const { milliseconds, first, calls, failure } = ours;
  if (failure) return { name: job.name, failure };
  const peerRow = (peer) =>
    peer.failure
      ? { name: peer.name, failure: peer.failure }
      : { name: peer.name, speedUp: peer.milliseconds / milliseconds, first: peer.first, calls: peer.calls };
  return { name: job.name, milliseconds, first, calls, peers: peers.filter(({ skipped }) => !skipped).map(peerRow) };
}

function growthRow({ job, contenders }) {
  const [small, large] = contenders.map(({ milliseconds, megabytes }) => ({ milliseconds, megabytes }));
  return { name: job.name, small, large, failure: contenders.find(({ failure }) => failure)?.failure };
}

function rungRow({ family, problem, size, speedUp, result, theirs }) {
  const calls = result.evaluations + result.gradientEvaluations;
  return { name: `${family} ${problem}`, family, problem, size, speedUp, calls, theirCalls: theirs.calls };
}

/**
 * Replaces the rows that were measured, and keeps the others. `jobs` is every case that exists, in order: the row of
 * any other is dropped.
 */
export function record({ results = [], rungs = [], rates = [], sizes = [], loops = [] }, jobs) {
  const commit = execFileSync('git', ['rev-parse', '--short', 'HEAD'], { encoding: 'utf8' }).trim();
  const date = new Date().toISOString().slice(0, 10);
  const merge = (old, fresh) => {
    const rows = [...old, ...fresh.map((row) => ({ ...row, commit, date }))];
    return [...new Map(rows.map((row) => [`${row.name} ${row.size}`, row])).values()];
  };
  const mergeCases = (old, isGrowth, rowOf) => {
    const isOfKind = (job) => Boolean(job.tenfold) === isGrowth;
    const rows = merge(old, results.filter(({ job }) => isOfKind(job)).map(rowOf));
    return jobs.filter(isOfKind).flatMap((job) => rows.filter(({ name }) => name === job.name));
  };
  const present = [...versions].filter(([, version]) => version);
  return updateRecord(RESULTS, (old) => ({
    machine: `${cpus()[0].model.trim()}, ${cpus().length} cores, ${(totalmem() / 2 ** 30).toFixed(0)} GB, ${type()}`,
    software: { ...old.software, Node: process.versions.node, ...Object.fromEntries(present) },
    cases: mergeCases(old.cases, false, caseRow),
    growth: mergeCases(old.growth, true, growthRow),
    ladder: merge(old.ladder, rungs.map(rungRow)),
    flops: merge(old.flops, rates),
    sizes: merge(old.sizes, sizes),
    control: merge(old.control ?? [], loops),
  }));
}
