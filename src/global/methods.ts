import type { ObjectiveBundle } from '../core/objective.ts';
import { checkedLater, choose } from '../core/options.ts';
import type { Mode } from '../core/protocol.ts';
import type { Job } from '../core/run.ts';
import { isSymbolic } from '../core/symbolic.ts';
import { annealingMethod, type DualAnnealingOptions } from './annealing.ts';
import { readBox } from './box.ts';
import { bruteMethod, type BruteOptions } from './brute.ts';
import { cmaEsMethod, type CmaEsOptions } from './cma-es.ts';
import { directMethod, type DirectOptions } from './direct.ts';
import { evolutionMethod, type DifferentialEvolutionOptions } from './evolution.ts';
import { hoppingMethod, type BasinHoppingOptions } from './hopping.ts';
import { boxJob, type GlobalMethod } from './job.ts';
import { portfolioMethod, type PortfolioOptions } from './portfolio/portfolio.ts';
import type { ShgoOptions } from './shgo/options.ts';
import { shgoMethod } from './shgo/shgo.ts';
import { surrogateMethod, type SurrogateOptions } from './surrogate/surrogate.ts';
import type { CommonGlobalOptions, GlobalResult } from './types.ts';

/** Each method's own options, by name. */
interface MethodOptions<P, M extends Mode> {
  portfolio: PortfolioOptions<P, M>;
  brute: BruteOptions<P, M>;
  'differential-evolution': DifferentialEvolutionOptions<P, M>;
  'dual-annealing': DualAnnealingOptions<P>;
  basinhopping: BasinHoppingOptions<P, M>;
  direct: DirectOptions;
  shgo: ShgoOptions<P, M>;
  'cma-es': CmaEsOptions<P, M>;
  surrogate: SurrogateOptions<P, M>;
}

/** The name of a method of `minimizeGlobal`. */
export type GlobalMethodName = keyof MethodOptions<unknown, Mode>;

/** The options of `minimizeGlobal`: the common ones, and those of its `method`. */
export type GlobalOptions<P, M extends Mode = 'sync'> = CommonGlobalOptions<P, M> &
  (
    | { [Name in GlobalMethodName]: { method: Name } & MethodOptions<P, M>[Name] }[GlobalMethodName]
    | ({ method?: undefined } & PortfolioOptions<P, M> & Pick<SurrogateOptions<P, M>, 'batchSize'>)
  );

const methods: Record<GlobalMethodName, GlobalMethod> = {
  portfolio: portfolioMethod,
  brute: bruteMethod,
  'differential-evolution': evolutionMethod,
  'dual-annealing': annealingMethod,
  basinhopping: hoppingMethod,
  direct: directMethod,
  shgo: shgoMethod,
  'cma-es': cmaEsMethod,
  surrogate: surrogateMethod,
};

/** Up to so many evaluations, in up to so many variables, the default is `surrogate`. */
const SMALL_BUDGET = 150;
const FEW_VARIABLES = 30;

function defaultMethod(f: unknown, bounds: unknown, options: object): GlobalMethodName {
  const {
    maxEvaluations = Infinity,
    batchSize,
    gradient,
    polish,
  } = options as GlobalOptions<never> & SurrogateOptions<never>;
  if (batchSize !== undefined) return 'surrogate';
  // With exact gradients a descent takes few evaluations, and whoever names a local method wants it to run.
  const bundle = (f ?? {}) as ObjectiveBundle<never>;
  const descends = isSymbolic(f) || gradient || bundle.gradient || bundle.valueAndGradient || polish;
  const isSmall = maxEvaluations <= SMALL_BUDGET && readBox(bounds, options, false).space.size <= FEW_VARIABLES;
  return isSmall && !descends ? 'surrogate' : 'portfolio';
}

/** Checks the input of `minimizeGlobal`, and builds the job for the method that it names. */
export function globalJob<P>(f: unknown, bounds: unknown, options: object): Job<GlobalResult<P>> {
  // Options that are no object are refused with the rest, by the job.
  const { method = defaultMethod(f, bounds, options ?? {}) }: { method?: unknown } = options ?? {};
  return boxJob(choose(methods, method, 'method'), f, bounds, options, { method: checkedLater });
}
