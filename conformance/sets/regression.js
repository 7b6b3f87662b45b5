import { ols, polyfit } from 'nadir/regression';
import { readColumns, readJson } from '../problems.js';

export const title = 'NIST linear regression';
export const needs = 'nist-linear.json';

/** NIST certifies 15 digits. Where the certified value is 0, the error is absolute. */
const digitsOf = (values, certified) =>
  Math.min(15, ...certified.map((target, i) => -Math.log10(Math.abs(values[i] - target) / (Math.abs(target) || 1)))) ||
  0;

/** Each way gives a problem's model. Powers that are given to `ols` have been rounded, which costs Filip digits. */
const ways = {
  'polyfit, or ols for Longley': ({ degree, intercept, predictors }, columns) =>
    predictors
      ? ols(
          columns.y.map((_, i) => predictors.map((name) => columns[name][i])),
          columns.y,
        )
      : polyfit(columns.x, columns.y, degree, { intercept }),
  'ols on rounded powers': ({ degree, intercept, predictors }, columns) => {
    const rowAt = (_, i) =>
      predictors?.map((name) => columns[name][i]) ?? Array.from({ length: degree }, (_, k) => columns.x[i] ** (k + 1));
    return ols(columns.y.map(rowAt), columns.y, { intercept });
  },
};

const limits = { 'polyfit, or ols for Longley': [13, 13], 'ols on rounded powers': [7.5, 7] };

export function scores() {
  const { problems } = readJson('nist-linear.json');
  return Object.entries(ways).flatMap(([way, fit]) => {
    const models = problems.map((problem) => fit(problem, readColumns(problem.file)));
    const fewest = (label, field, certified, atLeast) => {
      const digits = problems.map((problem, k) => digitsOf(models[k][field], problem[certified]));
      const detail = problems.map(({ name }, k) => `${name} ${digits[k].toFixed(1)}`).join(', ');
      return {
        label: `${way}: fewest digits in ${label}, of ${problems.length}`,
        value: Math.min(...digits),
        atLeast,
        detail,
      };
    };
    return [
      fewest('estimates', 'params', 'certified', limits[way][0]),
      fewest('standard errors', 'stderr', 'certifiedStderr', limits[way][1]),
    ];
  });
}
