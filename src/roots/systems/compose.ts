export type { LinearProblem, LinearSolver, Products } from '../../linalg/iterative/problem.ts';
export { anderson } from './approximations/anderson.ts';
export type {
  AlphaOption,
  ApproximationStart,
  JacobianApproximation,
  JacobianModel,
  Secant,
} from './approximations/approximation.ts';
export { broyden1, broyden2 } from './approximations/broyden.ts';
export { diagbroyden, excitingmixing, linearmixing } from './approximations/diagonal.ts';
export { krylov } from './approximations/krylov.ts';
