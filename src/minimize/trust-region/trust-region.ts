import type { Candidate, Minimizer, Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import { callable, checkOptions, type Rules } from '../../core/options.ts';
import { toArray } from '../../core/point.ts';
import type { Request, Task } from '../../core/protocol.ts';
import { wrongType } from '../../core/replies.ts';
import type { Space } from '../../core/space.ts';
import { Gradient } from '../../derivatives/gradient.ts';
import { hessianRules, type HessianOptions } from '../../derivatives/hessian.ts';
import { Convergence, convergenceRules, type ConvergenceOptions } from '../gradient/convergence.ts';
import type { IterationRecord } from '../../parts/history.ts';
import { copyIterate, iterateAt } from '../../parts/iterate.ts';
import type { StoppingRule } from '../../parts/stopping.ts';
import { checkSafeguard } from '../../parts/quasi-newton/hessian-update.ts';
import { checkUpdateName, newtonModel, type TrustRegionModel } from '../../parts/trust-region/models.ts';
import { classicRadius, type RadiusRule, type TrustRegionTrial } from '../../parts/trust-region/radius.ts';
import { Region, regionRules, type RegionSettings } from '../../parts/trust-region/region.ts';
import { ScaledModel } from '../../parts/trust-region/scaled-model.ts';
import { steihaugStep } from '../../parts/trust-region/steihaug.ts';
import type { Subproblem } from '../../parts/trust-region/subproblem.ts';

/** The parts of a trust-region method. */
export interface TrustRegionParts {
  /** Where second derivatives come from. Default `newtonModel()`. */
  model?: TrustRegionModel;
  /** How a step is found within the region. Default `steihaugStep()`. */
  subproblem?: Subproblem;
  /** How the radius changes. Default `classicRadius()`. */
  radius?: RadiusRule;
  /** When to stop. By default, when the convergence test passes. */
  stop?: StoppingRule;
  /** Sees all that each iteration computed. */
  record?: (entry: TrustRegionRecord) => void;
}

/** All that an iteration of `trustRegion` computed. */
export interface TrustRegionRecord extends IterationRecord {
  /** The move that was made. */
  step: number[];
  /** Each point that was tried, in order. The last was taken. */
  trials: (TrustRegionTrial & { x: number[] })[];
}

type Recipe = TrustRegionParts & { subproblem: Subproblem };

/** The options that a trust-region method reads. */
export type TrustRegionRunOptions = ConvergenceOptions & HessianOptions & RegionSettings;

/**
 * Makes a method for `minimize` from a quadratic model, a way to minimize it within a region, and a rule for the radius.
 *
 * @example
 * const method = trustRegion({ model: quasiNewtonModel('sr1'), subproblem: exactStep(), radius: smoothRadius() });
 * minimize(rosenbrock, [-1.2, 1], { method }).x; // [1, 1]
 */
export function trustRegion(parts: TrustRegionParts & { name?: string } = {}): Minimizer<TrustRegionRunOptions> {
  checkOptions(parts, 'trustRegion', {
    model: callable,
    subproblem: (value, name) => {
      if (typeof (value as Subproblem | null)?.create === 'function') return;
      throw wrongType(name, 'an object with create, such as exactStep() returns', value);
    },
    radius: callable,
    stop: callable,
    record: callable,
    name: (value, name) => {
      if (typeof value !== 'string') throw wrongType(name, 'a string', value);
    },
  });
  const recipe = { ...parts, subproblem: parts.subproblem ?? steihaugStep() };
  return trustRegionMethod(parts.name ?? 'trust-region', {}, () => recipe);
}

/** A trust-region method whose parts may depend on options of its own, which `rules` check. */
export function trustRegionMethod<Own = unknown>(
  name: string,
  rules: Rules,
  partsFor: (options: Own) => Recipe,
): Minimizer<TrustRegionRunOptions & Own> {
  const hessian: Rules[string] = (value, what) => (typeof value === 'string' ? checkUpdateName : callable)(value, what);
  return {
    name,
    rules: { ...convergenceRules, ...hessianRules, ...regionRules, ...rules, hessian, safeguard: checkSafeguard },
    honoursBounds: false,
    limits: (size) => ({ maxIterations: Math.max(2000, Math.min(200 * size, 15_000)) }),
    solve: (objective, start, options) => solve(objective, start, options, partsFor(options)),
  };
}

function* solve(objective: Objective, start: Candidate, options: TrustRegionRunOptions, parts: Recipe): Task<Minimum> {
  const { model: makeCurvature = newtonModel(), subproblem, radius: rule = classicRadius(), record } = parts;
  const { space, run } = objective;
  const current = iterateAt(start);
  const gradient = new Gradient(objective, options);
  const convergence = new Convergence(objective, gradient, current, options, parts.stop !== undefined);
  let stop = yield* convergence.begin(current);
  if (stop) return Object.assign(current, stop);

  const curvature = makeCurvature(objective, gradient, options);
  if (curvature.isExact) convergence.useHessian((out) => curvature.matrix(current, out) as Request);
  const model = new ScaledModel(curvature, current, subproblem.needsMatrix, run.method);
  const solver = subproblem.create(space.size);
  const region = new Region(
    { objective, gradient, model, solver, rule, isExact: curvature.isExact, keepsPoints: record !== undefined },
    current,
    options,
  );
  const details = () => ({ gradient: space.vector(current.gradient) });
  for (let iteration = 1; !stop;) {
    if (!(yield region.search())) {
      region.reopen();
      if (!curvature.forget?.()) stop = yield* convergence.check(current, true);
      continue;
    }
    const { reached } = region;
    record?.(entryOf(space, iteration, region));
    const isRuleMet = parts.stop?.({ iteration, ...reached, previousX: current.x, previousValue: current.value });
    model.learn(reached);
    copyIterate(reached, current);
    iteration++;
    yield objective.report(current.x, current.value, details);
    const isDue = convergence.isDue(current);
    if (isRuleMet) stop = yield* convergence.judge(current);
    else if (isDue) stop = yield* convergence.check(current, false);
  }
  return Object.assign(current, stop);
}

function entryOf(space: Space, iteration: number, { reached, step, trials, points }: Region): TrustRegionRecord {
  return {
    iteration,
    x: toArray(space.expand(reached.x)),
    value: reached.value,
    gradient: toArray(space.pad(reached.gradient)),
    step: toArray(space.pad(step)),
    trials: trials.map((trial, k) => ({ ...trial, x: toArray(space.expand(points[k])) })),
  };
}
