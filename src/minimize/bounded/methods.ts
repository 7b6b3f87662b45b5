import type { Mode } from '../../core/protocol.ts';
import { lbfgsbMethod } from './l-bfgs-b.ts';
import { tncMethod } from './tnc.ts';
import { doglegMethod, trustExactMethod, trustKrylovMethod, trustNcgMethod } from '../trust-region/methods.ts';
import type { LbfgsbOptions, TncOptions, TrustExactOptions, TrustKrylovOptions, TrustRegionOptions } from './types.ts';

/** The methods of this folder, by name. */
export const newtonMethods = {
  'l-bfgs-b': lbfgsbMethod,
  tnc: tncMethod,
  dogleg: doglegMethod,
  'trust-ncg': trustNcgMethod,
  'trust-krylov': trustKrylovMethod,
  'trust-exact': trustExactMethod,
};

/** Each method's own options, by name. */
export interface NewtonMethodOptions<P, M extends Mode = 'sync'> {
  'l-bfgs-b': LbfgsbOptions<P, M>;
  tnc: TncOptions<P, M>;
  dogleg: TrustRegionOptions<P, M>;
  'trust-ncg': TrustRegionOptions<P, M>;
  'trust-krylov': TrustKrylovOptions<P, M>;
  'trust-exact': TrustExactOptions<P, M>;
}
