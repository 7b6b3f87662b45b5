import { finite, positive, type Rules } from '../../core/options.ts';

/** The options of the methods that interpolate a model within a trust region. */
export interface RadiusOptions {
  /** The first step along each axis, in the variables' own units. By default each variable gets one that suits it. */
  initialRadius?: number;
  /** The radius, in the variables' own units, at which the search hands its point over to the convergence test. */
  finalRadius?: number;
  /** Ends the run as `stopped` at the first feasible point whose value is this or less. */
  target?: number;
}

export const radiusRules: Rules = { initialRadius: positive, finalRadius: positive, target: finite };

/** Powell's two radii, in units of the first steps. The trust radius Δ goes up and down; its floor ρ only falls. */
export class Radii {
  trust = 1;
  floor = 1;

  /** Whether a step is too short to be worth a call. */
  isShort(length: number): boolean {
    return !(length >= this.floor / 2);
  }

  /** Follows a step of this length, which gained `ratio` times what the model predicted. */
  adapt(length: number, ratio: number): void {
    this.set(
      ratio > 0.7 ? Math.max(this.trust / 2, 2 * length) : ratio > 0.1 ? Math.max(this.trust / 2, length) : length / 2,
    );
  }

  set(trust: number): void {
    this.trust = trust > 1.5 * this.floor ? trust : this.floor;
  }

  /** Lowers the floor towards `last`. Returns false if it was already there. */
  refine(last: number): boolean {
    const { floor } = this;
    if (floor <= 2 * last) return false;
    this.floor = floor <= 16 * last ? last : floor / 10;
    this.trust = floor / 2;
    return true;
  }
}
