import type { Mode } from '../../core/protocol.ts';
import { bobyqaMethod, type BobyqaOptions } from './bobyqa/bobyqa.ts';
import { cobylaMethod, type CobylaOptions } from './cobyla/cobyla.ts';
import { cobyqaMethod, type CobyqaOptions } from './cobyqa/cobyqa.ts';
import { nelderMeadMethod, type NelderMeadOptions } from './nelder-mead.ts';
import { powellMethod, type PowellOptions } from './powell.ts';
import { ralgMethod, type RalgOptions } from './ralg.ts';

/** The methods that need no derivatives, by name. */
export const directMethods = {
  'nelder-mead': nelderMeadMethod,
  powell: powellMethod,
  bobyqa: bobyqaMethod,
  ralg: ralgMethod,
  cobyla: cobylaMethod,
  cobyqa: cobyqaMethod,
};

/** The options of each, besides the common ones. */
export interface DirectMethodOptions<P, M extends Mode = 'sync'> {
  'nelder-mead': NelderMeadOptions<P>;
  powell: PowellOptions<P>;
  bobyqa: BobyqaOptions;
  ralg: RalgOptions<P, M>;
  cobyla: CobylaOptions<P, M>;
  cobyqa: CobyqaOptions<P, M>;
}
