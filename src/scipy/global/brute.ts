import { positiveCount } from '../../core/options.ts';
import { toArray } from '../../core/point.ts';
import { isList, wrongType } from '../../core/replies.ts';
import { item, readArray, reshape, type Numbers } from '../arrays.ts';
import { bind, readArgs, throughMap, type Extra, type Of, type WithArgs } from '../calls.ts';
import { RuntimeError } from '../errors.ts';
import { own, shared, table, translate, type Flag, type Keywords, type When } from '../keywords.ts';
import { fmin_slsqp, fmin_tnc } from '../minimize/fmin-constrained.ts';
import { fmin, fmin_bfgs, fmin_cg, fmin_powell } from '../minimize/fmin.ts';
import { search } from './search.ts';

type Finish = (func: never, x0: never, keywords: never) => unknown;

const bruteKeywords = table(() => ({
  args: shared.args,
  Ns: own<number>('the points of a range that has no step', positiveCount),
  full_output: shared.full_output,
  finish: own<Finish>('the function that refines the best point: by default fmin, and null for none'),
  disp: shared.disp,
  workers: shared.workers,
}));

/** Numbers in arrays that are nested as deep as there are variables. */
type Grid = number[] | Grid[];

/**
 * Tries every point of a grid, and refines the best. A range is `[low, high]`, or `[start, stop, step]` for Python's
 * `slice`, which leaves `stop` out.
 *
 * @example
 * const [x, value, grid, values] = brute(rosen, [[-2, 2, 0.25], [-2, 2, 0.25]], { full_output: true, finish: null });
 */
export function brute<const R extends readonly ArrayLike<number>[], A extends Extra = [], F extends Flag = false>(
  func: Of<R extends readonly [unknown] ? number & number[] : number[], A, Numbers>,
  ranges: R,
  keywords: Keywords<typeof bruteKeywords, WithArgs<A> & { full_output?: F }> = {},
): When<F, [x0: number[], fval: number, grid: Grid, Jout: Grid], number[]> {
  translate('brute', keywords, bruteKeywords);
  if (!isList(ranges)) throw wrongType('ranges', 'an array with a range for each variable', ranges);
  const axes = Array.from(ranges, (range, i) => readRange(range, `ranges[${i}]`, keywords.Ns ?? 20));
  const f = throughMap(bind(func, keywords.args, 'func', item), keywords.workers);
  const settings = { points: axes.map(({ points }) => points), polish: false, keepGrid: Boolean(keywords.full_output) };
  const found = search(
    'brute',
    f,
    axes.map(({ ends }) => ends),
    settings,
  );
  if (!found.success) throw new RuntimeError(found.message);
  const { finish = fmin } = keywords;
  const x = finish ? refine(finish, func, found.x, keywords) : found.x;
  const answer = finish ? x : item(x);
  if (!found.grid) return answer as never;
  return [answer, finish ? f(x.slice()) : found.value, ...mesh(found.grid)] as never;
}

function readRange(range: unknown, what: string, points: number): { ends: number[]; points: number } {
  const [start, stop, step, extra] = readArray(range, what);
  if (stop === undefined || extra !== undefined) throw wrongType(what, '[low, high] or [start, stop, step]', range);
  if (step === undefined) return { ends: [start, points > 1 ? stop : start], points };
  const count = Math.ceil((stop - start) / step);
  if (!(step > 0 && count > 0)) throw new RangeError(`${what} must rise from start to stop by a positive step.`);
  return { ends: [start, start + (count - 1) * step], points: count };
}

function refine(finish: Finish, func: unknown, x: number[], { args, disp }: { args?: unknown; disp?: unknown }) {
  const prints = [fmin, fmin_powell, fmin_cg, fmin_bfgs, fmin_slsqp, fmin_tnc].some((known) => known === finish);
  const keywords = { args: readArgs(args), ...(prints && { disp: Boolean(disp) }) };
  const reply = finish(func as never, x as never, keywords as never);
  const point = isList(reply) ? (isList(reply[0]) ? reply[0] : reply) : (reply as { x?: unknown } | undefined)?.x;
  return readArray(point, 'The point from finish', x.length);
}

/** Each variable's position at every point, and the values, as NumPy's `mgrid` lays them out. */
function mesh({ axes, values }: { axes: number[][]; values: Float64Array }): [Grid, Grid] {
  const spread = (variable: number, depth = 0, position = NaN): unknown =>
    depth === axes.length
      ? position
      : axes[depth].map((here) => spread(variable, depth + 1, depth === variable ? here : position));
  const positions = axes.map((_, variable) => spread(variable) as Grid);
  return [axes.length === 1 ? positions[0] : positions, reshape(toArray(values), positions[0] as number[])];
}
