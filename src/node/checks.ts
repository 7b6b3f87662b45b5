import type { Check } from '../core/options.ts';
import { wrongType } from '../core/replies.ts';

export const text: Check = (value, name) => {
  if (typeof value !== 'string') throw wrongType(name, 'a string', value);
};
