import { checkOptions, numberThat } from '../../core/options.ts';

/** How a trial step turned out. */
export interface TrustRegionTrial {
  /** The radius within which it was chosen. */
  radius: number;
  /** Its length, in the same scaled variables. */
  length: number;
  /** The objective at its end: Infinity where that is not finite. */
  value: number;
  /** The actual decrease divided by the predicted one. */
  ratio: number;
}

/** Gives the radius for the next trial. After a step that was refused, the radius is at most half of its length. */
export type RadiusRule = (trial: TrustRegionTrial) => number;

/** The settings of `classicRadius`. */
export interface ClassicRadiusOptions {
  /** After a ratio below ¼, the radius is this fraction of the step. Default 0.25. */
  shrink?: number;
  /** After a ratio above ¾, the radius is at least this multiple of the step. Default 2. */
  grow?: number;
}

/**
 * The textbook rule: shrink after a poor step, grow after a good one, and otherwise keep the radius.
 *
 * @example
 * trustRegion({ radius: classicRadius({ shrink: 0.5, grow: 3 }) });
 */
export function classicRadius(options: ClassicRadiusOptions = {}): RadiusRule {
  checkOptions(options, 'classicRadius', {
    shrink: numberThat((value) => value > 0 && value < 1, 'above 0 and below 1'),
    grow: numberThat((value) => value >= 1 && value < Infinity, '1 or more, and finite'),
  });
  const { shrink = 0.25, grow = 2 } = options;
  return ({ radius, length, ratio }) => {
    if (ratio < 0.25) return shrink * length;
    return ratio > 0.75 ? Math.max(radius, grow * length) : radius;
  };
}

/**
 * Nielsen's rule for the damping of Levenberg-Marquardt, applied to the radius: the factor varies smoothly with the
 * ratio, from a half at 0 through 1 at ½ to 3 near 1.
 *
 * @example
 * trustRegion({ radius: smoothRadius() });
 */
export function smoothRadius(): RadiusRule {
  return ({ radius, length, ratio }) => {
    const factor = 1 / Math.max(1 / 3, 1 - (2 * Math.max(ratio, -0.25) - 1) ** 3);
    return factor < 1 ? factor * length : Math.max(radius, factor * length);
  };
}
