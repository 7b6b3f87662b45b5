// What a formula means as the model of a fit, where that is more than its value.
import { isList } from '../../core/replies.ts';
import { isSymbolic } from '../../core/symbolic.ts';
import { areEqual } from '../../linalg/vector.ts';
import type { CurveProblem } from './problem.ts';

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
  const { start = {}, bounds = {} } = options;
  const unknown = Object.fromEntries(traits.parameters.map((name) => [name, null]));
  return {
    ...options,
    start: isList(start) || typeof start !== 'object' ? start : { ...unknown, ...start },
    bounds: isList(start)
      ? options.bounds
      : isList(bounds) || typeof bounds !== 'object'
        ? bounds
        : { ...traits.bounds, ...bounds },
  };
}

/** The traits of a named model, where the fit's parameters are those of one curve. */
function traitsOf({ curve: { traits }, space }: CurveProblem) {
  return traits && String(space.shape.names) === String(traits.parameters) ? traits : undefined;
}

/** A named model's own start for the free parameters that are `unknown`. */
export function ownStart(problem: CurveProblem, unknown: readonly number[]): Float64Array | undefined {
  const { space, data } = problem;
  const side = (bounds: Float64Array): Float64Array => {
    const all = space.expand(space.start).slice();
    for (const j of unknown) all[space.free[j]] = bounds[j];
    return all;
  };
  const start = traitsOf(problem)?.start({
    x: data.table.columns[0] ?? data.y.map(() => 0),
    y: data.y,
    weights: data.weights.factors,
    isRobust: !!(problem.loss ?? problem.lossFor),
    lower: side(space.lower),
    upper: side(space.upper),
  });
  return start && space.restrict(start);
}

/** A named model's conventional form of `x`, if that is another point, and the bounds and fixed values allow it. */
export function conventionalForm(problem: CurveProblem, x: Float64Array): Float64Array | undefined {
  const { space } = problem;
  const all = traitsOf(problem)?.conventional(space.expand(x));
  if (!all) return undefined;
  const moved = space.restrict(all);
  return areEqual(space.expand(moved), all) && !areEqual(moved, x) ? moved : undefined;
}
