// The families whose estimates have a formula, or need only a search through integers.
import { firstPassing } from '../distributions/quantiles.ts';
import { meanOf, spreadAbout } from '../moments.ts';
import { noMaximum } from './climb.ts';
import { requireAll, requireSpread, type Estimate, type Sample } from './family.ts';

/** A search gives up at this multiple of what the data suggest, where neighbouring likelihoods differ by rounding. */
const FARTHEST = 1000;

export function estimateNormal({ data, held }: Pick<Sample<'mean' | 'sd'>, 'data' | 'held'>): Estimate<'mean' | 'sd'> {
  const mean = held.mean ?? meanOf(data);
  const sd = held.sd ?? requireSpread(spreadAbout(data, mean));
  return { params: { mean, sd }, stderr: { mean: sd / Math.sqrt(data.length), sd: sd / Math.sqrt(2 * data.length) } };
}

/** The location is the least value, whose error is that of an order statistic. */
export function estimateExponential({
  data,
  least,
  held,
}: Sample<'scale' | 'location'>): Estimate<'scale' | 'location'> {
  const { location = least } = held;
  requireAll(data, (x) => x >= location, `at least the location ${location}`);
  const scale = held.scale ?? requireSpread(meanOf(data.map((x) => x - location)));
  return {
    params: { scale, location },
    stderr: { scale: scale / Math.sqrt(data.length), location: scale / data.length },
  };
}

/** The ends are the extreme values, whose errors are those of order statistics. */
export function estimateUniform({ data, least, most, held }: Sample<'low' | 'high'>): Estimate<'low' | 'high'> {
  const { low = least, high = most } = held;
  requireAll(data, (x) => x >= low && x <= high, `between ${low} and ${high}`);
  const n = data.length;
  const error = (requireSpread(high - low) / (n + 1)) * Math.sqrt(n / (n + 2));
  return { params: { low, high }, stderr: { low: error, high: error } };
}

export function estimatePoisson(sample: Sample<'rate' | 'location'>): Estimate<'rate' | 'location'> {
  const mean = meanOf(sample.data);
  return withLocation(sample, (location) => {
    const rate = sample.held.rate ?? mean - location;
    return { params: { rate, location }, stderr: { rate: Math.sqrt(rate / sample.data.length), location: NaN } };
  });
}

type BinomialName = 'trials' | 'probability' | 'location';

export function estimateBinomial(sample: Sample<BinomialName>): Estimate<BinomialName> {
  const { data, least, most, held } = sample;
  const mean = meanOf(data);
  const highest = (held.location ?? least) + (held.trials ?? Infinity);
  requireAll(data, (x) => x <= highest, `at most ${highest}, given the trials`);
  const estimate = (trials: number, location: number): Estimate<BinomialName> => {
    const probability = held.probability ?? (mean - location) / (trials || 1);
    const error = Math.sqrt((probability * (1 - probability)) / ((trials || 1) * data.length));
    return { params: { trials, probability, location }, stderr: { trials: NaN, probability: error, location: NaN } };
  };
  const atLocation = (location: number): Estimate<BinomialName> => {
    if (held.trials !== undefined) return estimate(held.trials, location);
    const reach = (most - location) / (held.probability || 1);
    return bestStep(sample, 'trials', (step) => estimate(most - location + step, location), FARTHEST * reach);
  };
  return withLocation(sample, atLocation, (held.trials ?? Infinity) - (most - least));
}

/** The estimate at the held location, or at the best one up to `room` below the least value. */
function withLocation<Other extends string>(
  sample: Sample<Other | 'location'>,
  at: (location: number) => Estimate<Other | 'location'>,
  room = Infinity,
): Estimate<Other | 'location'> {
  const { data, least, most, held } = sample;
  const lowest = held.location ?? least;
  requireAll(data, Number.isInteger, 'an integer');
  requireAll(data, (x) => x >= lowest, `at least the location ${lowest}`);
  if (held.location !== undefined) return at(held.location);
  const farthest = FARTHEST * (most - least) ** 2;
  return bestStep(sample, 'location', (step) => at(least - Math.min(step, room)), farthest);
}

/** Steps an integer parameter away from its edge until the likelihood stops rising. */
function bestStep<Name extends string>(
  { logLikelihood }: Sample<Name>,
  name: NoInfer<Name>,
  at: (step: number) => Estimate<Name>,
  farthest: number,
): Estimate<Name> {
  const limit = Math.ceil(farthest) + FARTHEST;
  const height = (step: number): number => logLikelihood(at(step).params);
  // A long stride shows a slow rise that rounding hides from one step to the next.
  const isRunaway = height(limit) > height(Math.floor(limit / 2));
  const best = at(isRunaway ? limit : firstPassing((step) => height(step + 1) <= height(step), 0, limit));
  return isRunaway ? { ...best, failure: noMaximum([name], best.params) } : best;
}
