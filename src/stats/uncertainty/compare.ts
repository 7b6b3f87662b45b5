import { areEqual } from '../../linalg/vector.ts';
import { fisherLaw } from '../distributions/gamma-laws.ts';
import { gammaTail } from '../distributions/special.ts';
import { readFit, type Fit } from './context.ts';

/** An F test of the sum of squares, or of the deviance, that some extra parameters remove. */
export interface FTest {
  /** What each extra parameter removes, over the variance of the errors. */
  fStatistic: number;
  /** The probability of removing so much if the simpler model is true. */
  pValue: number;
  /** The extra parameters, and the degrees of freedom of the variance: Infinity where it is known, for a χ² test. */
  dof: [numerator: number, denominator: number];
}

/** The result of `compareFits`. Each difference is the simple fit's less the full one's: positive favours the full. */
export interface FitComparison extends FTest {
  /** Of `chiSquare`, which for counts is the likelihood-ratio statistic. */
  chiSquareDifference: number;
  /** Of `aic`. */
  aicDifference: number;
  /** Of `bic`. */
  bicDifference: number;
}

/**
 * Whether a model's extra parameters earn their place. The test holds only if `simple` is a special case of `full`;
 * the information criteria compare any two models of the same data.
 *
 * @example
 * compareFits(curveFit(formula('a*exp(-k*x)'), x, y), curveFit(formula('a*exp(-k*x) + c'), x, y)).pValue;
 */
export function compareFits(simple: Fit, full: Fit): FitComparison {
  const [first, second] = [simple, full].map((fit) => {
    const context = readFit(fit, {}, 'compareFits');
    if (!fit.success) throw new RangeError(`compareFits needs fits that converged, but one is ${fit.status}.`);
    if (context.problem.loss) throw new TypeError('compareFits cannot compare fits with a robust loss.');
    return context;
  });
  const [one, other] = [first, second].map(({ problem: { data } }) => [
    data.y,
    data.weights.apply(data.y.map(() => 1)),
  ]);
  if (!one.every((values, k) => values.length === other[k].length && areEqual(values, other[k])))
    throw new RangeError('compareFits needs two fits of the same y, with the same sigma and the same rows left out.');
  if (first.problem.errors !== second.problem.errors || first.absoluteSigma !== second.absoluteSigma)
    throw new RangeError('compareFits needs two fits with the same likelihood, sigmaX and absoluteSigma.');
  if (simple.rank > full.rank) {
    throw new RangeError(
      `compareFits takes the simpler fit first, but they have ${simple.rank} and ${full.rank} parameters.`,
    );
  }
  const gain = simple.chiSquare - full.chiSquare;
  return {
    ...fTest(gain, full.rank - simple.rank, second.variance, second.absoluteSigma ? Infinity : full.dof),
    chiSquareDifference: gain,
    aicDifference: simple.aic - full.aic,
    bicDifference: simple.bic - full.bic,
  };
}

/** With no extra parameter, or no degree of freedom left, there is no test, and the numbers are NaN. */
export function fTest(gain: number, extra: number, variance: number, dof: number): FTest {
  const fStatistic = extra > 0 && dof > 0 ? Math.max(gain, 0) / extra / variance : NaN;
  const tail = (): number =>
    dof === Infinity
      ? gammaTail(extra / 2, (fStatistic * extra) / 2, true)
      : fisherLaw(extra, dof).tail(fStatistic, true);
  const pValue = fStatistic > 0 && fStatistic < Infinity ? tail() : Math.exp(-fStatistic);
  return { fStatistic, pValue, dof: [extra, dof] };
}
