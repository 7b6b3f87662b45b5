/**
 * The front doors as iterators: each iteration yields a state, and the iterator returns the result.
 * @module nadir/steps
 */
export type { Steps } from './core/drive-steps.ts';
export * from './least-squares/steps.ts';
export * from './global/steps.ts';
export * from './minimize/steps.ts';
export * from './minimize/scalar/steps.ts';
export * from './roots/scalar/steps.ts';
export * from './roots/systems/steps.ts';
