export { eigenvalues, eigh, lu, qr, svd } from './decompositions.ts';
export type {
  Eigenvalues,
  EighResult,
  LuResult,
  QrOptions,
  QrResult,
  SvdOptions,
  SvdResult,
} from './decompositions.ts';
export { LinearAlgebraError } from './error.ts';
export { lstsq, type LstsqResult, pinv, rank, type RankOptions } from './least-squares.ts';
export { Matrix } from './matrix.ts';
export { multiply } from './multiply.ts';
export { cond, norm } from './norms.ts';
export type { Operand, SameForm } from './operands.ts';
export { cholesky, det, inverse, isPositiveDefinite, solve, type SolveOptions } from './square-systems.ts';
