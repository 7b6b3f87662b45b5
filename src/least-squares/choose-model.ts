// Which linear algebra a least-squares problem gets: dense QR, a sparse factorization, or products alone.
import { fitsDense } from '../core/dense-limit.ts';
import type { Task } from '../core/protocol.ts';
import type { VectorFunction } from '../core/vector-function.ts';
import { hasJacobian } from '../derivatives/jacobian.ts';
import { groupedColumns, SparseColumns } from '../derivatives/sparse-columns.ts';
import {
  chooseSparseJacobian,
  detectSparseJacobian,
  knownSparseJacobian,
  MOST_DENSE_VARIABLES,
  type SparseJacobianOptions,
} from '../derivatives/sparse-jacobian.ts';
import { foldBandOrColumns } from './band-fold.ts';
import type { Loss } from './loss.ts';
import type { AnySquaresModel } from './model.ts';
import { ResidualModel } from './residual-model.ts';
import { CompressedJacobian } from './sparse/compressed-jacobian.ts';
import { SparseResidualModel, withOperators } from './sparse/residual-model.ts';
import type { LeastSquaresSolver } from './types.ts';

/** With fewer variables, a sparse Jacobian saves too little to be looked for. */
export const FEWEST_SPARSE_VARIABLES = 20;
/** With more, one dense step costs as much as all the calls and products of a matrix-free one. */
const MOST_FACTORED_VARIABLES = 1500;

type Options = SparseJacobianOptions & { linearSolver?: LeastSquaresSolver };

export function denseModel(source: VectorFunction, values: Float64Array, loss: Loss | undefined, options: Options) {
  const model = new ResidualModel(source, groupedColumns(source, options) ?? options, values, loss);
  model.fold = foldBandOrColumns;
  return model;
}

/** The model of residuals that are `values` at the initial guess. */
export function* chooseModel(
  source: VectorFunction,
  values: Float64Array,
  loss: Loss | undefined,
  options: Options,
): Task<AnySquaresModel> {
  const { start, size } = source.space;
  const { linearSolver } = options;
  const dense = (): ResidualModel => denseModel(source, values, loss, options);
  if (linearSolver === 'qr' || size === 0) return dense();
  const isDifferenced = !hasJacobian(source, options);
  const isKnown = !isDifferenced || (options.sparsity ?? options.band) !== undefined;
  let sparse;
  if (linearSolver && isKnown) sparse = knownSparseJacobian(source, options, true);
  else if (!isKnown) sparse = yield* detectSparseJacobian(source, options, start, true, linearSolver === 'cholesky');
  else sparse = yield* chooseSparseJacobian(source, options, start, true, true);
  if (sparse) {
    const known = sparse;
    const whole = (): ResidualModel => new ResidualModel(source, new SparseColumns(known), values, loss);
    const fallback = size <= MOST_DENSE_VARIABLES && !linearSolver ? whole : undefined;
    return new SparseResidualModel(source, withOperators(sparse), values, loss, linearSolver, fallback);
  }
  const isHuge = size > MOST_FACTORED_VARIABLES || !fitsDense(values.length, size);
  if (linearSolver === 'cholesky' || (!linearSolver && !(isDifferenced && isHuge))) return dense();
  return new SparseResidualModel(source, new CompressedJacobian(source, options, loss), values, loss);
}
