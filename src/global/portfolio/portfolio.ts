// The default: rounds of methods that fail on different functions, each round larger than the last.
import { nested } from '../../core/nested.ts';
import { checkedLater } from '../../core/options.ts';
import type { Mode, Task } from '../../core/protocol.ts';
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
/** Given a budget, the search spends it, unless this many more rounds than usual have found nothing. */
const EXTRA_PATIENCE = 4;

export const portfolioMethod: GlobalMethod<object> = {
  name: 'portfolio',
  rules: /* @__PURE__ */ (() => ({ ...constraintRules, integer: checkedLater }))(),
  solve,
};

function* solve(search: Search, local: LocalSearch): Task<Stop> {
  const { run, size, best } = search;
  const stages = new Stages(search, local);
  const hasBudget = run.maxEvaluations < Infinity;
  const reserve = local.isEnabled ? Math.min(Math.floor(0.1 * run.maxEvaluations), 100 * (size + 2)) : 0;
  const remaining = (): number => run.maxEvaluations - reserve - run.evaluations;
  const record = best.clone();
  let calls = Math.min(size * (850 + 50 * Math.min(size, 20)), Math.max(0.6 * remaining(), 200 * size));
  let [lastGain, rounds, quietRounds] = [0, 0, 0];

  const isDone = (): boolean =>
    hasBudget
      ? remaining() < 1 || quietRounds >= stages.patience() + EXTRA_PATIENCE
      : rounds >= MOST_ROUNDS || quietRounds >= stages.patience();

  while (!isDone()) {
    const isLast = remaining() < 1.5 * calls;
    if (isLast) calls = remaining();
    quietRounds++;
    for (const [share, stage] of stages.plan(calls)) {
      const budget = Math.ceil(Math.min(share * calls, remaining()));
      if (budget < 1) break;
      yield* nested(run, stage(budget), { maxEvaluations: Math.min(1.5 * budget, remaining()) });
      local.collect();
      run.method = portfolioMethod.name;
      stages.minima.add(best);
      if (!search.hasGainedOn(record)) continue;
      record.assign(best);
      [lastGain, quietRounds] = [run.evaluations, 0];
    }
    rounds++;
    if (!isLast) calls *= GROWTH;
  }

  const quietCalls = run.evaluations - lastGain;
  const isSettled = hasBudget ? quietCalls >= Math.max(0.25 * run.evaluations, 100 * size) : quietRounds > 0;
  // A batch of the polish is never split, so room is left for one.
  yield* nested(run, local.polish(), { maxEvaluations: run.maxEvaluations - run.evaluations - size * (size + 3) });
  local.collect();
  if (isSettled) return settled(`several methods found nothing lower in the last ${quietCalls} calls`);
  const message = `The search had not settled after ${run.evaluations} evaluations: its last gain came after ${lastGain}. Raise maxEvaluations.`;
  return { status: 'max-evaluations', message };
}
