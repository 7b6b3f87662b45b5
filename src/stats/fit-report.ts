import { brief } from '../core/numbers.ts';
import { entryNames } from '../core/point.ts';
import { isList } from '../core/replies.ts';
import type { Result } from '../core/status.ts';
import type { CurveFitResult } from '../least-squares/curve-fit/types.ts';

/** Correlations above this are worth a line in a report. */
const STRONG_CORRELATION = 0.9;

type Reported = Omit<CurveFitResult<object>, 'predict' | 'residuals'>;

/**
 * A fit as text: whether it converged, each parameter with its standard error, the quality of the fit, and warnings.
 *
 * @example
 * console.log(fitReport(curveFit(formula('a*exp(-b*x)'), x, y)));
 */
export function fitReport(fit: Reported): string {
  const names = Object.entries(fit.params).flatMap(([key, entry]) =>
    isList(entry) ? entryNames(key, entry.length) : /^\d+$/.test(key) ? `params[${key}]` : key,
  );
  const flatten = (point: object) =>
    Object.values(point).flatMap((entry) => (isList(entry) ? Array.from(entry) : entry)) as number[];
  const errors = flatten(fit.stderr);
  const rows = flatten(fit.params).map((value, j) => {
    const isFixed = fit.covariance[j][j] === 0 && fit.chiSquare > 0;
    const share = Math.abs(errors[j] / value);
    const remark = isFixed
      ? '(fixed)'
      : errors[j] === Infinity
        ? '(undetermined)'
        : share < Infinity
          ? `(${brief(100 * share, 2)}%)`
          : '';
    return { name: names[j], text: isFixed ? String(value) : measurement(value, errors[j]), remark };
  });
  const widest = (key: 'name' | 'text'): number => rows.reduce((width, row) => Math.max(width, row[key].length), 0);
  const [nameWidth, textWidth] = [widest('name'), widest('text')];
  const strong = fit.correlation
    .flatMap((row, i) => row.slice(0, i).map((value, j) => ({ value, pair: `${names[j]}, ${names[i]}` })))
    .filter(({ value }) => Math.abs(value) > STRONG_CORRELATION)
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value))
    .slice(0, 5);
  const derived = Object.entries(fit.derived ?? {}).map(
    ([name, { value, stderr }]) => `  ${name.padEnd(nameWidth)} = ${measurement(value, stderr)}  (derived)`,
  );
  const quality = [
    ['Rows', `${fit.dof + fit.rank} (${degreesOfFreedom(fit.dof)})`],
    [
      fit.deviance === undefined ? 'χ²' : 'Deviance',
      `${brief(fit.chiSquare, 6)} (reduced ${brief(fit.reducedChiSquare)})`,
    ],
    ...(fit.lossScale === undefined ? [] : [['Loss scale', brief(fit.lossScale)]]),
    ['R²', nearOne(fit.rSquared, 6)],
    ['AIC, BIC', `${fit.aic.toFixed(2)}, ${fit.bic.toFixed(2)}`],
    ...strong.map(({ value, pair }, k) => [k === 0 ? 'Correlated' : '', `${pair}: ${nearOne(value, 4)}`]),
  ];
  return [
    (fit.success && errors.includes(Infinity) && fit.warnings[0] ? `NOT DETERMINED: ${fit.warnings[0]}\n` : '') +
      verdict(fit),
    rows
      .map(({ name, text, remark }) => `  ${name.padEnd(nameWidth)} = ${text.padEnd(textWidth)}  ${remark}`.trimEnd())
      .join('\n'),
    ...(derived.length > 0 ? [derived.join('\n')] : []),
    quality.map(([label, text]) => `  ${label.padEnd(12)}${text}`).join('\n'),
    ...(fit.warnings.length > 0 ? [fit.warnings.map((warning) => `Warning: ${warning}`).join('\n')] : []),
  ].join('\n\n');
}

/** Whether a run converged, and at what cost; after a failure, its message too. */
export function verdict({ success, status, message, method, iterations, evaluations }: Result): string {
  const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;
  const cost = `${method}, ${count(iterations, 'iteration')}, ${count(evaluations, 'evaluation')}`;
  return success ? `Converged (${cost}).` : `NOT CONVERGED: ${status} (${cost}).\n${message}`;
}

export function degreesOfFreedom(dof: number): string {
  return `${dof} ${dof === 1 ? 'degree' : 'degrees'} of freedom`;
}

/** A value with its error to three digits, and the value to the same decimal place. */
export function measurement(value: number, error: number): string {
  if (!(error > 0 && error < Infinity)) return brief(value, 10);
  const decade = (number: number): number => Number(number.toExponential(2).split('e')[1]);
  const digits = Math.min(Math.max(decade(value) - decade(error) + 3, 3), 15);
  const write = (number: number, count: number): string =>
    decade(number) < -3 || decade(number) >= Math.min(count, 6)
      ? number.toExponential(count - 1)
      : number.toPrecision(count);
  return `${write(value, digits)} ± ${write(error, 3)}`;
}

/** Adds decimals where rounding would make a number look like exactly 1. */
export function nearOne(value: number, decimals: number): string {
  const needed = Math.ceil(-Math.log10(1 - Math.abs(value))) + 1;
  return value.toFixed(needed > decimals && needed <= 12 ? needed : decimals);
}
