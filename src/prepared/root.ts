import { solve } from '../core/drive-sync.ts';
import { defaultMethod } from '../roots/systems/chain.ts';
import type { KeptJacobian } from '../roots/systems/jacobian.ts';
import { systemJob } from '../roots/systems/job.ts';
import { rootJob } from '../roots/systems/root.ts';
import { InitialGuess } from './guess.ts';
import type { Engine, Problem } from './solver.ts';

export function rootEngine({ f, x0, options }: Problem): Engine {
  rootJob(f, x0, options);
  const guess = new InitialGuess(x0);
  const kept: KeptJacobian = { columns: undefined, isOnOffer: false };
  const method: typeof defaultMethod = {
    ...defaultMethod,
    solve: (system, start, settings) => defaultMethod.solve(system, start, { ...settings, kept }),
  };
  /** The solves since the last that began with a Jacobian of its own, that one included, and their evaluations. */
  let [solves, evaluations] = [0, 0];
  /** A solve that follows no success may have taken its Jacobian far from the root. */
  let followsSuccess = false;
  return {
    solve(start, bounds) {
      const x = guess.point(start);
      if (options.method !== undefined) return guess.record(solve(rootJob(f, x, options)));
      // New bounds may fix other variables.
      if (bounds !== undefined) kept.columns = undefined;
      const isWarm = (kept.isOnOffer = kept.columns !== undefined);
      const result = solve(systemJob(method, f, x, options, 'root'));
      if (!isWarm) solves = evaluations = 0;
      evaluations += result.evaluations;
      // As the Jacobian ages, solves cost more. The mean is least if it is renewed when they begin to raise that.
      const isStale = result.evaluations > evaluations / ++solves;
      if (isStale || !result.success || !followsSuccess) kept.columns = undefined;
      followsSuccess = result.success;
      return guess.record(result);
    },
  };
}
