import { Allowance } from '../core/allowance.ts';
import type { Candidate, Minimizer, Minimum } from '../core/minimizer.ts';
import type { Objective } from '../core/objective.ts';
import type { Task } from '../core/protocol.ts';
import type { Limits } from '../core/run.ts';
import { hessianRules } from '../derivatives/hessian.ts';
import { SLIGHT_GAIN } from '../verify/thresholds.ts';
import { convergenceRules } from './gradient/convergence.ts';
import type { DescentRunOptions } from './gradient/descent.ts';
import { bfgsMethod } from './gradient/methods.ts';
import { QuadraticSteps } from './gradient/quadratic-steps.ts';
import { nelderMeadMethod } from './derivative-free/nelder-mead.ts';
import { ralgMethod } from './derivative-free/ralg.ts';
import type { AnyMinimizer } from './job.ts';
import { lbfgsbMethod } from './bounded/l-bfgs-b.ts';
import { tncMethod } from './bounded/tnc.ts';
import { trustExactMethod } from './trust-region/methods.ts';
import { hasGradient, hasLimits, runStage, type Budget } from './stage.ts';

type Options = DescentRunOptions & Limits;

/** From this many variables on, a supplied gradient takes the place of line searches where the objective is quadratic. */
const SEVERAL = 10;
/** Up to this many, a Hessian from differences and a simplex are affordable. */
const FEW = 30;
/** Up to this many, an iteration of BFGS costs about what one of L-BFGS-B does. */
const DENSE = 100;
/** Up to this many, the r-algorithm's dense matrix is affordable. */
const ROUGH = 200;
/** Up to this many, BFGS takes over where L-BFGS-B has needed more iterations than BFGS needs on any quadratic. */
const DENSE_IF_SLOW = 500;

/** What another path may cost after the first has ended on a plateau, as a multiple of that. */
const PLATEAU_RETRY = 4;

const defaultRules = () => ({ ...convergenceRules, ...hessianRules });

/** What `minimize` runs when it is given neither a method nor constraints. */
export const defaultMethod: Minimizer<Options> = {
  name: 'minimize',
  rules: defaultRules(),
  honoursBounds: true,
  limits: () => ({}),
  solve,
};

function* solve(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { run, space } = objective;
  const [first, ...others] = methodsFor(objective, options);
  const budgetOf = (method: AnyMinimizer): Budget =>
    hasLimits(options) && method === others.at(-1) ? {} : method.limits(space.size);
  const isQuick = space.size >= SEVERAL && hasGradient(objective, options);
  const quick = isQuick ? { ...options, quadraticSteps: QuadraticSteps } : options;
  let minimum = yield* runStage(first, objective, start, quick, budgetOf(first));
  const later = options.checkDerivatives ? { ...quick, checkDerivatives: false } : quick;

  if (isOnPlateau(minimum) && minimum.value < start.value) {
    // A long early step can overshoot onto a plateau. Another method takes another path.
    const maxEvaluations = new Allowance(run, space.size).evaluations(PLATEAU_RETRY);
    const other = yield* runStage(others[0], objective, start, later, { ...budgetOf(others[0]), maxEvaluations });
    if (other.value < minimum.value && !(other.status === 'max-evaluations' && isLevel(other, minimum, start)))
      minimum = other;
    else run.method = first.name;
  }
  for (const method of others) {
    if (!isWorthResuming(minimum)) break;
    const { x, value } = objective.best;
    minimum = yield* runStage(method, objective, { x: x.slice(), value }, later, budgetOf(method));
  }
  return minimum;
}

/** The method to start with, and then those to fall back on. */
function methodsFor({ space, bundle }: Objective, options: Options): AnyMinimizer[] {
  const { size, bounded } = space;
  const forKinks = size <= FEW ? [ralgMethod, nelderMeadMethod] : size <= ROUGH ? [ralgMethod] : [];
  const rough = forKinks.filter((method) => method.honoursBounds || !bounded);
  if (bounded || size > DENSE_IF_SLOW) return [lbfgsbMethod, tncMethod, ...rough];
  if (size <= ROUGH && (options.hessian ?? bundle.hessian)) return [trustExactMethod, bfgsMethod, ...rough];
  if (size > DENSE) {
    const budget: Budget = { maxIterations: size, maxGradients: 7 * size };
    return [{ ...lbfgsbMethod, limits: () => budget }, bfgsMethod, tncMethod, ...rough];
  }
  return [bfgsMethod, size <= FEW ? trustExactMethod : tncMethod, ...rough];
}

/** Whether two points lie on one plateau, as far as the fall from the start can tell. */
function isLevel(one: Candidate, other: Candidate, start: Candidate): boolean {
  return Math.abs(one.value - other.value) <= SLIGHT_GAIN * (start.value - other.value);
}

function isOnPlateau({ cause }: Minimum): boolean {
  return cause === 'flat' || cause === 'asymptote' || cause === 'plateau';
}

/** Another method cannot help against a wrong gradient, on a plateau, or where there is no minimum. */
function isWorthResuming(minimum: Minimum): boolean {
  const { status, cause } = minimum;
  if (status === 'stalled') return cause !== 'wrong-gradient' && !isOnPlateau(minimum);
  return status !== 'converged' && status !== 'unbounded';
}
