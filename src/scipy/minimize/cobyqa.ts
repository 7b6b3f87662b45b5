// SciPy's options, status numbers and sentences for COBYQA.
import { finite, nonNegative, positive } from '../../core/options.ts';
import { checked } from '../errors.ts';
import { keyword, own, renamed, renamedFlag, renamedUnless, shared, table, type Settings } from '../keywords.ts';

export const cobyqaOptions = table(() => {
  const limit = ({ meaning, translate }: typeof shared.maxiter, what: string) =>
    keyword<number>(meaning, (value, name) => {
      checked(`The maximum number of ${what} must be positive.`, () => value === Infinity || positive(value, name));
      return translate(value, name);
    });
  return {
    disp: shared.disp,
    maxfev: limit(shared.maxfev, 'function evaluations'),
    maxiter: limit(shared.maxiter, 'iterations'),
    f_target: renamedUnless(-Infinity, 'target', finite),
    feasibility_tol: renamed('ctol', nonNegative),
    initial_tr_radius: renamed('initialRadius', (value, name) =>
      checked('The initial trust-region radius must be positive.', () => positive(value, name)),
    ),
    final_tr_radius: keyword<number>("nadir's finalRadius; 0 is as small as rounding allows", (value, name) => {
      checked('The final trust-region radius must be nonnegative.', () => nonNegative(value, name));
      return { finalRadius: value || Number.MIN_VALUE };
    }),
    scale: renamedFlag('scaleToBounds'),
    tol: own<number>('the default of final_tr_radius', nonNegative),
  };
});

/** As in SciPy, a run whose radius runs out has the status 0 whether or not it succeeds. */
export const cobyqaStatuses = { converged: 0, stalled: 0, stopped: 3, 'max-evaluations': 5, 'max-iterations': 6 };
export const COBYQA_ALL_FIXED = 2;

export const cobyqaSentences = {
  0: 'The lower bound for the trust-region radius has been reached',
  1: 'The target objective function value has been reached',
  2: 'All variables are fixed by the bound constraints',
  3: 'The callback requested to stop the optimization procedure',
  5: 'The maximum number of function evaluations has been exceeded',
  6: 'The maximum number of iterations has been exceeded',
};

export function checkCobyqaRadii({ initialRadius, finalRadius }: Settings): void {
  if (!((initialRadius as number) < (finalRadius as number))) return;
  throw new RangeError(
    'The initial trust-region radius must be greater than or equal to the final trust-region radius.',
  );
}
