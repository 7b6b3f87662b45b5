export { chain, type Stage } from './chain.ts';
export { compareMethods, type MethodComparison } from './compare.ts';
export type { ComposedMethod } from './methods.ts';
