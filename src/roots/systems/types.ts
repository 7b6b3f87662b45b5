import type { BoundOptions } from '../../core/bounds.ts';
import type { RunOptions } from '../../core/options.ts';
import type { VectorLike } from '../../core/point.ts';
import type { Mode } from '../../core/protocol.ts';
import type { Result, State } from '../../core/status.ts';
import type { JacobianFunction } from '../../core/vector-function.ts';
import type { DifferenceOptions } from '../../derivatives/differences.ts';
import type { SparsityOptions } from '../../derivatives/sparse-pattern.ts';
import type { LeastSquaresSolver } from '../../least-squares/types.ts';
import type { AndersonOptions } from './approximations/anderson.ts';
import type { AlphaOption, JacobianApproximation } from './approximations/approximation.ts';
import type { BroydenOptions } from './approximations/broyden.ts';
import type { ExcitingMixingOptions } from './approximations/diagonal.ts';
import type { KrylovOptions } from './approximations/krylov.ts';
import type { DfSaneOptions } from './df-sane.ts';
import type { InexactNewtonOptions } from './inexact-newton.ts';
import type { RootTolerances } from '../../verify/root.ts';

interface RootPoint<P> {
  /** The point, in the shape of the initial guess. */
  x: P;
  /** The equations' values there: a `Float64Array` if the initial guess was one. */
  residuals: P extends Float64Array ? Float64Array : number[];
  /** The largest absolute residual. */
  value: number;
}

/** What `root` returns. After a failure, `x` is the point with the least sum of squared residuals. */
export interface RootResult<P> extends Result, RootPoint<P> {}

/** What `callback` and `nadir/steps` see after each iteration of `root`. */
export interface RootState<P> extends State, RootPoint<P> {}

/** The options that every method of `root` takes. */
export interface CommonRootOptions<P> extends RunOptions<RootState<P>>, BoundOptions<P>, RootTolerances {}

/** Where the methods that use a whole Jacobian get it. */
export interface RootJacobianOptions<P, M extends Mode = 'sync'> extends DifferenceOptions, SparsityOptions {
  /** The Jacobian, with a row for each equation. Default: a formula's own, or finite differences. */
  jacobian?: JacobianFunction<P, M>;
}

/** The options of the trust-region methods, `hybr` and `lm`. */
export interface HybrOptions<P, M extends Mode = 'sync'> extends RootJacobianOptions<P, M> {
  /** The typical size of each unknown. By default the columns of the Jacobian give it. */
  scale?: VectorLike<P>;
  /** The longest first step, as a multiple of the scaled start's length. Default 100. */
  firstStepBound?: number;
}

/** The choice of linear algebra, for `newton`, `lm` and the default. */
interface LinearSolverOption {
  /** By default, size and structure choose. */
  linearSolver?: LeastSquaresSolver | undefined;
}

/** The options of Newton's method for a system. */
export interface DampedNewtonOptions<P, M extends Mode = 'sync'> extends RootJacobianOptions<P, M>, LinearSolverOption {
  /** `natural`, the default, shortens a step until the next correction is shorter. `none` takes any finite step. */
  lineSearch?: 'natural' | 'none';
}

/** Each method's own options, by its name. */
export interface RootMethodOptions<P, M extends Mode = 'sync'> {
  hybr: HybrOptions<P, M>;
  lm: HybrOptions<P, M> & LinearSolverOption;
  newton: DampedNewtonOptions<P, M>;
  krylov: InexactNewtonOptions & KrylovOptions;
  broyden1: InexactNewtonOptions & BroydenOptions;
  broyden2: InexactNewtonOptions & BroydenOptions;
  anderson: InexactNewtonOptions & AndersonOptions;
  diagbroyden: InexactNewtonOptions & AlphaOption;
  linearmixing: InexactNewtonOptions & AlphaOption;
  excitingmixing: InexactNewtonOptions & ExcitingMixingOptions;
  'df-sane': DfSaneOptions;
}

/** The name of a method of `root`. */
export type RootMethod = keyof RootMethodOptions<unknown>;

/** The options of `root`: the common ones, and those of the `method`. */
export type RootOptions<P, M extends Mode = 'sync'> = CommonRootOptions<P> &
  (
    | ({ method?: undefined } & RootJacobianOptions<P, M> & LinearSolverOption)
    | ({ method: JacobianApproximation } & InexactNewtonOptions)
    | { [Name in RootMethod]: { method: Name } & RootMethodOptions<P, M>[Name] }[RootMethod]
  );
