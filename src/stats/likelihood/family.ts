import { checkOptions, type Check } from '../../core/options.ts';
import type { Result, Stop } from '../../core/status.ts';
import { readFiniteVector } from '../../linalg/operands.ts';
import type { ContinuousDistribution, DiscreteDistribution } from '../distributions/distribution.ts';

/** A family of distributions fitted to a sample. `Name` is the union of its parameters' names. */
export interface DistributionFit<Name extends string, D> extends Pick<Result, 'success' | 'status' | 'message'> {
  /** The estimates, in the order of the family's arguments. */
  params: Record<Name, number>;
  /** Their standard errors: 0 where held, NaN for an integer and after a failure. */
  stderr: Record<Name, number>;
  /** The logarithm of the likelihood at `params`. */
  logLikelihood: number;
  /** Akaike's information criterion: −2·ln L + 2·(fitted parameters). */
  aic: number;
  /** The Bayesian information criterion: −2·ln L + (fitted parameters)·ln n. */
  bic: number;
  /** The distribution with these parameters. JSON and `postMessage` leave it out. */
  distribution: D;
}

/** What each family has beside being a function. */
export interface Fittable<Name extends string, D> {
  /** Fits the family by maximum likelihood. A number in `fixed` holds that parameter, and `null` frees it. */
  fit(data: ArrayLike<number>, fixed?: { readonly [Key in Name]?: number | null }): DistributionFit<Name, D>;
}

export type AnyDistribution = ContinuousDistribution | DiscreteDistribution;
export type Held<Name extends string> = Partial<Record<Name, number>>;

/** Estimates with their errors. `failure` says why they are no maximum. */
export interface Estimate<Name extends string> {
  params: Record<Name, number>;
  stderr: Record<Name, number>;
  failure?: Stop;
}

/** A sample to be fitted. */
export interface Sample<Name extends string> {
  data: Float64Array;
  least: number;
  most: number;
  held: Held<Name>;
  logLikelihood(params: Record<Name, number>): number;
}

/** All that defines a family. */
export interface Definition<Name extends string, D> {
  name: string;
  /** A check for each parameter, in the order of the arguments. */
  rules: Record<Name, Check>;
  /** What a fit holds unless it is told otherwise. */
  usuallyHeld?: Held<Name>;
  make(params: Record<Name, number>): D;
  estimate(sample: Sample<Name>): Estimate<Name>;
}

/** Joins a family's function, which only names its arguments, with the checks and the fit of its definition. */
export function family<Name extends string, D extends AnyDistribution, Arguments extends unknown[]>(
  named: (...values: Arguments) => Record<Name, number>,
  definition: Definition<NoInfer<Name>, D>,
): ((...values: Arguments) => D) & Fittable<Name, D> {
  const make = (...values: Arguments): D => {
    const params = named(...values);
    for (const [name, check] of Object.entries<Check>(definition.rules)) {
      check(params[name as Name], `The parameter ${name} of ${definition.name}`);
    }
    return definition.make(params);
  };
  return Object.assign(make, { fit: (data: unknown, fixed: object = {}) => fit(definition, data, fixed) });
}

function fit<Name extends string, D extends AnyDistribution>(
  definition: Definition<Name, D>,
  given: unknown,
  fixed: object,
): DistributionFit<Name, D> {
  const names = Object.keys(definition.rules) as Name[];
  const held = readHeld(definition, fixed);
  const data = readFiniteVector(given, 'data');
  const logLikelihood = (params: Record<Name, number>): number => {
    const distribution = definition.make(params);
    const logDensity = 'logPdf' in distribution ? distribution.logPdf : distribution.logPmf;
    let sum = 0;
    for (let i = 0; i < data.length; i++) sum += logDensity(data[i]);
    return sum;
  };
  const [least, most] = [data.reduce((a, b) => Math.min(a, b)), data.reduce((a, b) => Math.max(a, b))];
  const { params, stderr, failure } = definition.estimate({ data, least, most, held, logLikelihood });
  const value = logLikelihood(params);
  const fitted = names.length - Object.keys(held).length;
  const inOrder = (of: (name: Name) => number) =>
    Object.fromEntries(names.map((name) => [name, of(name)])) as Record<Name, number>;
  const result = {
    success: !failure,
    ...(failure ?? { status: 'converged', message: 'Found the maximum of the likelihood.' }),
    params: inOrder((name) => params[name]),
    stderr: inOrder((name) => (name in held ? 0 : failure ? NaN : stderr[name])),
    logLikelihood: value,
    aic: 2 * fitted - 2 * value,
    bic: fitted * Math.log(data.length) - 2 * value,
  };
  return Object.defineProperty(result, 'distribution', { value: definition.make(params) }) as DistributionFit<Name, D>;
}

function readHeld<Name extends string>(definition: Definition<Name, unknown>, fixed: object): Held<Name> {
  const orNull = Object.entries<Check>(definition.rules).map(([key, check]): [string, Check] => [
    key,
    (value, name) => value === null || check(value, name),
  ]);
  checkOptions(fixed, `${definition.name}.fit`, Object.fromEntries(orNull));
  const given = Object.entries(fixed).filter(([, value]) => value !== undefined);
  const merged = Object.entries({ ...definition.usuallyHeld, ...Object.fromEntries(given) });
  return Object.fromEntries(merged.filter(([, value]) => value !== null)) as Held<Name>;
}

/** Refuses data that a distribution with the held parameters cannot have produced. */
export function requireAll(data: Float64Array, isPossible: (value: number) => boolean, expected: string): void {
  const index = data.findIndex((value) => !isPossible(value));
  if (index >= 0) throw new RangeError(`data[${index}] must be ${expected}, but is ${data[index]}.`);
}

/** Refuses a spread of zero, at which the likelihood is infinite. */
export function requireSpread(spread: number): number {
  if (spread > 0) return spread;
  throw new RangeError('The data are all equal, so no spread can be fitted to them.');
}
