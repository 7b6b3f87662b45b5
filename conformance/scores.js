// A score is { label, value, scipy?, atLeast?, atMost?, detail? }. A run is { name, solved, claimed, calls }.
import { readFileSync } from 'node:fs';

/** SciPy's scores with nadir's budgets and tight tolerances, written by scipy/tight.py. */
export const onEqualTerms = JSON.parse(readFileSync(new URL('scipy/tight.json', import.meta.url), 'utf8'));

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

const names = (runs) => runs.map((run) => run.name).join(' ');

/**
 * The three scores of one method on one set, beside SciPy's recorded runs (a record by name, or nothing).
 * `limits` holds the fewest `solved`, the most `falseSuccesses` and the largest ratio of `calls` that pass.
 */
export function scoreRuns(label, runs, recorded, limits) {
  const theirs = recorded && Object.values(recorded);
  const isSolved = (run) => run.solved;
  const isFalse = (run) => run.claimed && !run.solved;
  const scores = [
    {
      label: `${label}: solved of ${runs.length}`,
      value: runs.filter(isSolved).length,
      scipy: theirs?.filter(isSolved).length,
      atLeast: limits.solved,
      detail: `unsolved: ${names(runs.filter((run) => !run.solved))}; unclaimed: ${names(runs.filter((run) => run.solved && !run.claimed))}`,
    },
    {
      label: `${label}: success claimed when unsolved`,
      value: runs.filter(isFalse).length,
      scipy: theirs?.filter(isFalse).length,
      atMost: limits.falseSuccesses,
      detail: names(runs.filter(isFalse)),
    },
  ];
  if (!recorded) return scores;
  const both = runs.filter((run) => run.solved && recorded[run.name]?.solved);
  const ratio = geometricMean(both.map((run) => run.calls / recorded[run.name].calls));
  return [...scores, { label: `${label}: calls ÷ SciPy's`, value: ratio, atMost: limits.calls }];
}

/** The score of the traps that `solve` was given, each with whether it passed. */
export function scoreTraps(label, traps, passes) {
  const failed = traps.filter((trap) => !passes(trap));
  return {
    label: `${label}: traps passed of ${traps.length}`,
    value: traps.length - failed.length,
    scipy: traps.filter((trap) => trap.scipy.startsWith('right')).length,
    atLeast: traps.length,
    detail: names(failed),
  };
}
