import { choose, positive, positiveCount } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import { isList } from '../core/replies.ts';
import type { Matrix } from '../linalg/matrix.ts';
import { linearSumAssignment } from '../lp/linear-assignment.ts';
import type { Pairs } from '../lp/pairs.ts';
import { quadraticAssignment } from '../lp/quadratic-assignment.ts';
import { atLeast2d } from './arrays.ts';
import { checked } from './errors.ts';
import { keyword, own, renamed, renamedFlag, shared, table, translate, translateOptions } from './keywords.ts';
import type { Given, Keywords } from './keywords.ts';
import { toDense } from './operators.ts';

export const assignmentOptions = table(() => {
  const pairs = (option: string) =>
    keyword<Pairs | readonly number[]>(`nadir's ${option}`, (value) => ({ [option]: atLeast2d(value) }));
  const common = { maximize: renamedFlag('maximize'), partial_match: pairs('partialMatch'), rng: shared.seed };
  return {
    faq: {
      ...common,
      P0: renamed<'barycenter' | 'randomized' | MatrixLike>('start'),
      shuffle_input: renamedFlag('shuffle'),
      maxiter: renamed('maxIterations', positiveCount),
      tol: renamed('xtol', positive),
    },
    '2opt': { ...common, partial_guess: pairs('partialGuess') },
  };
});

const tables = table(() => ({
  linear: { maximize: assignmentOptions.faq.maximize },
  quadratic: {
    method: own<'faq' | '2opt'>('the method'),
    options: own<Given<typeof assignmentOptions.faq & (typeof assignmentOptions)['2opt']>>("the method's own options"),
  },
}));

/**
 * Pairs rows with columns so that the sum of their costs is least.
 *
 * @example
 * const [row_ind, col_ind] = linear_sum_assignment([[4, 1, 3], [2, 0, 5], [3, 2, 2]]); // col_ind is [1, 0, 2]
 */
export function linear_sum_assignment(
  cost_matrix: MatrixLike,
  keywords: Keywords<typeof tables.linear> = {},
): [row_ind: number[], col_ind: number[]] {
  const settings = translate('linear_sum_assignment', keywords, tables.linear);
  if (Array.isArray(cost_matrix) && cost_matrix.length > 0 && !isList(cost_matrix[0])) {
    throw new RangeError('linear_sum_assignment expected a matrix (2-D array), got a 1-D array.');
  }
  const isBoolean = Array.isArray(cost_matrix) && typeof cost_matrix[0]?.[0] === 'boolean';
  const costs = isBoolean ? cost_matrix.map((row) => Array.from(row, Number)) : cost_matrix;
  const found = checked('The cost matrix contains invalid numeric entries.', () =>
    linearSumAssignment(costs, settings),
  );
  if (!found.success) throw new RangeError(`The cost matrix is infeasible. ${found.message}`);
  return [found.rows, found.columns];
}

/**
 * Looks for the permutation that minimizes Σ A[i][j]·B[p(i)][p(j)]. It need not find the best.
 *
 * @example
 * quadratic_assignment([[0, 5], [1, 0]], [[0, 8], [2, 0]], { method: '2opt' }).col_ind; // [1, 0]
 */
export function quadratic_assignment(
  A: MatrixLike,
  B: MatrixLike,
  keywords: Keywords<typeof tables.quadratic> = {},
): { col_ind: number[]; fun: number; nit: number } {
  translate('quadratic_assignment', keywords, tables.quadratic);
  const method = (keywords.method?.toLowerCase() ?? 'faq') as 'faq' | '2opt';
  const settings = translateOptions(
    `the method ${method}`,
    keywords.options,
    choose(assignmentOptions, method, 'method'),
  );
  const [a, b] = [readSquare(A, '`A`'), readSquare(B, '`B`')];
  if (a.rows !== b.rows) throw new RangeError('`A` and `B` matrices must be of equal size.');
  if (settings.partialMatch) checkPairs(settings.partialMatch, '`partial_match`', a.rows);
  if (settings.partialGuess) checkPairs(settings.partialGuess, '`partial_guess`', a.rows);
  const run = () => quadraticAssignment(a, b, { ...settings, method });
  const faultyStart =
    typeof settings.start === 'string'
      ? "Invalid 'P0' parameter string."
      : '`P0` matrix must be doubly stochastic, and have shape (n-m, n-m).';
  const found = settings.start ? checked(faultyStart, run) : run();
  return { col_ind: found.columns, fun: found.value, nit: found.iterations };
}

function readSquare(given: unknown, name: string): Matrix {
  const matrix = checked('`A` and `B` must have exactly two dimensions.', () => toDense(atLeast2d(given), name));
  if (matrix.rows !== matrix.columns) throw new RangeError(`${name} must be square.`);
  return matrix;
}

function checkPairs(given: unknown, name: string, size: number): void {
  const pairs = checked(`${name} must have exactly two dimensions.`, () => toDense(given, name)).toArray();
  const nodes = pairs.flat();
  const faults: [boolean, string][] = [
    [pairs.length > size, 'can have only as many seeds as there are nodes'],
    [nodes.length !== 2 * pairs.length, 'must have two columns'],
    [nodes.some((node) => node < 0), 'must contain only positive indices'],
    [nodes.some((node) => node >= size), 'entries must be less than number of nodes'],
    [[0, 1].some((k) => new Set(pairs.map((pair) => pair[k])).size < pairs.length), 'column entries must be unique'],
  ];
  const fault = faults.find(([isFaulty]) => isFaulty);
  if (fault) throw new RangeError(`${name} ${fault[1]}.`);
}
