/**
 * The parts that methods are made of, to build a method of your own.
 * @module nadir/compose
 */
export * from './minimize/gradient/compose.ts';
export * from './minimize/trust-region/compose.ts';
export * from './minimize/compose.ts';
export * from './roots/systems/compose.ts';
export type { Request } from './core/protocol.ts';
