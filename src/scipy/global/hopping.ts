import type { Minimum } from '../../core/minimizer.ts';
import { callable, count, nonNegative, positive, positiveCount } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import type { Random } from '../../core/random.ts';
import { hoppingMethod } from '../../global/hopping.ts';
import { startJob } from '../../global/job.ts';
import type { GlobalState, SampledPoint } from '../../global/types.ts';
import type { AnyMinimizer } from '../../minimize/job.ts';
import { readMethod } from '../../minimize/methods.ts';
import { atLeast1d, numeric, readArray, type Numbers } from '../arrays.ts';
import { asksToStop } from '../calls.ts';
import { own, ownFlag, renamed, table, translate, type Given, type Keywords, type Settings } from '../keywords.ts';
import { minimize, type Objective } from '../minimize/minimize.ts';
import type { MinimizeResult } from '../minimize/types.ts';
import { solveCounting } from '../results.ts';
import { readLocal } from './local.ts';
import { globalKeywords, type GlobalResult } from './search.ts';

type Step = ((x: number[]) => Numbers) & { stepsize?: number };
type Test = (hop: { f_new: number; x_new: number[]; f_old: number; x_old: number[] }) => boolean | 'force accept';

const hoppingKeywords = table(() => ({
  ...globalKeywords,
  niter: renamed('hops', count),
  T: renamed('temperature', nonNegative),
  stepsize: renamed('stepSize', positive),
  take_step: own<Step>('a step of your own, whose property stepsize is adjusted', callable),
  accept_test: own<Test>('a further test of each hop', callable),
  callback: own<(x: number[], f: number, accept: boolean) => unknown>('sees each minimum', callable),
  interval: renamed('adjustmentInterval', positiveCount),
  disp: ownFlag('prints each hop'),
  niter_success: renamed('patience', positiveCount),
  target_accept_rate: renamed('targetAcceptance'),
  stepwise_factor: renamed('adjustmentFactor'),
}));

const DEFAULTS = { hops: 100, temperature: 1, stepSize: 0.5, adjustmentInterval: 50, adjustmentFactor: 0.9 };

/** What `basinhopping` returns. As in SciPy, it succeeds if the local search at its answer does. */
export interface BasinHoppingResult extends Omit<GlobalResult, 'message'> {
  message: string[];
  njev: number;
  /** Local searches that did not converge. */
  minimization_failures: number;
  /** A last local search, from the lowest minimum. */
  lowest_optimization_result: MinimizeResult;
}

/**
 * Searches for the global minimum by random steps, each followed by a local search.
 *
 * @example
 * basinhopping(([x]) => Math.cos(14.5 * x - 0.3) + (x + 0.2) * x, [1], { niter: 200 }).x; // [-0.195]
 */
export function basinhopping<X extends Numbers>(
  func: Objective<X, never[]>,
  x0: X,
  keywords: Keywords<typeof hoppingKeywords> = {},
): BasinHoppingResult {
  const settings = { ...DEFAULTS, ...translate('basinhopping', keywords, hoppingKeywords) };
  const kwargs = keywords.minimizer_kwargs ?? {};
  const { problem, settings: local } = readLocal(func, x0, kwargs);
  const walk = new Walk(keywords, local.polish as Settings);
  const options = { ...settings, ...local, ...walk.settings(), bounds: problem.bounds };
  const found = solveCounting(startJob<number[]>(hoppingMethod, problem.f, problem.x0, options));

  const lowest = minimize(
    func as never,
    (keywords.accept_test && walk.lowest?.x) || found.x,
    kwargs as never,
  ) as MinimizeResult;
  // A method of the caller's own need return no more than x and fun.
  const { success = true, nfev = 0, njev = 0 }: Partial<MinimizeResult & { njev: number }> = lowest;
  const hasSettled = found.success || found.status === 'stopped';
  return {
    x: readArray(lowest.x, 'x'),
    fun: lowest.fun,
    success: hasSettled && success,
    message: hasSettled && !success ? [found.message, lowest.message] : [found.message],
    nit: found.iterations,
    nfev: found.evaluations + nfev,
    njev: found.gradientEvaluations + njev,
    minimization_failures: walk.failures,
    lowest_optimization_result: lowest,
  };
}

/** The hooks through which SciPy's functions take part in nadir's walk. */
class Walk {
  failures = 0;
  /** The lowest minimum that was accepted. To SciPy, a refused one is no answer. */
  lowest: SampledPoint<number[]> | undefined = undefined;
  private readonly given: Given<typeof hoppingKeywords>;
  private readonly polish: Settings;
  private wantsToStop = false;

  constructor(given: Given<typeof hoppingKeywords>, polish: Settings) {
    this.given = given;
    this.polish = polish;
  }

  settings(): Settings {
    const { take_step: step } = this.given;
    const method = readMethod(this.polish.method);
    const counted: AnyMinimizer = { ...method, solve: (...values) => this.count(method.solve(...values)) };
    const firstSize = step?.stepsize;
    const takeStep = (x: number[], _: Random, scale: number): unknown => {
      if (step && firstSize !== undefined) step.stepsize = firstSize * scale;
      return atLeast1d(step?.(numeric(x)));
    };
    return {
      polish: { ...this.polish, method: counted },
      step: step ? takeStep : undefined,
      accept: this.judge.bind(this),
      callback: this.see.bind(this),
    };
  }

  private *count(solver: Task<Minimum>): Task<Minimum> {
    // A search that runs out of iterations is never resumed.
    this.failures++;
    const minimum = yield* solver;
    if (minimum.status === 'converged') this.failures--;
    return minimum;
  }

  private judge(trial: SampledPoint<number[]>, current: SampledPoint<number[]>): boolean | undefined {
    if (!this.lowest) this.wantsToStop = this.show(0, { ...current, accepted: true });
    const hop = { f_new: trial.value, x_new: trial.x, f_old: current.value, x_old: current.x };
    const verdict = this.given.accept_test ? this.given.accept_test(hop) : true;
    if (verdict === undefined) throw new RangeError('accept_test must return true, false or "force accept".');
    return verdict === 'force accept' ? true : verdict ? undefined : false;
  }

  private see({ iteration, hop }: GlobalState<number[]>): boolean {
    return this.wantsToStop || (hop !== undefined && this.show(iteration, hop));
  }

  private show(iteration: number, { x, value, accepted }: SampledPoint<number[]> & { accepted: boolean }): boolean {
    if (accepted && !(this.lowest && this.lowest.value <= value)) this.lowest = { x: x.slice(), value };
    if (this.given.disp) console.log(`basinhopping step ${iteration}: f ${value}, accepted ${accepted}`);
    return asksToStop(this.given.callback, numeric(x.slice()), value, accepted);
  }
}
