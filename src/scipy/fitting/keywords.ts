// The keywords of `leastsq` and `least_squares`, which `curve_fit` also takes.
import { choose, nonNegative, numberThat, oneOf, positive, type Check } from '../../core/options.ts';
import type { LossFunction } from '../../least-squares/loss.ts';
import type { MatrixLike, SparseLike } from '../../core/point.ts';
import { isList } from '../../core/replies.ts';
import type { Result } from '../../core/status.ts';
import { broadcast, item, readArray, type Numbers } from '../arrays.ts';
import { readBoundSides, type BoundSides } from '../bounds.ts';
import { checkScheme, schemeSettings } from '../derivatives.ts';
import { checked, warn } from '../errors.ts';
import { keyword, own, renamed, renamedUnless, shared, table, type Given, type Settings } from '../keywords.ts';
import { messageOf } from '../results.ts';
import { minpackKeywords } from '../roots/options.ts';
import type { LsmrOptions } from './lsmr.ts';

const LOSSES = { linear: 'linear', soft_l1: 'soft-l1', huber: 'huber', cauchy: 'cauchy', arctan: 'arctan' };

/** A loss by name, or a function from squared residuals to three rows: ρ, ρ′ and ρ″. */
export type Loss = keyof typeof LOSSES | ((z: number[]) => readonly ArrayLike<number>[]);

export const checkVerbose = numberThat((level) => [0, 1, 2].includes(level), '0, 1 or 2');

export const positiveLimit: Check = (value, name) => {
  if (!(Number.isInteger(value) && (value as number) > 0))
    throw new RangeError(`\`${name}\` must be None or positive integer.`);
};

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
      x_scale: own<Numbers | 'jac'>('nadir\'s scale; "jac" is its "jacobian"'),
      loss: keyword<Loss>("nadir's loss", (loss, name) => ({
        loss: typeof loss === 'function' ? oneAtATime(loss) : choose(LOSSES, loss, name),
      })),
      f_scale: renamed('lossScale', positive),
      diff_step: keyword<Numbers>("nadir's differenceStep, or one for each variable", (value, name) => {
        const steps = readArray(value, name);
        for (const step of steps) positive(step, name);
        return { differenceStep: steps[0] };
      }),
      tr_solver: own<'exact' | 'lsmr'>(
        'dense QR, or LSMR; by default, size and structure choose',
        oneOf(['exact', 'lsmr']),
      ),
      tr_options: own<LsmrOptions>("LSMR's options, which hold until the point is checked"),
      jac_sparsity: own<MatrixLike | SparseLike>(
        'where the Jacobian is not zero, so that one call can difference many variables',
      ),
      callback: shared.callback,
      max_nfev: own<number>('the most calls, other than those for differences', positiveLimit),
      verbose: own<number>('1 prints how the run ended, and 2 each iteration too', checkVerbose),
      workers: shared.workers,
    },
  };
});

function oneAtATime(loss: Exclude<Loss, string>): LossFunction {
  return (z) => {
    const rows = loss([z]);
    if (isList(rows) && rows.length === 3) return Array.from(rows, item) as [number, number, number];
    throw new RangeError('The return value of `loss` callable has wrong shape: it must have three rows.');
  };
}

/** The settings that depend on the start, after the checks that SciPy makes of them. */
export function placeSettings(
  x0: number[],
  given: Omit<Given<typeof fitKeywords.squares>, 'jac' | 'callback'>,
): Settings {
  const read = (): number[][] => readBoundSides(given.bounds, x0.length);
  const bounds = given.bounds
    ? checked('Inconsistent shapes between bounds and `x0`, or a lower bound above its upper.', read)
    : undefined;
  bounds?.forEach(([low, high], i) => {
    if (low === high)
      throw new RangeError(
        `Each lower bound must be strictly less than each upper bound, but both of entry ${i} are ${low}. To fix a variable, use leastSquares from "nadir".`,
      );
    if (x0[i] < low || x0[i] > high) {
      throw new RangeError(
        `Initial guess is outside of provided bounds: entry ${i}, ${x0[i]}, is outside the bounds [${low}, ${high}].`,
      );
    }
  });
  if (given.method === 'lm' && bounds?.flat().some(Number.isFinite)) {
    throw new RangeError(`Method 'lm' doesn't support bounds. Use "trf" or "dogbox".`);
  }
  if (given.method === 'lm' && (given.loss ?? 'linear') !== 'linear') {
    throw new RangeError(`method='lm' supports only 'linear' loss function. Use "trf" or "dogbox".`);
  }
  return { bounds, ...readScale(given.x_scale, x0.length) };
}

function readScale(given: unknown, size: number): Settings {
  if (given === undefined || given === null) return {};
  if (given === 'jac') return { scale: 'jacobian' };
  return checked("`x_scale` must be 'jac' or array_like with positive numbers.", () => {
    const scale = broadcast(given, size, 'x_scale');
    for (const entry of scale) positive(entry, 'Each entry');
    return { scale };
  });
}

/** A tolerance of `null`, or below the machine epsilon, turns its test off. Not all can be, and none for `lm`. */
export function checkTolerances(
  given: Pick<Given<typeof fitKeywords.squares>, 'ftol' | 'xtol' | 'gtol' | 'method'>,
): void {
  const off = (['ftol', 'xtol', 'gtol'] as const).filter(
    (name) => given[name] !== undefined && (given[name] ?? 0) < Number.EPSILON,
  );
  for (const name of off.filter((each) => given[each] !== null)) {
    warn(
      `Setting \`${name}\` below the machine epsilon (2.22e-16) effectively disables the corresponding termination condition.`,
      'UserWarning',
    );
  }
  if (given.method === 'lm' && off.length > 0) {
    throw new RangeError("All tolerances must be higher than machine epsilon (2.22e-16) for method 'lm'.");
  }
  if (off.length === 3)
    throw new RangeError('At least one of the tolerances must be higher than machine epsilon (2.22e-16).');
}

/** MINPACK's demand, which SciPy passes on. */
export function checkEnoughRows(rows: number, size: number): void {
  if (rows >= size) return;
  throw new TypeError(`The method "lm" needs at least as many residuals as its ${size} variables, but has ${rows}.`);
}

/** MINPACK's number for how a fit ended, of which 1 to 4 are successes, and the message. */
export function minpackEnding(
  found: Result,
  { ftol, xtol, gtol, maxfev }: Given<typeof fitKeywords.minpack>,
  value: number,
): [number, string] {
  const message = messageOf(found);
  if (found.status === 'max-evaluations')
    return [5, `Number of calls to function has reached maxfev = ${maxfev}. ${message}`];
  if (!found.success) return [found.status === 'max-iterations' ? 5 : 6, message];
  const { gain = 0, step = 0 } = found.evidence ?? {};
  if (gain <= (ftol ?? 1.49012e-8) * value) return [1, message];
  return [xtol && step <= xtol ? 2 : gtol ? 4 : 1, message];
}
