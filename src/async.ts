/**
 * The front doors, for functions that may return promises.
 * @module nadir/async
 */
export type { AsyncOptions } from './core/drive-async.ts';
export * from './least-squares/async.ts';
export * from './global/async.ts';
export * from './minimize/async.ts';
export * from './minimize/scalar/async.ts';
export * from './roots/scalar/async.ts';
export * from './roots/systems/async.ts';
