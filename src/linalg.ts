/**
 * Dense, sparse and iterative linear algebra: the routines that the solvers use.
 * @module nadir/linalg
 */
export * from './linalg/index.ts';
export * from './linalg/iterative/index.ts';
export * from './linalg/sparse/index.ts';
