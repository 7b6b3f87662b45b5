import type { ObjectiveDerivatives } from '../../core/objective.ts';
import type { Mode } from '../../core/protocol.ts';
import type { GradientSettings } from '../gradient/convergence.ts';
import type { LbfgsbSettings } from './l-bfgs-b.ts';
import type { TncSettings } from './tnc.ts';

/** The options of `l-bfgs-b`, beside the common ones. */
export interface LbfgsbOptions<P, M extends Mode = 'sync'>
  extends GradientSettings, Pick<ObjectiveDerivatives<P, M>, 'gradient'>, LbfgsbSettings {}

/** The options of `tnc`, beside the common ones. */
export interface TncOptions<P, M extends Mode = 'sync'>
  extends GradientSettings, ObjectiveDerivatives<P, M>, TncSettings {}
