import type { ModelTraits } from '../core/model-traits.ts';
import { wrongType } from '../core/replies.ts';
import { formula, type Formula } from '../formula/index.ts';
import { derive } from './derived.ts';
import { findStart } from './start.ts';
import { conventional, namedSums, readSum, terms } from './sum.ts';

/**
 * A formula in `x` that also knows its initial guess, its natural bounds and its conventional form.
 *
 * @example
 * const model: NamedModel = namedModel('michaelis-menten');
 * model.text; // 'vmax*x/(km + x)'
 */
export interface NamedModel extends Formula {
  /** The name that it was asked for by. */
  readonly name: string;
  /** Its parameters, in the order of a fit's `params`. */
  readonly parameters: readonly string[];
}

/**
 * A model of the catalogue, or a sum of them, for `curveFit`. It needs no initial guess. Terms whose parameters have
 * the same names are numbered, and repeated peaks from the left.
 *
 * @example
 * curveFit(namedModel('dose-response'), dose, effect).params; // { bottom, top, ec50, hill }
 * curveFit(namedModel('3*gaussian + constant'), x, counts).derived?.area2; // { value, stderr }
 */
export function namedModel(name: string): NamedModel {
  if (typeof name !== 'string') throw wrongType("The model's name", 'a string', name);
  const parts = readSum(name);
  const parameters = Object.freeze(parts.flatMap((part) => part.parameters));
  const bounds: Record<string, [number, number]> = {};
  for (const { term, suffix } of parts) {
    for (const parameter of term.positive ?? []) bounds[parameter + suffix] = [0, Infinity];
    for (const parameter of term.fractions ?? []) bounds[parameter + suffix] = [0, 1];
  }
  const formulas = new Map<string, Formula>();
  const traits: ModelTraits = {
    parameters,
    bounds,
    start: (request) => findStart(parts, request, formulas),
    conventional: (values) => conventional(parts, values),
    derived: (params, covariance) => derive(parts, params, covariance),
  };
  const text = parts.map((part) => part.text).join(' + ');
  return Object.assign(formula(text, { variables: ['x', ...parameters] }), { name, parameters, traits });
}

/** The catalogue, for menus and help. */
export function listModels(): { name: string; description: string; text: string; parameters: readonly string[] }[] {
  return [...terms, ...namedSums].map(([name, { description }]) => {
    const { text, parameters } = namedModel(name);
    return { name, description, text, parameters };
  });
}
