import type { ObjectiveDerivatives } from '../core/objective.ts';
import { choose } from '../core/options.ts';
import type { Mode } from '../core/protocol.ts';
import { wrongType } from '../core/replies.ts';
import { constrainedMethods, type ConstrainedMethodOptions } from './constrained/methods.ts';
import type { ConstraintOptions, HessianSparsityOptions } from './constrained/types.ts';
import { lbfgsbMethod } from './bounded/l-bfgs-b.ts';
import { tncMethod } from './bounded/tnc.ts';
import type { LbfgsbOptions, TncOptions } from './bounded/types.ts';
import { doglegMethod, trustExactMethod, trustKrylovMethod, trustNcgMethod } from './trust-region/methods.ts';
import type { TrustExactOptions, TrustKrylovOptions, TrustRegionOptions } from './trust-region/types.ts';
import {
  bfgsMethod,
  cgMethod,
  newtonCgMethod,
  type BfgsOptions,
  type CgOptions,
  type GradientMethodOptions,
  type NewtonCgOptions,
} from './gradient/methods.ts';
import { directMethods, type DirectMethodOptions } from './derivative-free/methods.ts';
import type { AnyMinimizer } from './job.ts';
import type { CommonMinimizeOptions, MaximizeOption } from './types.ts';

/** Each method's own options, by name. */
export interface MethodOptions<P, M extends Mode = 'sync'>
  extends DirectMethodOptions<P, M>, ConstrainedMethodOptions<P, M> {
  bfgs: BfgsOptions<P, M>;
  cg: CgOptions<P, M>;
  'newton-cg': NewtonCgOptions<P, M>;
  'l-bfgs-b': LbfgsbOptions<P, M>;
  tnc: TncOptions<P, M>;
  dogleg: TrustRegionOptions<P, M>;
  'trust-ncg': TrustRegionOptions<P, M>;
  'trust-krylov': TrustKrylovOptions<P, M>;
  'trust-exact': TrustExactOptions<P, M>;
}

/** The name of a method of `minimize`. */
export type MinimizeMethodName = keyof MethodOptions<unknown>;

/** A method built with `nadir/compose`. */
export type ComposedMethod = AnyMinimizer;

/** The options that `minimize` takes with no `method`, or with one built from parts. */
export interface GeneralOptions<P, M extends Mode = 'sync'>
  extends GradientMethodOptions<P, M>, ObjectiveDerivatives<P, M>, ConstraintOptions<P, M>, HessianSparsityOptions {}

/** A `method` with the options that are its own. */
export type MethodChoice<P, M extends Mode = 'sync'> =
  | { [Name in MinimizeMethodName]: { method: Name } & MethodOptions<P, M>[Name] }[MinimizeMethodName]
  | ({ method: ComposedMethod } & GeneralOptions<P, M>);

/** The options of `minimize`: the common ones, and those of its `method`. */
export type MinimizeOptions<P, M extends Mode = 'sync'> = CommonMinimizeOptions<P> &
  MaximizeOption &
  (MethodChoice<P, M> | ({ method?: undefined } & GeneralOptions<P, M>));

const allMethods = (): Record<MinimizeMethodName, AnyMinimizer> => ({
  bfgs: bfgsMethod,
  cg: cgMethod,
  'newton-cg': newtonCgMethod,
  'l-bfgs-b': lbfgsbMethod,
  tnc: tncMethod,
  dogleg: doglegMethod,
  'trust-ncg': trustNcgMethod,
  'trust-krylov': trustKrylovMethod,
  'trust-exact': trustExactMethod,
  ...directMethods,
  ...constrainedMethods,
});

const methods = allMethods();

/** The method that users gave: a name, or one built from parts. */
export function readMethod(method: unknown): AnyMinimizer {
  if (typeof method === 'string') return choose(methods, method, 'method');
  if (typeof (method as Partial<AnyMinimizer> | null | undefined)?.solve === 'function') return method as AnyMinimizer;
  throw wrongType('method', 'the name of a method, or one made with nadir/compose', method);
}
