/**
 * The parts that methods are made of, to build a method of your own.
 * @module nadir/compose
 */
export * from './descent/compose.ts';
export * from './descent/trust-region/compose.ts';
export * from './minimize/compose.ts';
export * from './systems/compose.ts';
