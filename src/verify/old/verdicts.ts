import type { Stop } from '../../core/status.ts';

const converged = (message: string): Stop => ({ status: 'converged', message });
const stalled = (message: string): Stop => ({ status: 'stalled', message });
const unbounded = (message: string): Stop => ({ status: 'unbounded', message });

/** The ways in which the check of success can end a run. */
export const verdicts = {
  smooth: converged('Found a minimum: no step from here gains more than the tolerances allow.'),
  level: converged(
    'Found no lower point, but the objective is nearly level along some variable, so other points may be as good.',
  ),
  kink: converged('Found a minimum where the objective is not quadratic: it rises in every direction tried.'),
  noisy: converged('Found a minimum, as far as the noise in the objective allows.'),
  gtol: converged('No component of the projected gradient exceeds gtol.'),
  rule: converged('The stopping rule was met, close to a minimum.'),
  early: {
    status: 'stopped',
    message: 'The stopping rule was met, but not at a minimum. Tighten the rule, or leave it out.',
  } satisfies Stop as Stop,
  wall: stalled(
    'The objective falls towards a region where it is not finite. Give bounds or constraints that keep clear of it.',
  ),
  jump: stalled(
    'The objective jumps right beside this point, so a minimum cannot be confirmed. If the jump is a penalty, give ' +
      'bounds or constraints instead.',
  ),
  rough: stalled(
    'No step lowers the objective, but it is too rough here to confirm a minimum. If it has kinks, try ralg.',
  ),
  stuck: stalled(
    'The method keeps stalling, though there are lower points nearby. If the objective has kinks or noise, try ' +
      'nelder-mead or ralg; otherwise rescale the variables or give an exact gradient.',
  ),
  valley: stalled('The method is creeping along a valley that may have no end. Give bounds, or try another start.'),
  plateau: stalled('The point is on a plateau, where some variable has no effect. Try another start, or give bounds.'),
  misled: stalled('No step along the gradient lowers the objective.'),
  bottomless: unbounded('The objective falls without limit. Check its sign, or give bounds.'),
  pole: unbounded('The objective falls without limit towards a pole. Give bounds that keep clear of it.'),
  fading: unbounded(
    'The objective sinks ever more slowly to a plateau, with no minimum on the way. Give bounds, or try another start.',
  ),
};
