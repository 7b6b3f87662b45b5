import { Objective } from '../../core/objective.ts';
import { callable, finite, positive, positiveCount } from '../../core/options.ts';
import { toArray } from '../../core/point.ts';
import type { Task } from '../../core/protocol.ts';
import { readVector } from '../../core/replies.ts';
import { Run } from '../../core/run.ts';
import { Space } from '../../core/space.ts';
import { Gradient, type GradientOptions } from '../../derivatives/gradient.ts';
import { complete } from '../../derivatives/tools.ts';
import { iterateAt, type Iterate } from '../../parts/iterate.ts';
import { limitTrials } from '../../parts/line-search/limited.ts';
import { LineSearcher } from '../../parts/line-search/line.ts';
import { wolfeSearch } from '../../parts/line-search/wolfe.ts';
import { dot } from '../../linalg/vector.ts';
import { atLeast1d, item, readArray, type Argument, type Numbers } from '../arrays.ts';
import { bind, bindVector, type Extra, type Of, type WithArgs } from '../calls.ts';
import { warn } from '../errors.ts';
import { own, shared, table, translate, type Given, type Keywords } from '../keywords.ts';
import { checkWolfe } from './checks.ts';

const lineKeywords = table(() => ({
  gfk: own<Numbers>('the gradient at xk'),
  old_fval: own<number>('the value at xk', finite),
  old_old_fval: own<number>('the value at the point before, which suggests the first step', finite),
  args: shared.args,
  c1: own<number>('the constant of sufficient decrease', finite),
  c2: own<number>('the constant of curvature', finite),
  amax: own<number>('the longest step', positive),
  extra_condition: own<(alpha: number, x: number[], f: number, g: number[]) => unknown>('a further test', callable),
  maxiter: own<number>('the most iterations, each of two trial steps', positiveCount),
}));

/** What `line_search` returns. `alpha`, `new_fval` and `new_slope` (a gradient) are `null` if it found no step. */
type LineSearchResult = [
  alpha: number | null,
  fc: number,
  gc: number,
  new_fval: number | null,
  old_fval: number,
  new_slope: number[] | null,
];

/**
 * Finds a multiple of `pk` that meets the strong Wolfe conditions.
 *
 * @example
 * const [alpha] = line_search(([x, y]) => x * x + y * y, ([x, y]) => [2 * x, 2 * y], [1.8, 1.7], [-1, -1]); // 1
 */
export function line_search<X extends Numbers, A extends Extra = []>(
  f: Of<Argument<X>, A, Numbers>,
  myfprime: Of<Argument<X>, A, Numbers>,
  xk: X,
  pk: Numbers,
  keywords: Keywords<typeof lineKeywords, WithArgs<A>> = {},
): LineSearchResult {
  translate('line_search', keywords, lineKeywords);
  checkWolfe(keywords.c1 ?? 1e-4, keywords.c2 ?? 0.9);
  const run = new Run('line-search', {}, {});
  const space = new Space(readArray(xk, 'xk'), {}, 'xk');
  const objective = new Objective(run, space, bind(f, keywords.args, 'f', item));
  const gradient = new Gradient(objective, {
    gradient: bindVector(myfprime, keywords.args, 'myfprime'),
  } as GradientOptions);
  const direction = readVector(atLeast1d(pk), 'pk', space.size);
  const from = iterateAt({ x: space.start, value: NaN });
  const searcher = new LineSearcher(objective, gradient);
  complete(run, () => describeStart(objective, gradient, from, keywords));
  // As in SciPy, the gradient at the start is not counted.
  run.gradientEvaluations = 0;
  const alpha = complete(run, () => findStep(searcher, from, direction, keywords));
  const counts = [run.evaluations, run.gradientEvaluations] as const;
  if (alpha > 0) return [alpha, ...counts, searcher.reached.value, from.value, toArray(searcher.reached.gradient)];
  warn('The line search algorithm did not converge: it found no step that meets its conditions.', 'LineSearchWarning');
  return [null, ...counts, null, from.value, null];
}

type LineKeywords = Given<typeof lineKeywords>;

function* describeStart(objective: Objective, gradient: Gradient, from: Iterate, given: LineKeywords): Task<void> {
  from.value = given.old_fval ?? (yield objective.value(from.x));
  if (given.gfk === undefined || given.gfk === null) yield gradient.at(from.x, from.value, from.gradient);
  else from.gradient.set(readArray(given.gfk, 'gfk', from.x.length));
}

/** Where `extra_condition` refuses a step, the search is repeated ever more exactly. */
function* findStep(searcher: LineSearcher, from: Iterate, direction: Float64Array, given: LineKeywords): Task<number> {
  const [decrease, most] = [given.c1 ?? 1e-4, 2 * (given.maxiter ?? 10)];
  const slope = dot(from.gradient, direction);
  const repeatingLastFall = (2.02 * (from.value - (given.old_old_fval ?? NaN))) / slope;
  let step = repeatingLastFall > 0 ? Math.min(1, repeatingLastFall) : 1;
  const trials = (searcher.trials = []);
  for (let curvature = given.c2 ?? 0.9; trials.length < most;) {
    const search = limitTrials(wolfeSearch(decrease, curvature), most - trials.length);
    step = yield searcher.search(search, from, direction, step, given.amax ?? Infinity);
    const { x, value, gradient } = searcher.reached;
    const isLevel = Math.abs(dot(gradient, direction)) <= -curvature * slope;
    if (!(step > 0 && isLevel && value <= from.value + decrease * step * slope)) break;
    if (!given.extra_condition || given.extra_condition(step, toArray(x), value, toArray(gradient))) return step;
    curvature = decrease + (curvature - decrease) / 4;
  }
  return 0;
}
