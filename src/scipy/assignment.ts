import { choose, positive, positiveCount } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import { linearSumAssignment } from '../lp/linear-assignment.ts';
import type { Pairs } from '../lp/pairs.ts';
import { quadraticAssignment } from '../lp/quadratic-assignment.ts';
import { own, renamed, renamedFlag, shared, table, translate, type Given, type Keywords } from './keywords.ts';

export const assignmentOptions = table(() => {
  const common = { maximize: renamedFlag('maximize'), partial_match: renamed<Pairs>('partialMatch'), rng: shared.seed };
  return {
    faq: {
      ...common,
      P0: renamed<'barycenter' | 'randomized' | MatrixLike>('start'),
      shuffle_input: renamedFlag('shuffle'),
      maxiter: renamed('maxIterations', positiveCount),
      tol: renamed('xtol', positive),
    },
    '2opt': { ...common, partial_guess: renamed<Pairs>('partialGuess') },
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
  const found = linearSumAssignment(cost_matrix, translate('linear_sum_assignment', keywords, tables.linear));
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
  const settings = translate(
    `the method ${method}`,
    keywords.options ?? {},
    choose(assignmentOptions, method, 'method'),
  );
  const found = quadraticAssignment(A, B, { ...settings, method });
  return { col_ind: found.columns, fun: found.value, nit: found.iterations };
}
