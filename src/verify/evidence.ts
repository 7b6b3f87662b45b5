import type { Candidate } from '../core/minimizer.ts';
import type { Status, Stop } from '../core/status.ts';
import type { Model } from './quadratic-model.ts';

const MINIMUM = 'Found a minimum';
const GIVE_BOUNDS = 'Give bounds, or try another initial guess.';

/** Each way in which the check of a minimum can end a run. A success has the name of its kind of evidence. */
const endings = {
  'second-order': ['converged', `${MINIMUM}: no step lowers the objective by more than the tolerances allow.`],
  'first-order': [
    'converged',
    `${MINIMUM} to first order: no step lowers the objective by more than the tolerances allow.`,
  ],
  nonsmooth: ['converged', `${MINIMUM} where the objective is not smooth: no direction descends.`],
  'noise-limited': ['converged', `${MINIMUM}, as far as the noise in the objective allows.`],
  flat: ['converged', `${MINIMUM}, but some direction has no effect, so other points are as good.`],
  'user-tolerance': ['converged', `${MINIMUM}, within the given tolerance.`],
  unbounded: ['unbounded', 'The objective decreases without limit. Check its sign, or give bounds.'],
  pole: ['unbounded', 'The objective decreases without limit towards a pole. Give bounds that keep clear of it.'],
  asymptote: ['unbounded', `The objective only tends to a limit, with no minimum on the way. ${GIVE_BOUNDS}`],
  plateau: ['stalled', `The point is on a plateau, where some variable has no effect. ${GIVE_BOUNDS}`],
  valley: ['stalled', `Ran far along a valley that may have no end. ${GIVE_BOUNDS}`],
  boundary: ['stalled', 'The objective decreases towards a region where it is not finite. Give bounds or constraints.'],
  jump: ['stalled', 'The objective jumps beside this point, so it cannot be checked. Give bounds or constraints.'],
  rough: ['stalled', 'No step lowers the objective, but it is too rough here to confirm a minimum. Try ralg.'],
  stuck: ['stalled', 'The method keeps stalling, though there are lower points nearby. Rescale, or try another.'],
} satisfies Record<string, [Status, string]>;

/** `lower` is no ending: a point was found that is better by more than the tolerances. */
export type Verdict = keyof typeof endings | 'lower';

/** What a test found, with the lowest point that it saw. */
export interface Finding extends Candidate {
  verdict: Verdict;
  /** The scaled step and the gain that are left; for `lower`, those that were made. */
  step: number;
  gain: number;
  noise: number;
  isNoisy: boolean;
  model: Model | undefined;
  /** Whether the model's step gained what it predicted. */
  isAsPredicted: boolean;
  /** Set on a success at which the function is smooth, and yet no model predicted it. */
  isDoubtful: boolean;
}

export function isSuccess(verdict: Verdict): boolean {
  return verdict !== 'lower' && endings[verdict][0] === 'converged';
}

/** The stop for a verdict. A success takes its evidence from the finding. */
export function stopFor(verdict: Exclude<Verdict, 'lower'>, finding?: Finding): Stop {
  const [status, message] = endings[verdict];
  const stop: Stop = { status, message, cause: verdict, evidence: undefined };
  if (status === 'converged' && finding) {
    const { step, gain, noise } = finding;
    stop.evidence = { kind: verdict as 'flat', step, gain, noise };
  }
  return stop;
}
