// SciPy's sentence for each status, which ported programs may look for. After a failure nadir's advice follows it.
import { cobyqaSentences } from './cobyqa.ts';
import type { MethodName } from './options.ts';

type Sentences = Readonly<Record<number, string>>;

const SUCCESS = 'Optimization terminated successfully.';
const STOPPED = '`callback` raised `StopIteration`.';
const OUT_OF_ITERATIONS = 'Maximum number of iterations has been exceeded.';
const OUT_OF_EVALUATIONS = 'Maximum number of function evaluations has been exceeded.';
const NOT_A_NUMBER = 'NaN result encountered.';
const PRECISION_LOSS = 'Desired error not necessarily achieved due to precision loss.';

const direct: Sentences = { 0: SUCCESS, 1: OUT_OF_EVALUATIONS, 2: OUT_OF_ITERATIONS, 99: STOPPED };
const descent: Sentences = { 0: SUCCESS, 1: OUT_OF_ITERATIONS, 2: PRECISION_LOSS, 3: NOT_A_NUMBER, 99: STOPPED };
const trust: Sentences = { ...descent, 2: 'A bad approximation caused failure to predict improvement.' };

const sentences: Partial<Record<MethodName, Sentences>> = {
  'nelder-mead': direct,
  powell: direct,
  cg: descent,
  bfgs: descent,
  'newton-cg': { ...descent, 1: `Warning: ${OUT_OF_ITERATIONS}`, 2: `Warning: ${PRECISION_LOSS}` },
  'l-bfgs-b': { 0: 'CONVERGENCE: RELATIVE REDUCTION OF F <= FACTR*EPSMCH', 2: 'ABNORMAL:', 99: STOPPED },
  tnc: {
    0: 'Local minimum reached (|pg| ~= 0)',
    3: 'Max. number of function evaluations reached.',
    6: 'Unable to progress.',
    7: 'User requested end of minimization.',
  },
  cobyla: {
    0: 'Return from COBYLA because the trust region radius reaches its lower bound.',
    1: 'Return from COBYLA because the target function value is achieved.',
    3: 'Return from COBYLA because the objective function has been evaluated MAXFUN times.',
    30: 'Return from COBYLA because the callback function requested termination',
  },
  cobyqa: cobyqaSentences,
  slsqp: {
    0: 'Optimization terminated successfully',
    4: 'Inequality constraints incompatible.',
    9: 'Iteration limit reached.',
    99: STOPPED,
  },
  dogleg: trust,
  'trust-ncg': trust,
  'trust-krylov': trust,
  'trust-exact': trust,
  'trust-constr': {
    0: 'The maximum number of function evaluations is exceeded.',
    1: '`gtol` termination condition is satisfied.',
    2: '`xtol` termination condition is satisfied.',
    3: STOPPED,
  },
};

/** Where methods give several ways of ending one number. */
const byCause: Partial<Record<MethodName, Record<string, string>>> = {
  'nelder-mead': { 'not-finite': NOT_A_NUMBER },
  powell: { 'not-finite': NOT_A_NUMBER },
  'l-bfgs-b': {
    'max-iterations': 'STOP: TOTAL NO. OF ITERATIONS REACHED LIMIT.',
    'max-evaluations': 'STOP: TOTAL NO. OF F,G EVALUATIONS EXCEEDS LIMIT.',
  },
  cobyla: { infeasible: 'Did not converge to a solution satisfying the constraints.' },
  'trust-constr': { infeasible: "Constraint violation exceeds 'gtol'." },
};

export function sentenceFor(method: MethodName, status: number, cause: string): string | undefined {
  return byCause[method]?.[cause] ?? sentences[method]?.[status];
}

/** What SciPy says where the bounds leave nothing to solve for. `violation` is given if there are constraints. */
export function allFixedSentence(success: boolean, violation: number | undefined): string {
  const fixed = 'All independent variables were fixed by bounds';
  if (violation === undefined) return `${fixed}.`;
  if (success) return `${fixed} at values that satisfy the constraints.`;
  return `${fixed}, but the independent variables do not satisfy the constraints exactly. (Maximum violation: ${violation}).`;
}
