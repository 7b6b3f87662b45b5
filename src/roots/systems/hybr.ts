// Powell, "A hybrid method for nonlinear equations" (1970): dogleg steps in a trust region, on a Jacobian that
// Broyden's update keeps current.
import { checkedLater, positive, type Rules } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import type { Space } from '../../core/space.ts';
import { DoglegRegion } from './dogleg-region.ts';
import { errorShare, FULL_ACCURACY, RootTest, type RootTolerances } from '../../verify/root.ts';
import { ScaledModel } from './scaled-model.ts';
import { slopeRules, type SlopeOptions } from './jacobian.ts';
import { solution, type Factorization, type Iterate, type Solution, type System, type SystemMethod } from './system.ts';

export interface HybrSettings extends SlopeOptions, RootTolerances {
  scale?: unknown;
  firstStepBound?: number;
}

export const hybrRules: Rules = { ...slopeRules, scale: checkedLater, firstStepBound: positive };

export const hybrMethod: SystemMethod<HybrSettings> = {
  name: 'hybr',
  rules: hybrRules,
  limits: (size) => ({ maxEvaluations: 400 * (size + 1) }),
  solve: solveHybr,
};

const NO_DESCENT =
  'No step lowers the residuals, which are not small: this is a local minimum of their norm, or they jump here.';

function* solveHybr(system: System, start: Iterate, options: HybrSettings): Task<Solution> {
  const test = new RootTest(system, start, options, FULL_ACCURACY);
  const model = new ScaledModel(system, options, readTypicalSizes(options.scale, system.space));
  const region = new DoglegRegion(system, model, start, options.firstStepBound ?? 100);
  const { step } = region;
  let stop;
  while (!stop) {
    if (region.needsJacobian) {
      yield model.at(region.current);
      region.reopen();
    }
    const isFresh = region.propose();
    yield system.equations.values(region.trial.x, region.trial.values);
    const moved = region.review();
    const { current, trial: left } = region;
    if (moved) yield system.report(current);
    if (moved && test.isDue(current, step, errorShare(left.values, current.values, model.weights)))
      stop = yield* test.confirm(current);
    if (stop || !(region.isSlow() || (!moved && isFresh && test.isNegligible(current.x, step)))) continue;
    stop = yield* test.conclude(current, NO_DESCENT);
    if (stop.status !== 'converged' && model.slopes.refine()) {
      stop = undefined;
      region.restart();
    }
  }
  const result = solution(stop, region.current);
  // V8 gives a long life to a function that is assigned straight to a property, and so to all that it holds.
  const factorize = (): Factorization => model.factorize(result.values);
  result.factorize = factorize;
  return result;
}

export function readTypicalSizes(option: unknown, space: Space): Float64Array | undefined {
  if (option === undefined) return undefined;
  const sizes = space.read(option, 'scale');
  sizes.forEach((size, j) => positive(size, `The scale of ${space.label(j)}`));
  return sizes;
}
