// What a formula means as the model of a fit, where that is more than its value.
import { isList } from '../../core/replies.ts';
import { isSymbolic } from '../../core/symbolic.ts';

/** Of an equation `y = …`, the right side. Against a response of zeros, an equation is an implicit model as it stands. */
export function readModel(model: unknown, y: unknown): unknown {
  const sides = isSymbolic(model) && model.sides?.();
  if (!sides || !isList(y) || !Array.from(y).some(Boolean)) return model;
  const [left, right] = sides;
  const [name] = left.names;
  const isResponse = left.names.length === 1 && !right.names.includes(name);
  if (isResponse && left.bind([name]).value(Float64Array.of(-Math.PI)) === -Math.PI) return right;
  throw new RangeError(
    'The left side of the model must be the name of the response alone. Pass its values as y, and fit the right side.',
  );
}

/** The options of a fit, with a named model's parameters and natural bounds wherever they are silent. */
export function withTraits(model: unknown, options: { start?: unknown; bounds?: unknown }): object {
  const traits = isSymbolic(model) && model.traits;
  if (!traits) return options;
  const { start = {}, bounds } = options;
  const unknown = Object.fromEntries(traits.parameters.map((name) => [name, null]));
  return {
    ...options,
    start: isList(start) || typeof start !== 'object' ? start : { ...unknown, ...start },
    bounds: isList(bounds) || isList(start) ? bounds : { ...traits.bounds, ...(bounds as object) },
  };
}
