import { EPSILON, SQRT_EPSILON } from '../../core/numbers.ts';
import { count, nonNegative, numberThat } from '../../core/options.ts';
import { readList } from '../../core/replies.ts';
import type { Nested, Numbers } from '../arrays.ts';
import { own, renamed, shared, table, translate, type Keywords } from '../keywords.ts';
import { inLockstep } from './lockstep.ts';
import { bracketMinimum, bracketRoot, findMinimum, findRoot, type Tolerances } from './searches.ts';

const tables = table(() => {
  const common = {
    args: own<readonly Nested[]>('further arguments of f'),
    maxiter: own<number>('the most iterations', count),
  };
  const place = {
    ...common,
    xmin: own<Nested>('the least point allowed'),
    xmax: own<Nested>('the greatest'),
    factor: own<Nested>('by which the bracket grows'),
    xr0: own<Nested>('its first right end'),
  };
  const tolerance = (name: string) => renamed(name, nonNegative);
  return {
    find: { ...common, tolerances: own<Partial<Tolerances>>('when to stop'), callback: shared.callback },
    tolerances: {
      xatol: tolerance('xatol'),
      xrtol: tolerance('xrtol'),
      fatol: tolerance('fatol'),
      frtol: tolerance('frtol'),
    },
    bracketRoot: place,
    bracketMinimum: { ...place, xl0: own<Nested>('its first left end') },
  };
});

/** `Value` if all of the inputs are numbers, and otherwise arrays of it in their broadcast shape. */
type Each<Inputs, Value> = [Inputs] extends [number] ? Value : [Inputs] extends [Numbers] ? Value[] : Deep<Value>[];
type Deep<Value> = Value | Deep<Value>[];

/** What `bracket_root` and `bracket_minimum` return. */
export interface ElementwiseBracket<Inputs = number> {
  success: Each<Inputs, boolean>;
  /**
   * 0 on success, −1 for an invalid bracket or one that reached its limits, −2 at `maxiter`, −3 for a value that is not
   * finite, −4 if the callback stopped it, −5 for first points out of order, and 1 while it runs.
   */
  status: Each<Inputs, number>;
  /** Its two or three points, in rising order. */
  bracket: Each<Inputs, number>[];
  f_bracket: Each<Inputs, number>[];
  nfev: Each<Inputs, number>;
  nit: Each<Inputs, number>;
}

/** What `find_root` and `find_minimum` return. */
export interface ElementwiseResult<Inputs = number> extends ElementwiseBracket<Inputs> {
  x: Each<Inputs, number>;
  f_x: Each<Inputs, number>;
}

type Elementwise = (x: number, ...args: number[]) => number;
type Inputs<K> = {
  [Name in keyof K]: Name extends 'args' ? Extract<K[Name], readonly unknown[]>[number] : Extract<K[Name], Nested>;
}[keyof K];
type FindKeywords = Keywords<typeof tables.find, { callback?: ((res: ElementwiseResult<Nested>) => unknown) | null }>;

/** The least normal number, and the bisections that lead to it from the largest. */
const TINY = 2 ** -1022;
const MOST_BISECTIONS = 2046;

function readFind(owner: string, init: unknown, size: number, keywords: FindKeywords, usual: Tolerances) {
  translate(owner, keywords, tables.find);
  const points = Array.from(readList(init, 'init', size), (point, k) => [`init[${k}]`, point]);
  const tolerances = { ...usual, ...translate('tolerances', keywords.tolerances ?? {}, tables.tolerances) };
  return { inputs: Object.fromEntries(points), tolerances };
}

function readFactor(factor: number): number {
  numberThat((value) => value > 1, 'greater than 1')(factor, 'All elements of `factor`');
  return factor;
}

function find_root<X extends Nested, A extends readonly Nested[] = []>(
  f: Elementwise,
  init: readonly X[],
  keywords: FindKeywords & { args?: A } = {},
): ElementwiseResult<X | A[number]> {
  const usual = { xatol: 4 * TINY, xrtol: 4 * EPSILON, fatol: TINY, frtol: 0 };
  const { inputs, tolerances } = readFind('find_root', init, 2, keywords, usual);
  const controls = { ...keywords, maxiter: keywords.maxiter ?? MOST_BISECTIONS };
  return inLockstep(f, inputs, controls, (g, a, b) => findRoot(g, a, b, tolerances)) as never;
}

function find_minimum<X extends Nested, A extends readonly Nested[] = []>(
  f: Elementwise,
  init: readonly X[],
  keywords: FindKeywords & { args?: A } = {},
): ElementwiseResult<X | A[number]> {
  const usual = { xatol: TINY, xrtol: SQRT_EPSILON, fatol: TINY, frtol: TINY };
  const { inputs, tolerances } = readFind('find_minimum', init, 3, keywords, usual);
  const controls = { ...keywords, maxiter: keywords.maxiter ?? 100 };
  return inLockstep(f, inputs, controls, (g, ...points) => findMinimum(g, points, tolerances)) as never;
}

/** NaN stands for an end that is not given. */
function readPlace({ xr0, xmin, xmax, factor }: Keywords<typeof tables.bracketRoot>) {
  return { xr0: xr0 ?? NaN, xmin: xmin ?? -Infinity, xmax: xmax ?? Infinity, factor: factor ?? 2 };
}

function bracket_root<X extends Nested, const K extends Keywords<typeof tables.bracketRoot> = Record<never, never>>(
  f: Elementwise,
  xl0: X,
  keywords: K = {} as K,
): ElementwiseBracket<X | Inputs<K>> {
  translate('bracket_root', keywords, tables.bracketRoot);
  const controls = { ...keywords, maxiter: keywords.maxiter ?? 1000 };
  return inLockstep(f, { xl0, ...readPlace(keywords) }, controls, (g, left, right, low, high, factor) => {
    const starts = [
      left,
      keywords.xr0 === undefined || keywords.xr0 === null ? left + Math.min(1, (high - left) / 8) : right,
    ];
    return bracketRoot(g, starts, [low, high], readFactor(factor));
  }) as never;
}

function bracket_minimum<
  X extends Nested,
  const K extends Keywords<typeof tables.bracketMinimum> = Record<never, never>,
>(f: Elementwise, xm0: X, keywords: K = {} as K): ElementwiseBracket<X | Inputs<K>> {
  translate('bracket_minimum', keywords, tables.bracketMinimum);
  const controls = { ...keywords, maxiter: keywords.maxiter ?? 1000 };
  const inputs = { xm0, xl0: keywords.xl0 ?? NaN, ...readPlace(keywords) };
  return inLockstep(f, inputs, controls, (g, middle, left, right, low, high, factor) => {
    const end = (given: number, sign: number, room: number) =>
      Number.isNaN(given) ? middle + sign * Math.min(0.5, room / 16) : given;
    const starts = [end(left, -1, middle - low), middle, end(right, 1, high - middle)];
    return bracketMinimum(g, starts, [low, high], readFactor(factor));
  }) as never;
}

/**
 * `scipy.optimize.elementwise`: many roots or minima of one variable, and brackets for them. The points and `args` are
 * broadcast against each other as in NumPy, and `f` receives the numbers of one element at a time.
 *
 * @example
 * const f = (x: number, c: number) => x ** 3 - c;
 * const args = [[1, 8, 27]];
 * const { bracket } = elementwise.bracket_root(f, 0, { args });
 * elementwise.find_root(f, bracket, { args }).x; // [1, 2, 3]
 */
export const elementwise = { find_root, find_minimum, bracket_root, bracket_minimum };
