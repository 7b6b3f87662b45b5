import { EPSILON, SQRT_EPSILON } from '../core/numbers.ts';
import type { Space } from '../core/space.ts';

/** The steps, relative to a variable's scale, that balance truncation against rounding. */
const FORWARD_STEP = SQRT_EPSILON;
const CENTRAL_STEP = 6e-6;
/** A variable on its way to zero keeps a forward step of up to this many times what its size alone would give. */
const LONGEST_MEMORY = 100;

/** The scale of each variable, as far as finite differences have learned it, and the steps that follow from it. */
export class StepScales {
  /** The least scale: raised where a difference drowned in rounding. */
  readonly floor: number[] = [];
  /** The greatest scale: lowered where a variable is large but the function turns within a small part of it. */
  readonly ceiling: number[] = [];
  private readonly recent: number[] = [];

  constructor({ size, start, lower, upper }: Space) {
    for (let j = 0; j < size; j++) {
      // Zero says nothing of units, so 1 is only a first guess, which the first difference puts to the test.
      this.floor.push(start[j] === 0 ? Math.min(1, upper[j] - lower[j]) : 0);
      this.ceiling.push(Infinity);
      this.recent.push(0);
    }
  }

  /** Notes where variable `j` is now. */
  visit(j: number, position: number): void {
    this.recent[j] = Math.max(Math.abs(position), this.recent[j] / 2);
  }

  /** The length over which the function is taken to change with variable `j`. */
  scale(j: number, position: number, central: boolean): number {
    const size = Math.abs(position);
    const remembered = size === 0 ? this.recent[j] : central ? 0 : Math.min(this.recent[j], LONGEST_MEMORY * size);
    return Math.min(Math.max(size, remembered, this.floor[j]), this.ceiling[j]) || 1;
  }

  /** The length of a difference step for variable `j`. */
  step(j: number, position: number, central: boolean): number {
    return Math.max(relativeStep(central) * this.scale(j, position, central), shortestStep(position));
  }

  /** Records that `step` suits variable `j` better than the one it had. */
  adopt(j: number, position: number, central: boolean, step: number): void {
    const scale = step / relativeStep(central);
    const size = Math.abs(position);
    this.floor[j] = scale > size ? scale : 0;
    this.ceiling[j] = scale < size ? scale : Infinity;
    this.recent[j] = Math.min(this.recent[j], scale);
  }
}

export function relativeStep(central: boolean): number {
  return central ? CENTRAL_STEP : FORWARD_STEP;
}

/** Below this, a step is mostly the rounding of the variable itself. */
export function shortestStep(position: number): number {
  return Math.max(64 * EPSILON * Math.abs(position), 1e-300);
}

/** Where a one-sided probe goes: a step up or down as `side` asks, else the other way, else to the farther bound. */
export function probePosition(position: number, step: number, side: number, low: number, high: number): number {
  const preferred = position + side * step;
  if (preferred >= low && preferred <= high) return preferred;
  const other = position - side * step;
  if (other >= low && other <= high) return other;
  return high - position >= position - low ? high : low;
}
