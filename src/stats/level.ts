import { numberThat, type Rules } from '../core/options.ts';
import { studentLaw } from './distributions/gamma-laws.ts';
import { normalQuantile } from './distributions/special.ts';

/** The option of everything that gives intervals. */
export interface LevelOptions {
  /** The probability that an interval holds the true value. Default 0.95. */
  level?: number;
}

export const levelRules: Rules = {
  level: numberThat((value) => value > 0 && value < 1, 'between 0 and 1, such as 0.95'),
};

/** How many standard errors an interval reaches to each side. `dof` is Infinity where the errors' size is known. */
export function criticalValue({ level = 0.95 }: LevelOptions, dof: number): number {
  const tail = (1 - level) / 2;
  return dof === Infinity ? normalQuantile(tail, true) : dof > 0 ? studentLaw(dof).quantile(tail, true) : Infinity;
}
