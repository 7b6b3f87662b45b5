import type { Constraints } from '../../minimize/constrained/constraints.ts';
import type { Search } from '../search.ts';
import type { Goal } from './acquisition.ts';
import type { GaussianProcess } from './gaussian-process.ts';
import type { Observation } from './history.ts';
import { Regression } from './regression.ts';

/** With more violated rows than this, one process models the worst of them. */
const MOST_ROWS = 6;
/** No sample meets an equality, so the models take a band around it, of this fraction of the row's usual distance. */
const EQUALITY_BAND = 0.03;

/** Values that jump to this many times the spread of all lower ones are penalties that stand for failure. */
const PENALTY_JUMP = 1e5;

/** The processes for the objective, the constraints and the failures of some observations. */
export class Model {
  goals: Goal[] = [];
  /** The feasible observation with the lowest posterior mean, or else the least infeasible. */
  incumbent: Observation | undefined = undefined;
  readonly objective: Regression;

  private readonly size: number;
  private readonly constraints: Constraints | undefined;
  private readonly others = new Map<number | 'worst' | 'failure', Regression>();
  /** How far from its side each row usually is, in the first sample. */
  private rowSizes: number[] | undefined = undefined;

  constructor({ size, feasibility }: Search) {
    this.size = size;
    this.constraints = feasibility?.constraints;
    this.objective = new Regression(size);
  }

  /** Fits to observations of which at least one has not failed. */
  fit(observations: readonly Observation[]): void {
    const sound = withoutPenalties(observations.filter((observation) => !hasFailed(observation)));
    const points = sound.map(({ x }) => x);
    this.goals = this.constraints ? this.constraintGoals(this.constraints, sound, points) : [];
    const process = this.objective.fitWarped(
      points,
      Float64Array.from(sound, ({ probe }) => probe.value),
    );
    const [best] = sound
      .map((each) => ({ each, excess: Math.max(0, this.worstExcess(each)), mean: process.meanAt(each.x) }))
      .sort((a, b) => a.excess - b.excess || a.mean - b.mean);
    this.incumbent = best.each;
    // Until a point is feasible, any that is would be an improvement.
    if (best.excess === 0) this.goals.push({ process, limit: best.mean, sign: 1, isImprovement: true });
    if (sound.length < observations.length) this.avoidFailures(observations, new Set(sound));
  }

  /** Counts a point as evaluated, so that the next proposal goes elsewhere. */
  believe(x: Float64Array): void {
    const improvement = this.goals.find((goal) => goal.isImprovement);
    const holds = ({ process, limit, sign }: Goal): boolean => sign * (limit - process.meanAt(x)) >= 0;
    if (improvement && this.goals.every(holds)) improvement.limit = improvement.process.meanAt(x);
    for (const process of this.processes()) process.believe(x);
  }

  /** The two sides of a row share one. */
  private processes(): Set<GaussianProcess> {
    return new Set(this.goals.map((goal) => goal.process));
  }

  /** A regression on labels ±1 stands in for a classifier. Failures that strike at random become its noise. */
  private avoidFailures(observations: readonly Observation[], sound: Set<Observation>): void {
    const failed = observations.filter((observation) => !sound.has(observation));
    // Without this, the objective would stay uncertain where it fails, and draw proposals there.
    for (const process of this.processes()) process.believe(...failed.map(({ x }) => x));
    const process = this.regression('failure').fit(
      observations.map(({ x }) => x),
      Float64Array.from(observations, (observation) => (sound.has(observation) ? -1 : 1)),
    );
    this.goals.push({ process, limit: -0.5, sign: 1, isImprovement: false });
  }

  /** The goals of the rows that some observation violates. */
  private constraintGoals(constraints: Constraints, sound: Observation[], points: Float64Array[]): Goal[] {
    const sideOf = (row: number): number => [constraints.upper[row], constraints.lower[row]].find(Number.isFinite) ?? 0;
    const usualSize = (row: number): number => medianSize(sound.map(({ rows }) => rows[row] - sideOf(row)));
    const sizes = (this.rowSizes ??= constraints.lower.map((_, row) => usualSize(row)));
    const violated = [...sizes.keys()].filter((row) => sound.some(({ rows }) => this.excess(row, rows[row]) > 0));
    if (violated.length > MOST_ROWS) {
      const worst = Float64Array.from(sound, (observation) => Math.asinh(this.worstExcess(observation)));
      return [{ process: this.regression('worst').fit(points, worst), limit: 0, sign: 1, isImprovement: false }];
    }
    return violated.flatMap((row) => {
      // Nearly linear over the usual values, and logarithmic for outliers.
      const unit = 10 * usualSize(row);
      const squash = (value: number): number => 10 * Math.asinh((value - sideOf(row)) / unit);
      const values = Float64Array.from(sound, ({ rows }) => squash(rows[row]));
      const process = this.regression(row).fit(points, values);
      const [low, high] = this.sides(row).map(squash);
      const goals: Goal[] = [
        { process, limit: low, sign: -1, isImprovement: false },
        { process, limit: high, sign: 1, isImprovement: false },
      ];
      return goals.filter(({ limit }) => Number.isFinite(limit));
    });
  }

  private sides(row: number): number[] {
    const { lower, upper, tolerances } = this.constraints as Constraints;
    const band = lower[row] === upper[row] ? EQUALITY_BAND * (this.rowSizes?.[row] ?? 0) : 0;
    const margin = Math.max(band, tolerances[row]);
    return [lower[row] - margin, upper[row] + margin];
  }

  /** How far a value lies outside the sides of its row, in the row's usual size. It is negative inside. */
  private excess(row: number, value: number): number {
    const [low, high] = this.sides(row);
    return Math.max(low - value, value - high) / (this.rowSizes?.[row] ?? 1);
  }

  private worstExcess({ rows }: Observation): number {
    return rows.reduce((worst, value, row) => Math.max(worst, this.excess(row, value)), -Infinity);
  }

  private regression(key: number | 'worst' | 'failure'): Regression {
    const regression = this.others.get(key) ?? new Regression(this.size);
    this.others.set(key, regression);
    return regression;
  }
}

export function hasFailed({ probe }: Observation): boolean {
  return probe.infeasibility === Infinity;
}

function withoutPenalties(observations: Observation[]): Observation[] {
  const values = Float64Array.from(observations, ({ probe }) => probe.value).sort();
  const last = values.findIndex((value, k) => {
    const spread = value - values[0];
    return k >= Math.max(2, values.length / 4) && spread > 0 && values[k + 1] - value > PENALTY_JUMP * spread;
  });
  return last < 0 ? observations : observations.filter(({ probe }) => probe.value <= values[last]);
}

function medianSize(values: number[]): number {
  const sizes = Float64Array.from(values, Math.abs).sort();
  return sizes[sizes.length >> 1] || sizes[sizes.length - 1] || 1;
}
