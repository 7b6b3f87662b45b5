// The default: rounds of methods that fail on different functions, each round larger than the last.
import { Cursor } from '../../core/cursor.ts';
import { checkedLater } from '../../core/options.ts';
import { Counts, type Mode, type Task } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import type { Stop } from '../../core/status.ts';
import { constraintRules } from '../../minimize/constrained/constraints.ts';
import type { ConstraintOptions } from '../../minimize/constrained/types.ts';
import { settled, type GlobalMethod } from '../job.ts';
import type { LocalSearch } from '../local.ts';
import type { Search } from '../search.ts';
import type { IntegerOptions } from '../types.ts';
import { Stages } from './stages.ts';

/** The options of the default method. It fits its plan to `maxEvaluations`, if that is given. */
export interface PortfolioOptions<P, M extends Mode = 'sync'> extends ConstraintOptions<P, M>, IntegerOptions<P> {}

const GROWTH = 1.6;
const MOST_ROUNDS = 7;
/** A budget of up to about this many calls for each variable is spent in one round. */
const SHORTEST_ROUND = 200;
/** Given a budget, the search spends it, unless this many more rounds than usual have found nothing. */
const EXTRA_PATIENCE = 4;

export const portfolioMethod: GlobalMethod<object> = {
  name: 'portfolio',
  rules: (() => ({ ...constraintRules, integer: checkedLater }))(),
  solve,
};

function* solve(search: Search, local: LocalSearch): Task<Stop> {
  const { run, size, best } = search;
  const stages = new Stages(search, local);
  const hasBudget = run.maxEvaluations < Infinity;
  const reserve = local.isEnabled ? Math.min(Math.floor(0.1 * run.maxEvaluations), 100 * (size + 2)) : 0;
  const remaining = (): number => run.maxEvaluations - reserve - run.evaluations;
  const record = best.clone();
  let calls = Math.min(usualRound(size), Math.max(0.6 * remaining(), SHORTEST_ROUND * size));
  let [lastGain, rounds, quietRounds] = [0, 0, 0];

  const isDone = (): boolean =>
    hasBudget
      ? remaining() < 1 || quietRounds >= stages.patience() + EXTRA_PATIENCE
      : rounds >= MOST_ROUNDS || quietRounds >= stages.patience();

  function* spend(task: Task<void>, allowed: number): Task<void> {
    yield* within(run, task, allowed);
    local.collect();
    run.method = portfolioMethod.name;
    stages.minima.add(best);
  }

  for (; !isDone() && !local.unbounded; rounds++, calls *= GROWTH) {
    if (remaining() < 1.5 * calls) calls = remaining();
    const callsBefore = run.evaluations;
    quietRounds++;
    for (const [share, stage] of stages.plan(calls)) {
      const budget = Math.ceil(Math.min(share * calls, remaining()));
      if (budget < 1) break;
      yield* spend(stage(budget), Math.min(1.5 * budget, remaining()));
      if (!search.hasGainedOn(record)) continue;
      record.assign(best);
      [lastGain, quietRounds] = [run.evaluations, 0];
    }
    if (run.evaluations === callsBefore) break;
    // At a kink descents end early. Unless the best is polished, each luckier one would count as a gain.
    if (quietRounds === 0 && remaining() > calls) {
      yield* spend(local.polish(), calls / 2);
      record.assign(best);
    }
  }

  const quietCalls = run.evaluations - lastGain;
  const isSettled = hasBudget ? quietCalls >= Math.max(0.25 * run.evaluations, 100 * size) : quietRounds > 0;
  // The last call is kept for the job's own look at the best point.
  yield* spend(local.polish(), run.maxEvaluations - run.evaluations - 1);
  if (isSettled) return settled(`several methods found nothing lower in the last ${quietCalls} evaluations`);
  const message = `The search had not settled after ${run.evaluations} evaluations: its last gain came after ${lastGain}. Allow more with maxEvaluations.`;
  return { status: 'max-evaluations', message };
}

/** The calls of the first round. They grow faster than the number of variables, as the cost of a descent does. */
function usualRound(size: number): number {
  return size * (850 + 50 * Math.min(size, 20));
}

/** Runs a task until its next batch would exceed the calls `allowed`, so that the run's own limit never cuts it short. */
export function* within(run: Run, task: Task<void>, allowed: number): Task<void> {
  const end = run.evaluations + allowed;
  const cursor = new Cursor(task);
  for (let request = cursor.next(0); request; request = cursor.next(yield request)) {
    if (request.kind === 'evaluation' && request.counts & Counts.value && run.evaluations + request.size > end) return;
  }
}
