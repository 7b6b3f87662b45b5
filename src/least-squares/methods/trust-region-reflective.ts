// Trust-region reflective: Branch, Coleman and Li, "A subspace, interior, and conjugate gradient method for
// large-scale bound-constrained minimization problems" (1999), with the subproblem solved exactly.
import { clamp } from '../../core/numbers.ts';
import { addScaled, copy, scale } from '../../linalg/vector.ts';
import { iterate, iterationLimit } from './trust-region-loop.ts';
import type { SquaresMethod } from '../model.ts';
import { scaledLength, type Region, type StepRule } from '../region.ts';

/** A step stops this fraction of the way to a bound, so that the point stays inside. */
const STEP_BACK = 0.995;
/** A variable that is converging on a bound lands on it, once the gap changes the residuals by less than this share. */
const LANDING = 1e-3;

export const trfMethod: SquaresMethod = {
  name: 'trf',
  iterationLimit,
  solve: (model, start, options) => iterate(model, start, options, (region) => new Reflective(region)),
};

class Reflective implements StepRule {
  readonly scaling = 'size';
  readonly stepBound = 1;
  private readonly region: Region;
  /** Coleman and Li's scaling, which shrinks as a variable nears the bound that the gradient drives it to. */
  private readonly lengths: Float64Array;
  /** The square roots of the diagonal that the derivative of that scaling adds to the model's Hessian. */
  private readonly penalties: Float64Array;

  constructor(region: Region) {
    this.region = region;
    this.lengths = new Float64Array(region.space.size);
    this.penalties = new Float64Array(region.space.size);
  }

  propose(radius: number): number {
    const { region, lengths, penalties } = this;
    const { step, damped, space } = region;
    this.rescale();
    do damped.solve(lengths, radius, step, space.bounded ? penalties : undefined);
    while (region.dropBlocked());
    if (space.bounded) {
      if (region.reach(step) < 1) this.chooseInside(radius);
      this.land();
    }
    return scaledLength(step, lengths);
  }

  private rescale(): void {
    const { region, lengths, penalties } = this;
    const { gradient, norm } = region.local;
    for (let j = 0; j < lengths.length; j++) {
      const own = region.lengths[j];
      const room = region.room(j, -gradient[j]);
      // A bound farther off than the variable's own scale does not yet bend the path.
      const isNear = room < own && room > 0;
      lengths[j] = isNear ? Math.sqrt(room * own) : own;
      penalties[j] = isNear ? Math.sqrt(Math.abs(gradient[j]) * own) * Math.sqrt(norm) : 0;
    }
  }

  private land(): void {
    const { region } = this;
    const { step } = region;
    const { gradient, columnNorms, norm } = region.local;
    for (let j = 0; j < step.length; j++) {
      const room = region.room(j, step[j]);
      const gap = room - Math.abs(step[j]);
      const isDownhill = step[j] * gradient[j] < 0;
      if (isDownhill && gap <= room / 10 && gap * columnNorms[j] <= LANDING * norm) step[j] = Math.sign(step[j]) * room;
    }
  }

  /** The best of three: the step cut short, the step reflected off the bound that it meets, and steepest descent. */
  private chooseInside(radius: number): void {
    const { region, lengths } = this;
    const { step, local, subspace } = region;
    const reach = region.reach(step);
    const corner = step.map((entry) => entry * reach);
    const reflected = step.map((entry, j) =>
      region.room(j, entry) <= Math.abs(corner[j]) * (1 + 1e-12) ? -entry : entry,
    );
    const downhill = new Float64Array(step.length);
    for (const j of subspace.variables) downhill[j] = (-local.gradient[j] / local.norm) * lengths[j] * lengths[j];

    const candidates = [
      this.bestAlong(corner, reflected, (1 - STEP_BACK) * reach, radius),
      this.bestAlong(new Float64Array(step.length), downhill, 0, radius),
    ];
    scale(STEP_BACK, corner, step);
    for (const candidate of candidates) if (this.modelChange(candidate) < this.modelChange(step)) copy(candidate, step);
  }

  /** The minimum of the model on the ray from `origin`, inside the box and the radius. */
  private bestAlong(origin: Float64Array, direction: Float64Array, least: number, radius: number): Float64Array {
    const { region, lengths } = this;
    const withinRadius = Math.max(radius - scaledLength(origin, lengths), 0) / scaledLength(direction, lengths);
    const most = Math.min(withinRadius, STEP_BACK * region.reach(direction, origin));
    const best =
      -(region.local.slope(direction) / 2 + this.curvature(origin, direction)) / this.curvature(direction, direction);
    return addScaled(origin, clamp(best, Math.min(least, most), most), direction, new Float64Array(origin.length));
  }

  private modelChange(step: Float64Array): number {
    return this.region.local.slope(step) + this.curvature(step, step);
  }

  private curvature(a: Float64Array, b: Float64Array): number {
    const { local } = this.region;
    let sum = local.curvature(a, b);
    for (let j = 0; j < a.length; j++) sum += (this.penalties[j] / this.lengths[j] / local.norm) ** 2 * a[j] * b[j];
    return sum;
  }
}
