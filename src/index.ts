/**
 * Optimization, root finding and curve fitting.
 * @module nadir
 */
export type { Bound, BoundOptions, Bounds } from './core/bounds.ts';
export type { ObjectiveBundle, ObjectiveDerivatives, ObjectiveFunction } from './core/objective.ts';
export type { RunOptions, Tolerances, VerifyOptions } from './core/options.ts';
export type { MatrixLike, MatrixOperator, Point, SparseLike, Start, VectorLike } from './core/point.ts';
export type { Evidence, EvidenceKind, Result, State, Status } from './core/status.ts';
export type { JacobianFunction, ResidualFunction, VectorBundle } from './core/vector-function.ts';
export type { DifferenceOptions } from './derivatives/differences.ts';
export * from './derivatives/index.ts';
export * from './least-squares/index.ts';
export * from './least-squares/linear/index.ts';
export * from './formula/index.ts';
export * from './global/index.ts';
export * from './minimize/constrained/index.ts';
export * from './minimize/derivative-free/index.ts';
export * from './minimize/index.ts';
export * from './minimize/bounded/index.ts';
export * from './minimize/quadprog/index.ts';
export * from './minimize/trust-region/index.ts';
export * from './minimize/scalar/index.ts';
export * from './roots/scalar/index.ts';
export * from './roots/systems/index.ts';
