import { choose } from '../../core/options.ts';
import type { Job } from '../../core/run.ts';
import type { JacobianApproximation } from './approximations/approximation.ts';
import { defaultMethod } from './chain.ts';
import { dfSaneMethod } from './df-sane.ts';
import { hybrMethod } from './hybr.ts';
import * as inexact from './inexact-methods.ts';
import { inexactNewtonMethod } from './inexact-newton.ts';
import { systemJob } from './job.ts';
import { lmRootMethod } from './lm.ts';
import { newtonMethod } from './newton.ts';
import type { Solution, SystemMethod } from './system.ts';
import type { RootMethod, RootResult } from './types.ts';

const methods: Record<RootMethod, SystemMethod> = {
  hybr: hybrMethod,
  lm: lmRootMethod,
  newton: newtonMethod,
  krylov: inexact.krylovMethod,
  broyden1: inexact.broyden1Method,
  broyden2: inexact.broyden2Method,
  anderson: inexact.andersonMethod,
  diagbroyden: inexact.diagBroydenMethod,
  linearmixing: inexact.linearMixingMethod,
  excitingmixing: inexact.excitingMixingMethod,
  'df-sane': dfSaneMethod,
};

/** The job behind the three interfaces of `root`. */
export function rootJob<P>(f: unknown, x0: unknown, options: { method?: unknown }): Job<RootResult<P>, Solution> {
  const method = chooseMethod(options?.method);
  return systemJob(method, f, x0, options, method === defaultMethod ? 'root' : `root with method "${method.name}"`);
}

function chooseMethod(choice: unknown): SystemMethod {
  if (choice === undefined) return defaultMethod;
  const approximation = choice as JacobianApproximation | null;
  if (typeof approximation?.start !== 'function') return choose(methods, choice, 'method');
  return inexactNewtonMethod(approximation.name, {}, () => approximation);
}
