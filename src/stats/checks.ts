// Checks that refuse Infinity too, where those of core/options.ts take it to mean no limit.
import { numberThat } from '../core/options.ts';

export const whole = numberThat(Number.isInteger, 'an integer');
export const finiteCount = numberThat((value) => Number.isInteger(value) && value >= 0, 'an integer, zero or more');
export const finiteNonNegative = numberThat((value) => value >= 0 && value < Infinity, 'finite, and zero or more');
