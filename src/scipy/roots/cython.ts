import type { Status } from '../../core/status.ts';
import { bisect, brenth, brentq, ridder } from '../../roots/scalar/index.ts';

/** What the functions of `cython_optimize` fill in. */
export interface ZerosFullOutput {
  funcalls: number;
  iterations: number;
  /** 0 on success, −1 with no change of sign, −2 out of iterations, and −3 for a pole, a jump, NaN or a bad argument. */
  error_num: number;
  root: number;
}

/** A root finder that reports through `fullOutput` alone. `f` receives `args` whole, as its second argument. */
type Finder = <Args>(
  f: (x: number, args: Args) => number,
  a: number,
  b: number,
  args: Args,
  xtol: number,
  rtol: number,
  mitr: number,
  fullOutput?: Partial<ZerosFullOutput> | null,
) => number;

const ERRORS: Partial<Record<Status, number>> = { converged: 0, 'no-bracket': -1, 'max-iterations': -2 };

function finder(method: typeof brentq): Finder {
  return (f, a, b, args, xtol, rtol, mitr, fullOutput) => {
    const isValid = [a, b].every(Number.isFinite) && [xtol, rtol, mitr].every((n) => typeof n === 'number' && n >= 0);
    const found = isValid
      ? method((x) => f(x, args), a, b, { xtol, rtol, maxIterations: Math.floor(mitr) })
      : undefined;
    const error_num = (found && ERRORS[found.status]) ?? -3;
    const root = found && error_num !== -1 ? found.x : NaN;
    const counts = { funcalls: found?.evaluations ?? 0, iterations: found?.iterations ?? 0 };
    if (fullOutput) Object.assign(fullOutput, counts, { error_num, root });
    return root;
  };
}

/**
 * The bracketing methods with the signatures of SciPy's Cython interface. They throw nothing of their own.
 *
 * @example
 * const report = {};
 * cython_optimize.brentq((x, { c }) => x * x - c, 0, 3, { c: 4 }, 1e-12, 1e-12, 50, report); // 2
 */
export const cython_optimize = {
  bisect: finder(bisect),
  ridder: finder(ridder),
  brentq: finder(brentq),
  brenth: finder(brenth),
};
