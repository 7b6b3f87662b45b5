import { checkedLater, checkOptions } from '../../core/options.ts';
import type { AnyPoint } from '../../core/point.ts';
import { readNumber, wrongType } from '../../core/replies.ts';
import { suggest } from '../../core/suggest.ts';
import { bindSingle, isSymbolic, type Symbolic } from '../../core/symbolic.ts';
import { formula } from '../../formula/formula.ts';
import { numericJacobian } from '../../derivatives/tools.ts';
import { onCurve } from '../../least-squares/curve-fit/prediction.ts';
import type { FitContext } from '../../least-squares/curve-fit/result.ts';
import { levelRules } from '../level.ts';
import type { BandOptions } from './bands.ts';
import { freeBounds, readFit, type Fit } from './context.ts';
import { propagator } from './propagation.ts';

/** A quantity that follows from a fit. */
export interface DerivedEstimate {
  /** Its value at the fitted parameters. */
  value: number;
  /** Its standard error, by the delta method: Infinity where the data do not determine it. */
  stderr: number;
  /** Its confidence interval. */
  interval: [low: number, high: number];
}

/** A function of a fit's parameters `P`: the text of a formula, a formula, or a plain function. */
export type Quantity<P> = string | Symbolic | ((params: P) => number);

/**
 * A function of the parameters, with its standard error and confidence interval. In a fit with groups, write
 * `ec50[A]/ec50[B]`, or plain names with the option `group`.
 *
 * @example
 * const { value, stderr, interval } = derived(curveFit(formula('a*exp(-k*x)'), x, y), 'log(2)/k');
 */
export function derived<P>(
  fit: Fit<P>,
  quantity: Quantity<NoInfer<P>>,
  options: Omit<BandOptions, 'output'> = {},
): DerivedEstimate {
  checkOptions(options, 'derived', levelRules, { group: checkedLater });
  const context = readFit(fit, options, 'derived');
  const { valueAt, gradientAt } = readQuantity(context, quantity, options.group);
  const value = valueAt(context.x);
  return estimate(context, value, propagator(context)(gradientAt(context.x)));
}

/** `deviation` is the standard error for errors of unit variance. */
export function estimate(
  { variance, reach }: FitContext & { reach: number },
  value: number,
  deviation: number,
): DerivedEstimate {
  const stderr = Number.isNaN(value)
    ? NaN
    : deviation > 0 && deviation < Infinity
      ? deviation * Math.sqrt(variance)
      : deviation;
  const width = stderr && reach * stderr;
  return { value, stderr, interval: [value - width, value + width] };
}

/** A quantity and its gradient, as functions of the free parameters. */
function readQuantity({ problem }: FitContext, quantity: unknown, group: unknown) {
  const { space, grouping, data } = problem;
  const own =
    grouping &&
    group !== undefined &&
    grouping.places[
      onCurve(problem, { ...data.table, rows: 1 }, { group, output: data.outputs?.[0] }).groups?.[0] ?? 0
    ];
  if (typeof quantity === 'function') {
    const valueAt = (x: Float64Array): number => {
      const all = space.expand(x);
      const params: AnyPoint = own
        ? grouping.shape.make(Float64Array.from(own, (place) => all[place]))
        : space.shape.make(all);
      return readNumber(quantity(params), "The quantity's value");
    };
    const gradientAt = (x: Float64Array): Float64Array =>
      x.length === 0
        ? x
        : Float64Array.from(numericJacobian((at) => [valueAt(at)], x, { bounds: freeBounds(space) })[0]);
    return { valueAt, gradientAt };
  }

  const { names } = space.shape;
  if (typeof quantity !== 'string' && !isSymbolic(quantity))
    throw wrongType('The quantity', 'a formula, its text or a function', quantity);
  if (!names) throw new TypeError("The fit's parameters have no names, so give the quantity as a function.");
  const places = new Map(names.map((name, place) => [name, place]));
  if (own) own.forEach((place, k) => places.set(grouping.shape.names?.[k] ?? `p${k}`, place));
  const placeOf = (name: string): number => {
    const place = places.get(name);
    if (place !== undefined) return place;
    const example = names.find((other) => other.startsWith(`${name}[`));
    const advice = example ? `Write ${example}, or give the option group.` : suggest(name, names);
    throw new RangeError(`The fit has no parameter "${name}". ${advice}`);
  };
  // A label may be any text, so each such name gives way to one that a formula can hold.
  const alias = (name: string): string => {
    const place = placeOf(name);
    places.set(`group_${place}_`, place);
    return `group_${place}_`;
  };
  const source =
    typeof quantity === 'string'
      ? formula(grouping ? quantity.replace(/[\p{L}_][\p{L}\d_]*\[[^\]]*\]/gu, alias) : quantity)
      : quantity;
  const used = source.names.map(placeOf);
  const bound = bindSingle(source, source.names);
  const argumentAt = (x: Float64Array): Float64Array => {
    const all = space.expand(x);
    return Float64Array.from(used, (place) => all[place]);
  };
  const gradientAt = (x: Float64Array): Float64Array => {
    const [slopes, all] = [new Float64Array(used.length), new Float64Array(names.length)];
    bound.gradient(argumentAt(x), slopes);
    used.forEach((place, k) => (all[place] += slopes[k]));
    return space.restrict(all);
  };
  return { valueAt: (x: Float64Array): number => bound.value(argumentAt(x)), gradientAt };
}
