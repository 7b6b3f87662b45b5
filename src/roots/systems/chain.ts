// The default of `root`: methods that fail in different ways, one after another, and then from other starts.
import { Allowance } from '../../core/allowance.ts';
import type { Task } from '../../core/protocol.ts';
import { Random } from '../../core/random.ts';
import { Stage } from '../../core/stage.ts';
import { hasJacobian } from '../../derivatives/jacobian.ts';
import { MOST_DENSE_VARIABLES } from '../../derivatives/sparse-jacobian.ts';
import { linearSolverRules } from '../../least-squares/options.ts';
import { allFinite, norm } from '../../linalg/vector.ts';
import { dfSaneMethod } from './df-sane.ts';
import { hybrMethod, type HybrSettings } from './hybr.ts';
import { andersonMethod, krylovMethod } from './inexact-methods.ts';
import { lmRootMethod } from './lm.ts';
import { newtonMethod } from './newton.ts';
import { slopeRules } from './jacobian.ts';
import { sparseSlopes } from './sparse-model.ts';
import {
  cloneIterate,
  isSettled,
  solution,
  type Iterate,
  type Solution,
  type System,
  type SystemMethod,
} from './system.ts';

type Settings = HybrSettings & { seed?: number };

/** A method, the options that it gets besides the caller's, and the most iterations that it may make. */
interface Link {
  method: SystemMethod;
  maxIterations: number;
  own?: object;
  /** What it may spend without progress, as a multiple of the first attempt's cost. */
  share?: number;
}

export const defaultMethod: SystemMethod<Settings> = {
  name: 'auto',
  rules: { ...slopeRules, ...linearSolverRules },
  takesAnyShape: true,
  limits: () => ({}),
  solve: solveByChain,
};

/** Above these sizes no dense matrix is formed. */
const LARGEST_DENSE = 400;
const LARGEST_WITH_JACOBIAN = 1500;
/** As multiples of the first attempt's cost: what one retry may spend without progress, and what all may together. */
const USUAL_SHARE = 1;
const LONG_SHARE = 3;
const SQUARE_RETRIES = 8;
const OBLONG_RETRIES = 2;
const SIZEABLE = 50;
/** Above this size, the factor for a grid in three dimensions costs far more than Krylov's method. */
const LARGEST_FACTORED_FIRST = 20_000;

/** About what it costs, in calls, to find a sparsity pattern and to factor with it. */
const krylovAllowance = (size: number): number => Math.max(300, 8 * Math.sqrt(size));

function* solveByChain(system: System, start: Iterate, options: Settings): Task<Solution> {
  const { size } = system.space;
  const isSquare = system.equations.outputs === size;
  let links = !isSquare ? oblongLinks() : isLarge(system, options) ? largeLinks() : denseLinks(size);
  if (isSquare && options.linearSolver) links = options.linearSolver === 'qr' ? denseLinks(size) : sparseLinks();
  else if (isSquare && size > MOST_DENSE_VARIABLES) {
    const isKnown = hasJacobian(system.equations, options) || (options.band ?? options.sparsity) !== undefined;
    if (isKnown ? size > LARGEST_FACTORED_FIRST && !options.band : isLarge(system, options)) {
      // A well-conditioned system is solved sooner without a matrix.
      const stage = prepare(system, links[0], start, options, () => system.run.evaluations > krylovAllowance(size));
      yield stage.task;
      if (stage.outcome && isSettled(stage.outcome)) return stage.outcome;
    }
    if ((isKnown || isLarge(system, options)) && (yield* sparseSlopes(system, options))) {
      links = [...sparseLinks(), ...links.filter(({ method }) => method !== newtonMethod && method !== lmRootMethod)];
    }
  }
  // Where there is no root, Levenberg-Marquardt crawls: its model lacks the curvature that large residuals bring.
  const { best } = system.equations;
  const isCrawling = isSquare ? undefined : new Allowance(system.run, size).limit(OBLONG_RETRIES, () => best.value);
  const first = prepare(system, links[0], start, options, isCrawling);
  yield first.task;
  if (first.outcome && isSettled(first.outcome)) return first.outcome;
  return yield* searchFurther(system, links, first.outcome, options);
}

/** The other methods, then other starts, and at last the way down from the best point. */
function* searchFurther(system: System, links: Link[], first: Solution | undefined, options: Settings): Task<Solution> {
  const { size } = system.space;
  const { outputs, best } = system.equations;
  const allowance = new Allowance(system.run, size);
  const limit = (multiple: number) => allowance.limit(multiple, () => best.value);
  const attempt = (link: Link, start: Iterate): Stage<Solution> => {
    const [isOver, isImpatient] = [limit(link.share ?? USUAL_SHARE), patience(system, options)];
    return prepare(system, link, start, options, () => isImpatient?.() || isOver());
  };
  const isSpent = limit(outputs === size ? SQUARE_RETRIES : OBLONG_RETRIES);
  for (const link of links.slice(1)) {
    const stage = attempt(link, system.origin);
    yield stage.task;
    if (stage.outcome && isSettled(stage.outcome)) return stage.outcome;
  }

  const isMatrixFree = isLarge(system, options);
  // The effort falls with the size, as each start costs more and is less likely to be a lucky one.
  const mostRestarts = isMatrixFree
    ? 0
    : Math.floor(Math.min(outputs === size ? 60 : 12, 1200 / Math.max(size, outputs, size ** 2 / 150)));
  const random = new Random(options.seed);
  let restarts = 0;
  for (; restarts < mostRestarts && !isSpent(); restarts++) {
    const start = cloneIterate(system.origin);
    scatterStart(system, start.x, restarts, random);
    if (!allFinite(start.x) || (yield system.equations.values(start.x, start.values)) === Infinity) continue;
    const link = links[restarts % Math.min(links.length, 3)];
    const stage = attempt({ ...link, maxIterations: link.maxIterations / 4, share: USUAL_SHARE }, start);
    yield stage.task;
    if (stage.outcome && isSettled(stage.outcome)) return stage.outcome;
  }

  // What remains may be slow, steady progress that a link's budget cut short.
  const closing = isMatrixFree ? links[0] : links[links.length - 1];
  const own = closing.method === lmRootMethod && outputs !== size ? { isUnweighted: true } : closing.own;
  const last = attempt({ ...closing, own, share: LONG_SHARE }, cloneIterate(system.best));
  yield last.task;
  if (last.outcome && isSettled(last.outcome)) return last.outcome;
  const effort =
    restarts > 0 ? `from the initial guess or from ${restarts} other${restarts > 1 ? 's' : ''}` : 'by several methods';
  const cause = (last.outcome ?? first)?.message ?? 'The residuals have all but stopped falling.';
  const offer = restarts < mostRestarts ? ' With maxEvaluations, more initial guesses are tried.' : '';
  return solution({ status: 'stalled', message: `No root was found ${effort}. ${cause}${offer}` }, system.best);
}

function prepare(
  system: System,
  { method, maxIterations, own }: Link,
  start: Iterate,
  options: Settings,
  isSpent = patience(system, options),
): Stage<Solution> {
  system.run.method = method.name;
  const settings = own ? { ...options, ...own } : options;
  return new Stage(method.solve(system, start, settings as never), maxIterations, isSpent);
}

/** On a sizeable dense system each Jacobian is expensive, so a method gets only a few that do not cut the residuals. */
function patience(system: System, options: Settings): (() => boolean) | undefined {
  const { run, space } = system;
  if (space.size < SIZEABLE || isLarge(system, options) || options.band || options.sparsity || system.sparse?.source)
    return undefined;
  const jacobians = (): number => run.evaluations / space.size + run.gradientEvaluations;
  let [least, since] = [Infinity, jacobians()];
  return () => {
    const size = norm(system.reported.values);
    if (size < 0.8 * least) [least, since] = [size, jacobians()];
    return jacobians() - since > Math.max(4, 2000 / space.size);
  };
}

function isLarge({ space, equations }: System, options: Settings): boolean {
  return space.size > (hasJacobian(equations, options) ? LARGEST_WITH_JACOBIAN : LARGEST_DENSE);
}

function denseLinks(size: number): Link[] {
  const maxIterations = Math.min(200, Math.max(20, 5000 / size));
  return [
    { method: hybrMethod, maxIterations: 600 },
    { method: newtonMethod, maxIterations },
    // Full steps can leap the ridge around a local minimum of the residuals.
    { method: newtonMethod, maxIterations, own: { lineSearch: 'none' }, share: LONG_SHARE },
    { method: lmRootMethod, maxIterations },
  ];
}

function oblongLinks(): Link[] {
  return [{ method: lmRootMethod, maxIterations: 400 }];
}

function sparseLinks(): Link[] {
  return [
    { method: newtonMethod, maxIterations: 100 },
    { method: lmRootMethod, maxIterations: 200 },
    { method: newtonMethod, maxIterations: 50, own: { lineSearch: 'none' } },
  ];
}

function largeLinks(): Link[] {
  return [
    { method: krylovMethod, maxIterations: 1000, own: { balances: true } },
    { method: andersonMethod, maxIterations: 1000 },
    { method: dfSaneMethod, maxIterations: 2000 },
  ];
}

/** Moves a copy of the start at random: near, far, or towards zero, since a far start says little of the root's size. */
function scatterStart({ space, best }: System, x: Float64Array, restart: number, random: Random): void {
  const { lower, upper } = space;
  const centre = restart % 4 === 1 ? best.x : space.start;
  const spread = 10 ** ((1 + restart / 20) * random.uniform() - 1);
  const shrinkage = restart % 4 === 3 ? 10 ** (-(1 + restart / 10) * random.uniform()) : 1;
  for (let j = 0; j < x.length; j++) {
    const width = upper[j] - lower[j];
    const size = Math.max(Math.abs(space.start[j]), Math.abs(centre[j])) || 1;
    x[j] = shrinkage * (centre[j] + 3 * spread * size * random.normal());
    if (width < Infinity && (restart % 2 === 0 || x[j] < lower[j] || x[j] > upper[j])) {
      x[j] = lower[j] + width * random.uniform();
    } else if (x[j] < lower[j]) x[j] = 2 * lower[j] - x[j];
    else if (x[j] > upper[j]) x[j] = 2 * upper[j] - x[j];
  }
}
