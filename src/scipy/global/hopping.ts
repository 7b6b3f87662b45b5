import { callable, count, nonNegative, numberThat, positive, positiveCount } from '../../core/options.ts';
import type { Random } from '../../core/random.ts';
import { hoppingMethod, hopUnpolished } from '../../global/hopping.ts';
import { startJob } from '../../global/job.ts';
import type { GlobalState, SampledPoint } from '../../global/types.ts';
import { atLeast1d, numeric, readArray, type Numbers } from '../arrays.ts';
import { asksToStop } from '../calls.ts';
import { keyword, own, ownFlag, renamed, table, type Given, type Keywords, type Settings } from '../keywords.ts';
import { minimize, type Objective } from '../minimize/minimize.ts';
import type { MinimizeResult } from '../minimize/types.ts';
import { solveCounting } from '../results.ts';
import { readLocal, type LocalResult } from './local.ts';
import { globalKeywords, translateSeeded, type GlobalResult } from './search.ts';

type Step = ((x: number[]) => Numbers) & { stepsize?: number };
type Test = (hop: { f_new: number; x_new: number[]; f_old: number; x_old: number[] }) => boolean | 'force accept';

const checkShare = numberThat((share) => share > 0 && share < 1, 'in the range (0, 1)');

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
  niter_success: keyword<number>("nadir's patience, which as in SciPy must be exceeded", (hops, name) => {
    count(hops, name);
    return { patience: hops + 1 };
  }),
  target_accept_rate: renamed('targetAcceptance', checkShare),
  stepwise_factor: renamed('adjustmentFactor', checkShare),
}));

const DEFAULTS = { hops: 100, temperature: 1, stepSize: 0.5, adjustmentInterval: 50, adjustmentFactor: 0.9 };

/** What `basinhopping` returns. As in SciPy, it succeeds if the local search at its answer does. */
export interface BasinHoppingResult extends Omit<GlobalResult, 'message'> {
  message: string[];
  njev: number;
  /** Evaluations of the Hessian, if there were any. */
  nhev?: number;
  /** Local searches that did not converge. */
  minimization_failures: number;
  /** The result of the local search that found the lowest minimum. */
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
  const settings = { ...DEFAULTS, ...translateSeeded('basinhopping', keywords, hoppingKeywords) };
  const kwargs = keywords.minimizer_kwargs ?? {};
  const walk = new Walk(keywords);
  const { problem, settings: local } = readLocal(func, x0, kwargs, undefined, (result) => walk.arrive(result));
  const options = { ...settings, ...local, ...walk.settings(), bounds: problem.bounds };
  const method = { ...hoppingMethod, solve: hopUnpolished };
  const found = solveCounting(startJob<number[]>(method, problem.f, problem.x0, options));

  // There was no local search if every variable is fixed, or if the function is not finite at x0.
  const lowest = walk.lowest ?? (minimize(func as never, found.x, kwargs as never) as LocalResult);
  const { success = true } = lowest;
  const hasSettled = found.success || found.status === 'stopped';
  return {
    x: readArray(lowest.x, 'x'),
    fun: lowest.fun,
    success: hasSettled && success,
    message: hasSettled && !success ? [found.message, String(lowest.message)] : [found.message],
    nit: found.iterations,
    nfev: found.evaluations,
    njev: found.gradientEvaluations,
    ...(found.hessianEvaluations > 0 && { nhev: found.hessianEvaluations }),
    minimization_failures: walk.failures,
    lowest_optimization_result: lowest as MinimizeResult,
  };
}

/** The hooks through which SciPy's functions take part in nadir's walk. */
class Walk {
  failures = 0;
  /** The lowest minimum that was accepted, of those that converged if any did. To SciPy, a refused one is no answer. */
  lowest: LocalResult | undefined = undefined;
  private readonly given: Given<typeof hoppingKeywords>;
  private latest: LocalResult | undefined = undefined;
  private wantsToStop = false;

  constructor(given: Given<typeof hoppingKeywords>) {
    this.given = given;
  }

  settings(): Settings {
    const { take_step: step } = this.given;
    const firstSize = step?.stepsize;
    const takeStep = (x: number[], _: Random, scale: number): unknown => {
      if (step && firstSize !== undefined) step.stepsize = firstSize * scale;
      return atLeast1d(step?.(numeric(x)));
    };
    return { step: step ? takeStep : undefined, accept: this.judge.bind(this), callback: this.see.bind(this) };
  }

  /** Takes the result of each local search. */
  arrive(result: LocalResult): void {
    this.latest = result;
    if (result.success === false) this.failures++;
    if (this.lowest) return;
    this.lowest = result;
    this.wantsToStop = this.show(0, { x: readArray(result.x, 'x'), value: result.fun, accepted: true });
  }

  private judge(trial: SampledPoint<number[]>, current: SampledPoint<number[]>): boolean | undefined {
    const hop = { f_new: trial.value, x_new: trial.x, f_old: current.value, x_old: current.x };
    const verdict = this.given.accept_test ? this.given.accept_test(hop) : true;
    if (verdict === undefined || verdict === null) {
      throw new RangeError('accept_test must return true, false or "force accept".');
    }
    return verdict === 'force accept' ? true : verdict ? undefined : false;
  }

  private see({ iteration, hop }: GlobalState<number[]>): boolean {
    const { latest, lowest } = this;
    if (hop?.accepted && latest && lowest && isBetter(latest, lowest)) this.lowest = latest;
    return this.wantsToStop || (hop !== undefined && this.show(iteration, hop));
  }

  private show(iteration: number, { x, value, accepted }: SampledPoint<number[]> & { accepted: boolean }): boolean {
    if (this.given.disp) {
      console.log(`basinhopping step ${iteration}: f ${value}, accepted ${accepted}, lowest_f ${this.lowest?.fun}`);
    }
    return asksToStop(this.given.callback, numeric(x.slice()), value, accepted);
  }
}

function isBetter(result: LocalResult, other: LocalResult): boolean {
  const [hasFailed, otherHasFailed] = [result.success === false, other.success === false];
  return hasFailed === otherHasFailed ? result.fun < other.fun : otherHasFailed;
}
