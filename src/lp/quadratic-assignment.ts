import { checkedLater, checkRunOptions, flag, oneOf, positive, type Rules, type RunOptions } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import { Random } from '../core/random.ts';
import { Run } from '../core/run.ts';
import type { Result, State } from '../core/status.ts';
import { Matrix } from '../linalg/matrix.ts';
import { readSquare } from '../linalg/operands.ts';
import { barycenter, FrankWolfe, randomBlend } from './faq.ts';
import { endIteration, mayIterate } from './iterations.ts';
import { readPairs, type Pairs } from './pairs.ts';
import { quadraticValue, restrict, type QuadraticProblem } from './quadratic-problem.ts';
import { improvingExchanges } from './two-opt.ts';

/** A solution of a quadratic assignment problem. */
interface Permutation {
  /** Node i of `a` goes with node `columns[i]` of `b`. */
  columns: number[];
  /** Σ a[i][j]·b[columns[i]][columns[j]] */
  value: number;
}

interface CommonOptions extends Omit<RunOptions<State & Permutation>, 'maxEvaluations'> {
  /** Finds the greatest value, which matches two graphs. */
  maximize?: boolean;
  /** Pairs of a node of `a` and a node of `b` that must go together. */
  partialMatch?: Pairs;
}

interface FaqOptions {
  /** The first doubly stochastic matrix, over the nodes outside `partialMatch`. Default `barycenter`. */
  start?: 'barycenter' | 'randomized' | MatrixLike;
  /** Takes the nodes in a random order, which breaks ties at random. */
  shuffle?: boolean;
  /** The root-mean-square step of a row below which the method stops. Default 0.03. */
  xtol?: number;
}

interface TwoOptOptions {
  /** Pairs that the first permutation holds; the rest of it is random. */
  partialGuess?: Pairs;
}

/** The options of `quadraticAssignment`. With no `method`, `2opt` improves on the answer of `faq`. */
export type QuadraticAssignmentOptions = CommonOptions &
  (({ method?: 'faq' } & FaqOptions) | ({ method: '2opt' } & TwoOptOptions));

/** The result of `quadraticAssignment`. It is a heuristic: success does not show that no permutation is better. */
export interface QuadraticAssignmentResult extends Result, Permutation {}

/** One solve. Its permutations are over the free nodes, which `rows` and `columns` list. */
interface Search {
  readonly run: Run;
  readonly random: Random;
  readonly problem: QuadraticProblem;
  readonly rows: readonly number[];
  readonly columns: readonly number[];
  readonly describe: (permutation: Int32Array) => Permutation;
}

const commonRules: Rules = { method: checkedLater, maximize: flag, partialMatch: checkedLater };
const faqRules: Rules = { start: checkedLater, shuffle: flag, xtol: positive };

/**
 * Looks for the permutation p that minimizes Σ a[i][j]·b[p(i)][p(j)], such as flows times distances. The problem is
 * NP-hard, so the answer is a good one, and need not be the best.
 *
 * @example
 * const flows = [[0, 5, 2], [5, 0, 3], [2, 3, 0]];
 * const distances = [[0, 8, 15], [8, 0, 13], [15, 13, 0]];
 * quadraticAssignment(flows, distances).columns; // [0, 1, 2]
 */
export function quadraticAssignment(
  a: MatrixLike,
  b: MatrixLike,
  options: QuadraticAssignmentOptions = {},
): QuadraticAssignmentResult {
  const method = options?.method;
  if (method !== undefined) oneOf(['faq', '2opt'])(method, 'method');
  const ownRules = method === '2opt' ? { partialGuess: checkedLater } : faqRules;
  checkRunOptions(options, method ?? 'quadraticAssignment', commonRules, ownRules);
  const search = prepare(readSquare(a, 'a'), readSquare(b, 'b'), options);

  const permutation = options.method === '2opt' ? guess(search, options) : relax(search, options);
  if (method !== 'faq') exchange(search, permutation);
  const reason = method === 'faq' ? 'The relaxed problem has converged' : 'No exchange of two nodes improves the value';
  const message = `${reason}. A better permutation may exist: try other initial guesses and seeds.`;
  const { run } = search;
  return Object.assign(run.summary(run.interruption ?? { status: 'converged', message }), search.describe(permutation));
}

function prepare(a: Matrix, b: Matrix, options: QuadraticAssignmentOptions & Pick<FaqOptions, 'shuffle'>): Search {
  const size = a.rows;
  if (b.rows !== size) throw new RangeError(`b must be ${size} × ${size}, as a is, but is ${b.rows} × ${b.rows}.`);
  const random = new Random(options.seed);
  const matched = readMatch(options.partialMatch, size, 'partialMatch');
  const [rows, columns] = [unpaired(size, matched, 0), unpaired(size, matched, 1)];
  if (options.shuffle) random.shuffle(columns);
  const describe = (permutation: Int32Array): Permutation => {
    const whole = new Array<number>(size).fill(0);
    for (const [row, column] of matched) whole[row] = column;
    rows.forEach((row, i) => (whole[row] = columns[permutation[i]]));
    return { columns: whole, value: quadraticValue(a, b, whole) };
  };
  const problem = restrict({ a, b, sign: options.maximize ? -1 : 1 }, rows, columns, matched);
  return { run: new Run(options.method ?? 'faq', options, {}), random, problem, rows, columns, describe };
}

function readMatch(given: unknown, size: number, what: string): [number, number][] {
  const pairs = readPairs(given, size, size, what);
  if ([0, 1].every((side) => new Set(pairs.map((pair) => pair[side])).size === pairs.length)) return pairs;
  throw new RangeError(`${what} pairs a node twice.`);
}

/** The nodes of one side that are in none of the pairs. */
function unpaired(size: number, pairs: readonly (readonly number[])[], side: number): number[] {
  const taken = new Set(pairs.map((pair) => pair[side]));
  return Array.from({ length: size }, (_, node) => node).filter((node) => !taken.has(node));
}

function relax(search: Search, { start = 'barycenter', xtol = 0.03 }: FaqOptions): Int32Array {
  const { run, problem, rows, describe } = search;
  if (rows.length === 0) return new Int32Array(0);
  const descent = new FrankWolfe(problem, readStart(start, search));
  for (let step = Infinity; step > xtol && mayIterate(run);) {
    step = descent.step();
    endIteration(run, () => describe(descent.permutation()));
  }
  return descent.permutation();
}

function readStart(start: NonNullable<FaqOptions['start']>, { random, columns }: Search): Matrix {
  const size = columns.length;
  if (typeof start === 'string') {
    oneOf(['barycenter', 'randomized'])(start, 'start');
    return start === 'barycenter' ? barycenter(size) : randomBlend(size, random);
  }
  const given = readSquare(start, 'start');
  const rowsSumToOne = (matrix: Matrix): boolean =>
    matrix.toArray().every((row) => Math.abs(row.reduce((sum, entry) => sum + entry) - 1) <= 1e-5);
  const isStochastic = given.data.every((entry) => entry >= 0) && [given, given.transpose()].every(rowsSumToOne);
  if (given.rows !== size || !isStochastic) {
    throw new RangeError(`start must be ${size} × ${size}, with no negative entry, and each row and column sum to 1.`);
  }
  // The user's columns are in rising order, and ours may be shuffled.
  const rising = columns.toSorted((first, second) => first - second);
  const places = columns.map((column) => rising.indexOf(column));
  return Matrix.from(given.toArray().map((row) => places.map((place) => row[place])));
}

function guess({ random, rows, columns }: Search, options: CommonOptions & TwoOptOptions): Int32Array {
  const size = rows.length;
  const guessed = readMatch(options.partialGuess, size + (options.partialMatch?.length ?? 0), 'partialGuess')
    .map(([row, column]) => [rows.indexOf(row), columns.indexOf(column)])
    .filter((pair) => !pair.includes(-1));
  const permutation = new Int32Array(size);
  for (const [row, column] of guessed) permutation[row] = column;
  const rest = random.shuffle(unpaired(size, guessed, 1));
  unpaired(size, guessed, 0).forEach((row, k) => (permutation[row] = rest[k]));
  return permutation;
}

function exchange({ run, problem, describe }: Search, permutation: Int32Array): void {
  if (run.interruption) return;
  run.method = '2opt';
  for (const [first, second] of improvingExchanges(problem, permutation, () => run.isCancelled())) {
    if (!mayIterate(run)) return;
    [permutation[first], permutation[second]] = [permutation[second], permutation[first]];
    endIteration(run, () => describe(permutation));
  }
}
