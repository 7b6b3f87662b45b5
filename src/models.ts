/** Models by name, each with its own initial guess, natural bounds and conventional form. @module nadir/models */
export type { DerivedQuantity } from './core/model-traits.ts';
export { namedModel, type NamedModel } from './models/named-model.ts';
