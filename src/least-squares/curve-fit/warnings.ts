import type { Sensitivity } from './covariance.ts';
import type { CurveProblem } from './problem.ts';

/** What to know before trusting a fit's numbers, a sentence each. */
export function warnings(
  { space, data }: CurveProblem,
  x: Float64Array,
  inverse: Sensitivity | undefined,
  variance: number,
): string[] {
  const list: string[] = [];
  const name = (j: number): string => (space.shape.names ? space.label(j) : `params[${space.free[j]}]`);
  if (data.omitted > 0)
    list.push(`Left out ${data.omitted} ${data.omitted === 1 ? 'row' : 'rows'} with a missing value.`);
  if (!inverse) list.push('The run ended before the standard errors could be computed.');
  else if (variance === Infinity)
    list.push('There are no more rows than parameters, so nothing is left to estimate the errors from.');
  else if (Number.isNaN(variance))
    list.push('The loss treats most rows as outliers, so there are no standard errors. Raise lossScale.');
  for (const j of inverse?.idle ?? [])
    list.push(`${name(j)} has no effect on the fit, so the data do not determine it.`);
  if (inverse?.confounded.length) {
    list.push(
      `The data cannot tell ${inverse.confounded.map(name).join(', ')} apart. Fix one of them, or simplify the model.`,
    );
  }
  for (let j = 0; space.bounded && j < space.size; j++) {
    const side = x[j] <= space.lower[j] ? 'lower' : x[j] >= space.upper[j] ? 'upper' : undefined;
    if (side) list.push(`${name(j)} is on its ${side} bound, which its standard error does not allow for.`);
  }
  return list;
}
