import type { Candidate, Minimizer, Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import { callable, type Rules } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { Gradient } from '../../derivatives/gradient.ts';
import { hessianRules, type HessianOptions } from '../../derivatives/hessian.ts';
import { Convergence, convergenceRules, type ConvergenceOptions } from '../convergence.ts';
import { iterateAt } from '../iterate.ts';
import { checkUpdateName, newtonModel, type TrustRegionModel } from './models.ts';
import { classicRadius, type RadiusRule } from './radius.ts';
import { Region, regionRules, type RegionSettings } from './region.ts';
import { ScaledModel } from './scaled-model.ts';
import type { Subproblem } from './subproblem.ts';

/** The parts of a trust-region method. */
export interface TrustRegionParts {
  /** Where second derivatives come from. Default `newtonModel()`. */
  model?: TrustRegionModel;
  /** How a step is found within the region. */
  subproblem: Subproblem;
  /** How the radius changes. Default `classicRadius()`. */
  radius?: RadiusRule;
}

/** The options that a trust-region method reads. */
export type TrustRegionRunOptions = ConvergenceOptions & HessianOptions & RegionSettings;

/** A trust-region method whose parts may depend on options of its own, which `rules` check. */
export function trustRegionMethod<Own = unknown>(
  name: string,
  rules: Rules,
  partsFor: (options: Own) => TrustRegionParts,
): Minimizer<TrustRegionRunOptions & Own> {
  const hessian: Rules[string] = (value, what) => (typeof value === 'string' ? checkUpdateName : callable)(value, what);
  return {
    name,
    rules: { ...convergenceRules, ...hessianRules, ...regionRules, ...rules, hessian },
    honoursBounds: false,
    limits: (size) => ({ maxIterations: Math.max(2000, Math.min(200 * size, 15_000)) }),
    solve: (objective, start, options) => solve(objective, start, options, partsFor(options)),
  };
}

function* solve(
  objective: Objective,
  start: Candidate,
  options: TrustRegionRunOptions,
  parts: TrustRegionParts,
): Task<Minimum> {
  const { model: makeCurvature = newtonModel(), subproblem, radius: rule = classicRadius() } = parts;
  const { space, run } = objective;
  const current = iterateAt(start);
  const gradient = new Gradient(objective, options);
  const convergence = new Convergence(objective, gradient, options);
  let stop = yield* convergence.begin(current);
  if (stop) return Object.assign(current, stop);

  const curvature = makeCurvature(objective, gradient, options);
  const model = new ScaledModel(curvature, current, subproblem.needsMatrix, run.method);
  const region = new Region(
    { objective, gradient, model, solver: subproblem.create(space.size), rule },
    current,
    options,
  );
  const details = () => ({ gradient: space.vector(current.gradient) });
  while (!stop) {
    if (yield region.advance()) {
      yield objective.report(current.x, current.value, details);
      if (convergence.isDue(current)) stop = yield* convergence.check(current, false);
      continue;
    }
    region.reopen();
    if (gradient.refine()) yield gradient.at(current.x, current.value, current.gradient);
    else if (!curvature.forget?.()) stop = yield* convergence.check(current, true);
  }
  return Object.assign(current, stop);
}
