import type { Minimum } from '../core/minimizer.ts';
import { checkedLater, flag, type Rules } from '../core/options.ts';
import type { Job } from '../core/run.ts';
import { constrainedDefault } from './constrained/methods.ts';
import { defaultMethod } from './default.ts';
import { hasConstraints, methodJob, type AnyMinimizer } from './job.ts';
import { sizedForBounds, sizedForConstraints } from './large.ts';
import { maximizing, negatedObjective, negatedOptions } from './maximize.ts';
import { readMethod } from './methods.ts';
import type { MinimizeResult } from './types.ts';

const doorRules: Rules = { method: checkedLater, maximize: flag };
const withConstraints = sizedForConstraints(constrainedDefault);
const withoutConstraints = sizedForBounds(defaultMethod);

/** Checks the input of `minimize`, and builds the job for the method that it names or calls for. */
export function minimizeJob<P>(f: unknown, x0: unknown, options: object): Job<MinimizeResult<P>, Minimum> {
  // Options that are no object are refused with the rest, by the job.
  const given: { method?: unknown; constraints?: unknown; maximize?: unknown } = options ?? {};
  const method = chooseMethod(given);
  if (given.maximize !== true) return methodJob(method, f, x0, options, doorRules);
  return maximizing(methodJob<P>(method, negatedObjective(f), x0, negatedOptions(options), doorRules));
}

/** The method that the options name or call for. */
export function chooseMethod(options: { method?: unknown; constraints?: unknown }): AnyMinimizer {
  if (options.method !== undefined) return readMethod(options.method);
  return hasConstraints(options) ? withConstraints : withoutConstraints;
}
