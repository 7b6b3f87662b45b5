import { positiveCount, type Rules } from '../../../core/options.ts';
import { BrentHyperbolic, BrentQuadratic } from './brent.ts';
import { Chandrupatla } from './chandrupatla.ts';
import type { EnclosureClass } from './enclose.ts';
import { Enclosure } from './enclosure.ts';
import { Ridder } from './ridder.ts';
import { Toms748 } from './toms748.ts';

/** The root finders that shrink a bracket. */
export type BracketingMethod = 'bisect' | 'ridder' | 'brentq' | 'brenth' | 'toms748' | 'chandrupatla';

export const bracketingMethods: Readonly<Record<BracketingMethod, EnclosureClass>> = {
  bisect: Enclosure,
  ridder: Ridder,
  brentq: BrentQuadratic,
  brenth: BrentHyperbolic,
  toms748: Toms748,
  chandrupatla: Chandrupatla,
};

export const toms748Rules: Rules = { interpolations: positiveCount };
