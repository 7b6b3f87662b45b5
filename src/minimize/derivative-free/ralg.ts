import { clamp } from '../../core/numbers.ts';
import { checkDenseSize } from '../../core/dense-limit.ts';
import type { Candidate, Minimizer, Minimum } from '../../core/minimizer.ts';
import type { Objective, ObjectiveDerivatives } from '../../core/objective.ts';
import { callable, numberThat, type Tolerances } from '../../core/options.ts';
import type { AnyPoint } from '../../core/point.ts';
import type { Mode, Task } from '../../core/protocol.ts';
import { Gradient } from '../../derivatives/gradient.ts';
import { checkedSearch } from './checked-search.ts';
import { rAlgorithm } from '../../parts/r-algorithm.ts';
import { Incumbent } from './incumbent.ts';

/** The options of the method `ralg`. At a nondifferentiable point, `gradient` may give any subgradient. */
export interface RalgOptions<P, M extends Mode = 'sync'> extends Pick<ObjectiveDerivatives<P, M>, 'gradient'> {
  /** How many times space is stretched at each step: more than 1, and best from 2 to 4. Default 2. */
  dilation?: number;
}

type Options = RalgOptions<AnyPoint, Mode> & Tolerances;

/** Shor's r-algorithm, for nonsmooth functions. */
export const ralgMethod: Minimizer<Options> = {
  name: 'ralg',
  rules: {
    gradient: callable,
    dilation: numberThat((value) => value > 1 && value < Infinity, 'more than 1 and finite'),
  },
  honoursBounds: true,
  limits: (size) => ({ maxIterations: 1000 + 300 * size }),
  solve,
};

function* solve(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { size } = objective.space;
  checkDenseSize(size, size, 'ralg', 'Use l-bfgs-b on a smoothed objective.');
  const gradient = new Gradient(objective, options);
  // Differences along the axes would straddle the kinks, so without a gradient the search takes its own.
  const subgradient = gradient.differences ? undefined : gradient.at;
  const incumbent = new Incumbent(objective, start, options);
  yield incumbent.chooseInitialSteps(0.5);
  const search = () =>
    rAlgorithm(objective, incumbent, incumbent.steps, {
      subgradient,
      dilation: options.dilation,
      resolution: (j) => clamp(1e-4 * incumbent.xtol, 1e-15, 1e-9) * incumbent.scale(j),
      negligible: () => incumbent.negligible(),
      isFinished: () => incumbent.isFinished(),
      report: () => objective.report(incumbent.x, incumbent.value),
    });
  return yield* checkedSearch(incumbent, search, subgradient);
}
