import type { Candidate, Minimum } from '../core/minimizer.ts';
import type { Objective } from '../core/objective.ts';
import { checkOptions, count, positiveCount, toleranceRules, type Rules, type Tolerances } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import type { Task } from '../core/protocol.ts';
import type { Limits } from '../core/run.ts';
import type { AnyMinimizer } from './job.ts';
import { negatedOptions } from './maximize.ts';
import { readMethod, type ComposedMethod, type MethodChoice, type MinimizeMethodName } from './methods.ts';
import { hasLimits, runStage } from './stage.ts';

/** A method by name, one built from parts, or either with options and limits of its own. */
export type Stage<P = AnyPoint> = MinimizeMethodName | ComposedMethod | (MethodChoice<P> & Tolerances & Limits);

interface ReadStage {
  method: AnyMinimizer;
  own: Limits;
}

const limitRules: Rules = { maxIterations: count, maxEvaluations: positiveCount };

/**
 * Makes a method that runs each stage from where the one before it ended. The last stage decides on success.
 *
 * @example
 * minimize(rosenbrock, [-1.2, 1], { method: chain({ method: 'nelder-mead', maxIterations: 30 }, 'bfgs') });
 */
export function chain<P = AnyPoint>(...stages: [Stage<P>, ...Stage<P>[]]): ComposedMethod {
  if (stages.length === 0) throw new RangeError('chain needs at least one method.');
  const read = stages.map(readStage);
  const methods = read.map(({ method }) => method);
  return {
    name: `chain(${methods.map(({ name }) => name).join(', ')})`,
    rules: methods.reduce((all, { rules }) => ({ ...all, ...rules }), {}),
    honoursBounds: methods.every((method) => method.honoursBounds),
    honoursConstraints: methods.every((method) => method.honoursConstraints),
    limits: () => ({}),
    solve: (objective, start, options) => runInTurn(read, objective, start, options),
  };
}

export function readStage(stage: unknown): ReadStage {
  if (typeof stage !== 'object' || stage === null || !('method' in stage))
    return { method: readMethod(stage), own: {} };
  const { method: given, ...own } = stage;
  const method = readMethod(given);
  checkOptions(own, method.name, method.rules, toleranceRules, limitRules);
  return { method, own: Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined)) };
}

function* runInTurn(
  stages: readonly ReadStage[],
  objective: Objective,
  start: Candidate,
  options: Limits & { maximize?: boolean },
): Task<Minimum> {
  let from = start;
  for (let k = 0; ; k++) {
    const { method, own } = stages[k];
    const isLast = k === stages.length - 1;
    const budget = hasLimits(own) ? own : isLast && hasLimits(options) ? {} : method.limits(objective.space.size);
    const settings = { ...options, ...(options.maximize ? negatedOptions(own) : own) };
    const minimum = yield* runStage(method, objective, from, settings, budget);
    if (isLast) return minimum;
    from = { x: minimum.x, value: minimum.value };
  }
}
