// The keywords of `leastsq` and `least_squares`, which `curve_fit` also takes.
import { choose, nonNegative, numberThat, oneOf, positive, positiveCount } from '../../core/options.ts';
import type { LossFunction } from '../../least-squares/loss.ts';
import { broadcast, item, type Numbers } from '../arrays.ts';
import { readBoundSides, type BoundSides } from '../bounds.ts';
import { checkScheme, schemeSettings } from '../derivatives.ts';
import { keyword, moot, own, renamed, renamedUnless, shared, table, type Given, type Settings } from '../keywords.ts';
import { minpackKeywords } from '../roots/options.ts';

const LOSSES = { linear: 'linear', soft_l1: 'soft-l1', huber: 'huber', cauchy: 'cauchy', arctan: 'arctan' };

/** A loss by name, or a function from squared residuals to three rows: ρ, ρ′ and ρ″. */
export type Loss = keyof typeof LOSSES | ((z: number[]) => readonly ArrayLike<number>[]);

export const checkVerbose = numberThat((level) => [0, 1, 2].includes(level), '0, 1 or 2');

export const fitKeywords = table(() => {
  const { ftol, xtol } = shared;
  return {
    minpack: { ...minpackKeywords('stepBound'), ftol, gtol: renamedUnless(0, 'gtol', nonNegative) },
    squares: {
      jac: keyword<unknown>('the Jacobian', (value, name) => (checkScheme(value, name), schemeSettings(value))),
      bounds: own<BoundSides>('the bounds'),
      method: renamed<'trf' | 'dogbox' | 'lm'>('method', oneOf(['trf', 'dogbox', 'lm'])),
      ftol,
      xtol,
      gtol: shared.gtol,
      x_scale: own<Numbers | 'jac'>('nadir\'s scale; with "jac" the method finds its own'),
      loss: keyword<Loss>("nadir's loss", (loss, name) => ({
        loss: typeof loss === 'function' ? oneAtATime(loss) : choose(LOSSES, loss, name),
      })),
      f_scale: renamed('lossScale', positive),
      diff_step: shared.relativeStep,
      tr_solver: moot<'exact' | 'lsmr'>('each step comes from a dense factorization', 'exact'),
      tr_options: moot<object>('each step is solved to full accuracy'),
      max_nfev: own<number>('the most calls, other than those for differences', positiveCount),
      verbose: own<number>('1 prints how the run ended, and 2 each iteration too', checkVerbose),
      workers: shared.workers,
    },
  };
});

function oneAtATime(loss: Exclude<Loss, string>): LossFunction {
  return (z) => Array.from(loss([z]), item) as [number, number, number];
}

/** The settings that depend on the start, after the checks that SciPy makes of them. */
export function placeSettings(x0: number[], given: Omit<Given<typeof fitKeywords.squares>, 'jac'>): Settings {
  const bounds = given.bounds ? readBoundSides(given.bounds, x0.length) : undefined;
  bounds?.forEach(([low, high], i) => {
    if (low === high)
      throw new RangeError(
        `Each lower bound must be below its upper bound, but both of entry ${i} are ${low}. To fix a variable, use leastSquares from "nadir".`,
      );
    if (x0[i] < low || x0[i] > high) {
      throw new RangeError(`The start is outside the bounds: entry ${i} is ${x0[i]}, not in [${low}, ${high}].`);
    }
  });
  if (given.method === 'lm' && bounds?.flat().some(Number.isFinite)) {
    throw new RangeError('The method "lm" takes no bounds. Use "trf" or "dogbox".');
  }
  if (given.method === 'lm' && (given.loss ?? 'linear') !== 'linear') {
    throw new RangeError('The method "lm" takes no loss. Use "trf" or "dogbox".');
  }
  if (given.ftol === null && given.xtol === null && given.gtol === null)
    throw new RangeError('At least one of ftol, xtol and gtol must not be null.');
  const scale = given.x_scale ?? 'jac';
  return { bounds, scale: scale === 'jac' ? undefined : broadcast(scale, x0.length, 'x_scale') };
}

/** MINPACK's demand, which SciPy passes on. */
export function checkEnoughRows(rows: number, size: number): void {
  if (rows >= size) return;
  throw new TypeError(`The method "lm" needs at least as many residuals as its ${size} variables, but has ${rows}.`);
}

/** MINPACK's number for how a fit ended: 1 to 4 are successes. */
export const MINPACK_STATUSES = { converged: 1, 'max-evaluations': 5, 'max-iterations': 5, stalled: 6 };
