import type { Mode } from '../../core/protocol.ts';
import { nelderMeadMethod, type NelderMeadOptions } from './nelder-mead.ts';
import { powellMethod, type PowellOptions } from './powell.ts';
import { ralgMethod, type RalgOptions } from './ralg.ts';

/** The methods that need no derivatives, by name. */
export const directMethods = {
  'nelder-mead': nelderMeadMethod,
  powell: powellMethod,
  ralg: ralgMethod,
};

/** The options of each, besides the common ones. */
export interface DirectMethodOptions<P, M extends Mode = 'sync'> {
  'nelder-mead': NelderMeadOptions<P>;
  powell: PowellOptions<P>;
  ralg: RalgOptions<P, M>;
}
