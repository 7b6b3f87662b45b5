/**
 * The front doors as iterators: each iteration yields a state, and the iterator returns the result.
 * @module nadir/steps
 */
export type { Steps } from './core/drive-steps.ts';
export * from './fit/steps.ts';
export * from './global/steps.ts';
export * from './minimize/steps.ts';
export * from './scalar/steps.ts';
export * from './systems/steps.ts';
