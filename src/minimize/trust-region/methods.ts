// The named trust-region methods differ only in how they solve the subproblem.
import { doglegStep } from '../../parts/trust-region/dogleg.ts';
import { exactStep, exactStepRules, type ExactStepOptions } from '../../parts/trust-region/exact.ts';
import { lanczosStep, lanczosStepRules, type LanczosStepOptions } from '../../parts/trust-region/lanczos.ts';
import { steihaugStep } from '../../parts/trust-region/steihaug.ts';
import { trustRegionMethod } from './trust-region.ts';

export const doglegMethod = trustRegionMethod('dogleg', {}, () => ({ subproblem: doglegStep() }));

export const trustNcgMethod = trustRegionMethod('trust-ncg', {}, () => ({
  subproblem: steihaugStep(),
}));

export const trustKrylovMethod = trustRegionMethod(
  'trust-krylov',
  lanczosStepRules,
  ({ inexact }: LanczosStepOptions) => ({ subproblem: lanczosStep({ inexact }) }),
);

export const trustExactMethod = trustRegionMethod(
  'trust-exact',
  exactStepRules,
  ({ maxInnerIterations }: ExactStepOptions) => ({ subproblem: exactStep({ maxInnerIterations }) }),
);
