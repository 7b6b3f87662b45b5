/**
 * Solvers for one problem that is solved again and again with new data, as in a control loop.
 * @module nadir/prepared
 */
export * from './prepared/index.ts';
