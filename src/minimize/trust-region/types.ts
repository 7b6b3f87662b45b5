import type { ObjectiveDerivatives } from '../../core/objective.ts';
import type { Mode } from '../../core/protocol.ts';
import type { ExactStepOptions } from '../../parts/trust-region/exact.ts';
import type { LanczosStepOptions } from '../../parts/trust-region/lanczos.ts';
import type { HessianUpdateName } from '../../parts/trust-region/models.ts';
import type { RegionSettings } from '../../parts/trust-region/region.ts';
import type { GradientSettings } from '../gradient/convergence.ts';

/** The options of every trust-region method, beside the common ones. */
export interface TrustRegionOptions<P, M extends Mode = 'sync'>
  extends GradientSettings, Omit<ObjectiveDerivatives<P, M>, 'hessian'>, RegionSettings {
  /** The Hessian, or the update by which to learn it from gradients. */
  hessian?: ObjectiveDerivatives<P, M>['hessian'] | HessianUpdateName;
}

/** The options of `trust-krylov`, beside the common ones. */
export interface TrustKrylovOptions<P, M extends Mode = 'sync'> extends TrustRegionOptions<P, M>, LanczosStepOptions {}

/** The options of `trust-exact`, beside the common ones. */
export interface TrustExactOptions<P, M extends Mode = 'sync'> extends TrustRegionOptions<P, M>, ExactStepOptions {}
