/** The names, keywords, results and exceptions of `scipy.optimize`, for porting Python. @module nadir/scipy */
export { linear_sum_assignment, quadratic_assignment } from './scipy/assignment.ts';
export { Bounds } from './scipy/bounds.ts';
export { LinearConstraint, NonlinearConstraint, type ConstraintDictionary } from './scipy/constraints.ts';
export { approx_fprime, check_grad, rosen, rosen_der, rosen_hess, rosen_hess_prod } from './scipy/derivatives.ts';
export { elementwise, type ElementwiseBracket, type ElementwiseResult } from './scipy/elementwise/elementwise.ts';
export { NoConvergence, OptimizeWarning, RuntimeError, StopIteration } from './scipy/errors.ts';
export { curve_fit } from './scipy/fitting/curve-fit.ts';
export { least_squares, type LeastSquaresResult } from './scipy/fitting/least-squares.ts';
export { leastsq } from './scipy/fitting/leastsq.ts';
export { isotonic_regression, nnls } from './scipy/fitting/linear.ts';
export { lsq_linear, type LsqLinearResult } from './scipy/fitting/lsq-linear.ts';
export { dual_annealing, type AnnealingResult } from './scipy/global/annealing.ts';
export { brute } from './scipy/global/brute.ts';
export { direct } from './scipy/global/direct.ts';
export { differential_evolution, type EvolutionResult } from './scipy/global/evolution.ts';
export { basinhopping, type BasinHoppingResult } from './scipy/global/hopping.ts';
export { shgo, type ShgoResult } from './scipy/global/shgo.ts';
export { fmin_cobyla, fmin_l_bfgs_b, fmin_slsqp, fmin_tnc } from './scipy/minimize/fmin-constrained.ts';
export { fmin, fmin_bfgs, fmin_cg, fmin_ncg, fmin_powell } from './scipy/minimize/fmin.ts';
export { BFGS, HessianUpdateStrategy, SR1 } from './scipy/minimize/hessian-update.ts';
export { LbfgsInvHessProduct } from './scipy/minimize/inverse-product.ts';
export { line_search } from './scipy/minimize/line-search.ts';
export { minimize } from './scipy/minimize/minimize.ts';
export {
  bracket,
  brent,
  fminbound,
  golden,
  minimize_scalar,
  type MinimizeScalarResult,
} from './scipy/minimize/scalar.ts';
export type { MinimizeResult } from './scipy/minimize/types.ts';
export type { LinearOperator } from './scipy/operators.ts';
export { linprog, milp, type LinprogResult, type MilpResult } from './scipy/programs.ts';
export { OptimizeResult } from './scipy/results.ts';
export { cython_optimize, type ZerosFullOutput } from './scipy/roots/cython.ts';
export { fixed_point } from './scipy/roots/fixed-point.ts';
export { BroydenFirst, InverseJacobian, KrylovJacobian } from './scipy/roots/jacobians.ts';
export {
  anderson,
  broyden1,
  broyden2,
  diagbroyden,
  excitingmixing,
  linearmixing,
  newton_krylov,
} from './scipy/roots/nonlinear.ts';
export { newton, root_scalar } from './scipy/roots/root-scalar.ts';
export { fsolve, root, type RootResult } from './scipy/roots/root.ts';
export { bisect, brenth, brentq, ridder, RootResults, toms748 } from './scipy/roots/scalar.ts';
export { show_options } from './scipy/show-options.ts';
