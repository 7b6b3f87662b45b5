import { solve } from '../core/drive-sync.ts';
import type { ObjectiveFunction } from '../core/objective.ts';
import { checkedLater, checkRunOptions, toleranceRules, verifyRules } from '../core/options.ts';
import { Shape, type Point, type Start } from '../core/point.ts';
import { readList } from '../core/replies.ts';
import { boundRules } from '../core/space.ts';
import { readStage, type Stage } from './chain.ts';
import { methodJob } from './job.ts';
import type { GeneralOptions } from './methods.ts';
import type { CommonMinimizeOptions, MinimizeResult } from './types.ts';

/** One method's result, and the time that it took. */
export interface MethodComparison<P> extends MinimizeResult<P> {
  milliseconds: number;
}

/** Results tie if their values agree to the first share, or if both are minima whose points agree to the second. */
const SAME_VALUE = 1e-9;
const SAME_POINT = 1e-4;

/**
 * Runs several methods on one problem and ranks them: the lowest value first, and among those that reach the same
 * minimum, the fewest evaluations and then the least time. Each method gets those of the `options` that it takes.
 * With `verify: false` they run bare, so that none is helped by the convergence test.
 *
 * @example
 * const ranking = compareMethods(rosenbrock, [-1.2, 1], ['bfgs', 'nelder-mead', 'trust-exact']);
 * console.table(ranking, ['method', 'value', 'evaluations', 'milliseconds']);
 */
export function compareMethods<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>>,
  x0: S,
  methods: readonly Stage<Point<NoInfer<S>>>[],
  options: CommonMinimizeOptions<Point<NoInfer<S>>> & GeneralOptions<Point<NoInfer<S>>> = {},
): MethodComparison<Point<S>>[] {
  const stages = Array.from(readList(methods, 'methods'), readStage);
  const ruleSets = stages.map(({ method }) => method.rules);
  checkRunOptions(
    options,
    'compareMethods',
    toleranceRules,
    boundRules,
    verifyRules,
    { constraints: checkedLater },
    ...ruleSets,
  );
  const isForOthers = (name: string, k: number): boolean =>
    name !== 'constraints' && !Object.hasOwn(ruleSets[k], name) && ruleSets.some((rules) => Object.hasOwn(rules, name));

  const results = stages.map(({ method, own }, k) => {
    const shared = Object.fromEntries(Object.entries(options).filter(([name]) => !isForOthers(name, k)));
    const began = performance.now();
    const result = solve(methodJob<Point<S>>(method, f, x0, { ...shared, ...own }));
    return Object.assign(result, { method: method.name, milliseconds: performance.now() - began });
  });
  return rank(results, new Shape(x0, 'x0'));
}

function rank<P>(results: MethodComparison<P>[], shape: Shape): MethodComparison<P>[] {
  const callsOf = (result: MethodComparison<P>): number =>
    result.evaluations + result.gradientEvaluations + result.hessianEvaluations;
  const isInfeasible = (result: MethodComparison<P>): number => Number(!result.success && (result.violation ?? 0) > 0);
  let rest = results.sort((a, b) => isInfeasible(a) - isInfeasible(b) || a.value - b.value);
  const ranked: MethodComparison<P>[] = [];
  while (rest.length > 0) {
    const [leader] = rest;
    const tied = rest.filter((result) => result === leader || ties(leader, result, shape));
    rest = rest.filter((result) => !tied.includes(result));
    ranked.push(
      ...tied.sort(
        (a, b) => Number(b.success) - Number(a.success) || callsOf(a) - callsOf(b) || a.milliseconds - b.milliseconds,
      ),
    );
  }
  return ranked;
}

function ties<P>(a: MinimizeResult<P>, b: MinimizeResult<P>, shape: Shape): boolean {
  if (Math.abs(a.value - b.value) <= SAME_VALUE * Math.abs(a.value)) return true;
  if (!a.success || !b.success) return false;
  const [first, second] = [a, b].map(({ x }) => new Shape(x, 'x').start);
  return first.every(
    (position, i) =>
      Math.abs(position - second[i]) <= SAME_POINT * Math.max(Math.abs(position), Math.abs(shape.start[i])),
  );
}
