// Dembo, Eisenstat and Steihaug's inexact Newton method, over any approximation of the Jacobian.
// Key: `forcing` is η, the fraction of the residual that the linear model may leave.
import { clamp } from '../../core/numbers.ts';
import { count, oneOf, type Rules } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import { allFinite, maxNorm, norm, scale, subtract } from '../../linalg/vector.ts';
import type { JacobianApproximation, JacobianModel } from './approximations/approximation.ts';
import { balancingWeights, weighted } from './balance.ts';
import { JacobianProducts } from './products.ts';
import { NO_PROGRESS, Progress } from './progress.ts';
import { ResidualSearch, type SearchKind } from './residual-search.ts';
import { errorShare, MODEST_ACCURACY, RootTest, type RootTolerances } from '../../verify/root.ts';
import { cloneIterate, solution, type Iterate, type Solution, type System, type SystemMethod } from './system.ts';

/** The options of the inexact Newton loop. */
export interface InexactNewtonOptions {
  /** How a step is shortened. With `none`, only where the residuals are not finite. Default `armijo`. */
  lineSearch?: SearchKind;
  /** Makes this many iterations whatever the tolerances, and only then judges the point. */
  iterations?: number;
}

export interface Settings extends InexactNewtonOptions, RootTolerances {
  /** Set by the default chain for `krylov`: weighs equations whose units stand out. */
  balances?: boolean;
}

const loopRules: Rules = { lineSearch: oneOf(['armijo', 'wolfe', 'none']), iterations: count };

/** The method that runs the loop over an approximation, which `make` builds from the options that `rules` names. */
export function inexactNewtonMethod<Own extends object>(
  name: string,
  rules: Rules,
  make: (options: Own) => JacobianApproximation,
): SystemMethod<Settings & Own> {
  return {
    name,
    rules: { ...rules, ...loopRules },
    limits: (size, { iterations }) => ({
      maxIterations: iterations === undefined ? Math.min(200 * (size + 1), 20000) : Infinity,
    }),
    *solve(system, start, options) {
      const weights = options.balances ? yield* balancingWeights(system, start) : undefined;
      const own = Object.entries(options).filter(([key]) => Object.hasOwn(rules, key));
      return yield* new Loop(system, start, options, make(Object.fromEntries(own) as Own), weights).run();
    },
  };
}

const FIRST_FORCING = 1e-3;
const LOOSEST_FORCING = 0.1;
/** Products from differences have few more digits than this. */
const TIGHTEST_FORCING = 1e-6;
const MOST_RESTARTS = 1;

class Loop {
  private readonly system: System;
  private readonly approximation: JacobianApproximation;
  private readonly iterations: number | undefined;
  private readonly weights: Float64Array | undefined;
  private readonly test: RootTest;
  private readonly products: JacobianProducts;
  private readonly search: ResidualSearch;
  private readonly progress: Progress;
  private readonly step: Float64Array;
  private readonly change: Float64Array;
  private current: Iterate;
  private previous: Iterate;
  private forcing = FIRST_FORCING;

  constructor(
    system: System,
    start: Iterate,
    options: Settings,
    approximation: JacobianApproximation,
    weights?: Float64Array,
  ) {
    this.weights = weights;
    const { followsJacobian = false, differenceStep } = approximation;
    this.system = system;
    this.approximation = approximation;
    this.iterations = options.iterations;
    this.test = new RootTest(system, start, options, MODEST_ACCURACY);
    this.products = new JacobianProducts(system, differenceStep, weights);
    this.search = new ResidualSearch(system, options.lineSearch ?? 'armijo', followsJacobian, weights);
    this.progress = new Progress(start, followsJacobian ? 40 : 200, weights);
    this.step = new Float64Array(start.x.length);
    this.change = new Float64Array(start.x.length);
    this.current = cloneIterate(start);
    this.previous = cloneIterate(start);
  }

  *run(): Task<Solution> {
    if (this.iterations !== undefined) return solution(yield* this.repeat(this.iterations), this.current);
    const { test, progress, step } = this;
    let model = yield* this.begin();
    for (let restarts = 0; ;) {
      const moved = yield* this.advance(model);
      const { current } = this;
      const stop = moved && this.isDue() && (yield* test.confirm(current));
      if (stop) return solution(stop, current);
      // Digits beyond those that the test asks for are not worth their products.
      if (test.neededFall < 1) this.forcing = clamp(test.neededFall / 4, this.forcing, LOOSEST_FORCING);
      const isStuck = progress.note(current, !moved || test.isNegligible(current.x, step, 1e-13));
      if (!isStuck) continue;
      const verdict = yield* test.conclude(progress.best, NO_PROGRESS);
      if (verdict.status === 'converged' || restarts++ >= MOST_RESTARTS) return solution(verdict, progress.best);
      // What the model has learnt may be what holds it back.
      this.current = progress.resume();
      model = yield* this.begin();
    }
  }

  private *repeat(iterations: number): Task<Stop> {
    const model = yield* this.begin();
    let made = 0;
    while (made < iterations && maxNorm(this.current.values) > 0 && (yield* this.advance(model))) made++;
    const stop = made > 0 && this.isDue() && (yield* this.test.confirm(this.current));
    const verdict = stop || (yield* this.test.conclude(this.current, NO_PROGRESS));
    if (verdict.status === 'converged' || made < iterations) return verdict;
    return {
      status: 'max-iterations',
      message: `Made the ${iterations} iterations asked for, which did not reach a root.`,
    };
  }

  private *begin(): Task<JacobianModel> {
    const { x, values } = cloneIterate(this.current);
    const made = this.approximation.start({ x, residuals: values });
    return 'solve' in made ? made : yield* this.products.serve(made, this.current);
  }

  /** Makes one iteration. Returns false when the model gives no step with finite residuals. */
  private *advance(model: JacobianModel): Task<boolean> {
    const { current: from, previous: to, step, change, weights } = this;
    const solving = model.solve(scale(-1, weighted(from.values, weights), change), step, this.forcing);
    if (solving) yield* this.products.serve(solving, from);
    if (!allFinite(step) || maxNorm(step) === 0 || (yield this.search.along(from, step, to)) === 0) return false;
    [this.current, this.previous] = [to, from];
    subtract(to.x, from.x, step);
    subtract(to.values, from.values, change);
    model.update({ x: to.x, residuals: to.values, step, change });
    // Eisenstat and Walker's second choice: the faster the residuals fall, the more an accurate step is worth.
    const fall = norm(weighted(to.values, weights)) / norm(weighted(from.values, weights));
    this.forcing = clamp(0.9 * fall ** 2, TIGHTEST_FORCING, LOOSEST_FORCING);
    yield this.system.report(to);
    return true;
  }

  private isDue(): boolean {
    return this.test.isDue(
      this.current,
      this.step,
      errorShare(this.previous.values, this.current.values, this.weights),
    );
  }
}
