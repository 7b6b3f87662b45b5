import { secantStep } from '../bracketing/interpolate.ts';

/** What an open method knows of its current point. */
export interface Iterate {
  x: number;
  value: number;
  slope: number;
  curvature: number;
  /** The latest other point. */
  last: number;
  lastValue: number;
}

/** A root finder that needs no bracket. */
export interface OpenMethod {
  readonly name: string;
  /** How many derivatives it needs. */
  readonly order: 0 | 1 | 2;
  step(point: Iterate): number;
}

export const secantMethod: OpenMethod = {
  name: 'secant',
  order: 0,
  // Equal values mean that the slope has drowned in rounding, so the points must move apart.
  step: ({ x, value, last, lastValue }) =>
    value === lastValue ? 16 * (x - last) : secantStep(value, last - x, lastValue),
};

export const newtonMethod: OpenMethod = { name: 'newton', order: 1, step: ({ value, slope }) => -value / slope };

export const halleyMethod: OpenMethod = {
  name: 'halley',
  order: 2,
  step({ value, slope, curvature }) {
    const newton = -value / slope;
    const correction = (newton * (curvature / slope)) / 2;
    // Near a turning point the correction would reverse the step, or shrink it to nothing.
    return Math.abs(correction) < 1 ? newton / (1 + correction) : newton;
  },
};
