// SciPy's options of LSMR, and its operators, in nadir's terms.
import { nonNegative, positiveCount } from '../../core/options.ts';
import { toArray, type MatrixOperator } from '../../core/point.ts';
import type { LsmrLimits, LsmrReport } from '../../linalg/sparse/lsmr.ts';
import { own, ownFlag, refused, table, type Given } from '../keywords.ts';
import type { LinearOperator } from '../operators.ts';
import { figure } from './progress.ts';

export const lsmrKeywords = table(() => ({
  atol: own<number>('the relative accuracy of the Jacobian', nonNegative),
  btol: own<number>('the relative accuracy of the residuals', nonNegative),
  conlim: own<number>('the largest estimate of the condition number; 0 is none', nonNegative),
  maxiter: own<number>('the most iterations for one step', positiveCount),
  damp: own<number>('a damping of every step', nonNegative),
  show: ownFlag('prints each iteration'),
  regularize: ownFlag('whether a step that is too long is damped, or else cut short'),
  x0: refused('each step starts from zero, so that it leads downhill'),
}));

export type LsmrOptions = Given<typeof lsmrKeywords>;

/** The stopping rules for a matrix whose shorter side is `size`, with SciPy's defaults. */
export function lsmrLimits({ atol, btol, conlim, maxiter, show }: LsmrOptions, size: number): LsmrLimits {
  const print = ({ iterations, gradientNorm, condition }: LsmrReport): void =>
    console.log(`LSMR ${iterations}: gradient ${figure(gradientNorm)}, condition ${figure(condition)}`);
  return {
    atol: atol ?? 1e-6,
    btol: btol ?? 1e-6,
    conlim: (conlim ?? 1e8) || Infinity,
    maxIterations: maxiter ?? size,
    watch: show ? print : undefined,
  };
}

export function fromLinearOperator(operator: LinearOperator, what: string): MatrixOperator {
  if (typeof operator.rmatvec !== 'function' || operator.shape?.length !== 2) {
    throw new TypeError(`${what} is a LinearOperator, so it needs a shape, matvec and rmatvec.`);
  }
  return {
    rows: operator.shape[0],
    columns: operator.shape[1],
    times: (v) => operator.matvec(toArray(v)),
    transposeTimes: (u) => operator.rmatvec?.(toArray(u)) as ArrayLike<number>,
  };
}
