export { cauchyStep, doglegStep } from './dogleg.ts';
export { exactStep, type ExactStepOptions } from './exact.ts';
export { lanczosStep, type LanczosStepOptions } from './lanczos.ts';
export { newtonModel, quasiNewtonModel, type TrustRegionModel } from './models.ts';
export {
  classicRadius,
  smoothRadius,
  type ClassicRadiusOptions,
  type RadiusRule,
  type TrustRegionTrial,
} from './radius.ts';
export { steihaugStep } from './steihaug.ts';
export type { QuadraticModel, Subproblem, SubproblemSolver } from './subproblem.ts';
export { trustRegion, type TrustRegionParts, type TrustRegionRecord } from './trust-region.ts';
