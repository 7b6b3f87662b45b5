import { brief } from '../../core/numbers.ts';
import { dot, norm, scale } from '../../linalg/vector.ts';
import type { Sensitivity } from './covariance.ts';
import type { CurveData } from './data.ts';
import type { CurveProblem } from './problem.ts';

/** What a fit has seen beyond its minimum. */
export interface Findings {
  residuals: Float64Array;
  /** Present if the fit searched for its start. `rival` is another minimum that fits as well. */
  search?: { rival: Float64Array | undefined };
}

/** What to know before trusting a fit's numbers, a sentence each. */
export function warnings(
  problem: CurveProblem,
  x: Float64Array,
  inverse: Sensitivity | undefined,
  variance: number,
  { residuals, search }: Findings,
): string[] {
  const { space, data } = problem;
  const name = (j: number): string => (space.shape.names ? space.label(j) : `params[${space.free[j]}]`);
  const list = inverse ? undetermined(inverse, x, variance, name) : [];
  if (search && followsPattern(data, residuals))
    list.push('Neighbouring residuals are alike: the model misses some of the shape, or the noise is correlated.');
  const column = data.table.columns.findIndex((values) => list.length > 0 && isFarFromZero(values));
  if (column >= 0)
    list.push(
      `${data.table.names[column]} is far from zero beside its range. It may help to subtract its first value.`,
    );
  if (search?.rival) {
    const values = Array.from(search.rival, (value, j) => `${name(j)} = ${brief(value)}`);
    list.push(`Another minimum fits about as well: ${values.join(', ')}.`);
  }
  if (data.omitted > 0)
    list.push(`Left out ${data.omitted} ${data.omitted === 1 ? 'row' : 'rows'} with a missing value.`);
  if (!inverse) list.push('The run ended before the standard errors could be computed.');
  else if (variance === Infinity)
    list.push('There are no more rows than parameters, so nothing is left to estimate the errors from.');
  else if (Number.isNaN(variance))
    list.push('The loss treats most rows as outliers, so there are no standard errors. Raise lossScale.');
  for (let j = 0; space.bounded && j < space.size; j++) {
    const side = x[j] <= space.lower[j] ? 'lower' : x[j] >= space.upper[j] ? 'upper' : undefined;
    if (side) list.push(`${name(j)} is on its ${side} bound, which its standard error does not allow for.`);
  }
  return list;
}

/** The parameters that the data leave open, wholly or nearly. */
function undetermined(
  inverse: Sensitivity,
  x: Float64Array,
  variance: number,
  name: (index: number) => string,
): string[] {
  const { idle, confounded, deviations } = inverse;
  const list = idle.map((j) => `${name(j)} has no effect on the fit, so the data do not determine it.`);
  if (confounded.length > 0) {
    const names = confounded.map(name);
    const advice = names.includes('e')
      ? 'e is fitted as a parameter: for a power of Euler’s number, write exp(…).'
      : 'Fix one of them, or simplify the model.';
    list.push(`The data cannot tell ${names.join(', ')} apart. ${advice}`);
  }
  // The correlations of very many parameters, as of many groups, are not worked out unless they are asked for.
  if (x.length > 200) return list;
  const { correlation } = inverse;
  // An error above the value may only mean that the value is near zero; two that move as one mean a long valley.
  const loose: number[] = [];
  for (let j = 0; j < x.length && variance < Infinity; j++)
    if (deviations[j] * Math.sqrt(variance) > Math.abs(x[j])) loose.push(j);
  const tied = loose.filter((i) => loose.some((j) => i !== j && Math.abs(correlation[i * x.length + j]) > 0.999));
  if (tied.length > 0)
    list.push(`The data barely determine ${tied.map(name).join(', ')}: a change in one makes up for another.`);
  return list;
}

/** Whether the residuals, in order of the one predictor, have a lag-one correlation that is large and beyond chance. */
function followsPattern({ table: { columns }, y, weights }: CurveData, residuals: Float64Array): boolean {
  if (columns.length !== 1 || !(norm(residuals) > 1e-7 * norm(y))) return false;
  const [x] = columns;
  let ordered = weights.apply(residuals.slice());
  if (x.some((value, i) => value < x[i - 1]))
    ordered = Float64Array.from(
      [...x.keys()].sort((a, b) => x[a] - x[b]),
      (row) => ordered[row],
    );
  scale(1 / norm(ordered), ordered, ordered);
  return dot(ordered.subarray(1), ordered.subarray(0, -1)) > Math.max(0.3, 2.6 / Math.sqrt(x.length));
}

/** As with Unix times, against which the amplitude of a decay overflows. */
function isFarFromZero(values: Float64Array): boolean {
  const [first] = values;
  return values.some((value) => value !== first) && values.every((value) => Math.abs(value / first - 1) < 0.01);
}
