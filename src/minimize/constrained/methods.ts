import type { Mode } from '../../core/protocol.ts';
import { interiorPointMethod, type InteriorPointOptions } from './interior-point/interior-point.ts';
import { slsqpMethod, type SlsqpOptions } from './sqp/slsqp.ts';
import { trustConstrMethod, type TrustConstrOptions } from './trust-constr/trust-constr.ts';

export { constrainedDefault } from './default.ts';

/** The methods that honour constraints and use derivatives, by name. */
export const constrainedMethods = {
  slsqp: slsqpMethod,
  'trust-constr': trustConstrMethod,
  'interior-point': interiorPointMethod,
};

/** The options of each, besides the common ones. */
export interface ConstrainedMethodOptions<P, M extends Mode = 'sync'> {
  slsqp: SlsqpOptions<P, M>;
  'trust-constr': TrustConstrOptions<P, M>;
  'interior-point': InteriorPointOptions<P, M>;
}
