export { cauchyStep, doglegStep } from '../../parts/trust-region/dogleg.ts';
export { exactStep, type ExactStepOptions } from '../../parts/trust-region/exact.ts';
export { lanczosStep, type LanczosStepOptions } from '../../parts/trust-region/lanczos.ts';
export { newtonModel, quasiNewtonModel, type TrustRegionModel } from '../../parts/trust-region/models.ts';
export {
  classicRadius,
  smoothRadius,
  type ClassicRadiusOptions,
  type RadiusRule,
  type TrustRegionTrial,
} from '../../parts/trust-region/radius.ts';
export { steihaugStep } from '../../parts/trust-region/steihaug.ts';
export type { QuadraticModel, Subproblem, SubproblemSolver } from '../../parts/trust-region/subproblem.ts';
export { trustRegion, type TrustRegionParts, type TrustRegionRecord } from './trust-region.ts';
