// What sets each method of `minimize` apart, besides its options.
import type { StatusNumbers } from '../results.ts';
import { cobyqaStatuses } from './cobyqa.ts';
import type { MethodName } from './options.ts';

interface Method {
  /** The highest derivative that it uses. */
  readonly order: 0 | 1 | 2;
  /** The options that `tol` sets. */
  readonly tolerances: readonly string[];
  readonly statuses: StatusNumbers;
  /** The option that limits calls, if it is not `maxfev`. */
  readonly callLimit?: string;
}

const direct = { converged: 0, 'max-evaluations': 1, 'max-iterations': 2, stalled: 3, stopped: 99 };
const descent = { converged: 0, 'max-iterations': 1, 'max-evaluations': 1, stalled: 2, 'not-finite': 3, stopped: 99 };
const trust: Method = { order: 2, tolerances: ['gtol'], statuses: descent };

export const methods: Record<MethodName, Method> = {
  'nelder-mead': { order: 0, tolerances: ['xatol', 'fatol'], statuses: direct },
  powell: { order: 0, tolerances: ['xtol', 'ftol'], statuses: direct },
  cg: { order: 1, tolerances: ['gtol'], statuses: descent },
  bfgs: { order: 1, tolerances: ['gtol'], statuses: descent },
  'newton-cg': { order: 2, tolerances: ['xtol'], statuses: descent },
  'l-bfgs-b': {
    order: 1,
    tolerances: ['ftol', 'gtol'],
    statuses: { converged: 0, 'max-iterations': 1, 'max-evaluations': 1, stalled: 2, stopped: 99 },
    callLimit: 'maxfun',
  },
  tnc: {
    order: 1,
    tolerances: ['xtol', 'ftol', 'gtol'],
    statuses: { converged: 0, 'max-iterations': 3, 'max-evaluations': 3, stalled: 6, stopped: 7 },
    callLimit: 'maxfun',
  },
  cobyla: {
    order: 0,
    tolerances: ['tol'],
    statuses: { converged: 0, 'max-evaluations': 3, stalled: 7, 'not-finite': -2, stopped: 30 },
    callLimit: 'maxiter',
  },
  cobyqa: { order: 0, tolerances: ['final_tr_radius'], statuses: cobyqaStatuses },
  slsqp: {
    order: 1,
    tolerances: ['ftol'],
    statuses: { converged: 0, infeasible: 4, stalled: 8, 'max-iterations': 9, stopped: 99 },
  },
  dogleg: trust,
  'trust-ncg': trust,
  'trust-krylov': trust,
  'trust-exact': trust,
  'trust-constr': {
    order: 2,
    tolerances: ['xtol', 'gtol'],
    statuses: { 'max-iterations': 0, converged: 1, stopped: 3, stalled: 4 },
  },
};
