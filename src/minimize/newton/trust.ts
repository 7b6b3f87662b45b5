// The named trust-region methods differ only in how they solve the subproblem.
import { doglegStep } from '../../descent/trust-region/dogleg.ts';
import { exactStep, exactStepRules, type ExactStepOptions } from '../../descent/trust-region/exact.ts';
import { lanczosStep, lanczosStepRules, type LanczosStepOptions } from '../../descent/trust-region/lanczos.ts';
import { steihaugStep } from '../../descent/trust-region/steihaug.ts';
import { trustRegionMethod } from '../../descent/trust-region/trust-region.ts';

export const doglegMethod = /* @__PURE__ */ trustRegionMethod('dogleg', {}, () => ({ subproblem: doglegStep() }));

export const trustNcgMethod = /* @__PURE__ */ trustRegionMethod('trust-ncg', {}, () => ({
  subproblem: steihaugStep(),
}));

export const trustKrylovMethod = /* @__PURE__ */ trustRegionMethod(
  'trust-krylov',
  lanczosStepRules,
  ({ inexact }: LanczosStepOptions) => ({ subproblem: lanczosStep({ inexact }) }),
);

export const trustExactMethod = /* @__PURE__ */ trustRegionMethod(
  'trust-exact',
  exactStepRules,
  ({ maxInnerIterations }: ExactStepOptions) => ({ subproblem: exactStep({ maxInnerIterations }) }),
);
