// The step of Byrd, Lu, Nocedal and Zhu, "A limited memory algorithm for bound constrained optimization" (1995), with
// the projection of Morales and Nocedal (2011). It works on the model divided by θ, whose Hessian is I − W·M·Wᵀ.
// Key: `velocity` is d = −g/θ on the variables still free; `shortVelocity` is Wᵀd; `shortArrived` is Wᵀa, where a
// holds the moves of the variables that have arrived at a bound. At time t the path is at a + t·d.
import { clamp } from '../../core/numbers.ts';
import type { Space } from '../../core/space.ts';
import type { Iterate } from '../../parts/iterate.ts';
import { addScaled, dot } from '../../linalg/vector.ts';
import { moveTo, projectIfDownhill } from './box.ts';
import { Breakpoints } from './breakpoints.ts';
import { CANCELLATION, CompactForm } from '../../parts/quasi-newton/compact-form.ts';
import type { CorrectionPairs } from '../../parts/quasi-newton/correction-pairs.ts';

/** Finds the generalized Cauchy point, and then minimizes the model over the variables that are free there. */
export class BoxStep {
  private readonly space: Space;
  private readonly pairs: CorrectionPairs;
  private readonly form: CompactForm;
  private readonly breakpoints: Breakpoints;
  private readonly isFree: Uint8Array;
  private readonly velocity: Float64Array;
  private readonly shortVelocity: Float64Array;
  private readonly shortArrived: Float64Array;
  private readonly short: Float64Array;

  constructor(space: Space, pairs: CorrectionPairs) {
    this.space = space;
    this.pairs = pairs;
    this.form = new CompactForm(pairs);
    this.breakpoints = new Breakpoints(space.size);
    this.isFree = new Uint8Array(space.size);
    this.velocity = new Float64Array(space.size);
    this.shortVelocity = new Float64Array(2 * pairs.capacity);
    this.shortArrived = new Float64Array(2 * pairs.capacity);
    this.short = new Float64Array(2 * pairs.capacity);
  }

  /** Writes a step that stays within the box. */
  find(current: Iterate, out: Float64Array): void {
    this.form.update();
    this.beginPath(current, out);
    const time = this.followPath(current.x, out);
    this.minimizeOverFree(out);
    if (!projectIfDownhill(this.space, current, out)) this.retreatToBox(current.x, time, out);
  }

  private beginPath(current: Iterate, out: Float64Array): void {
    const { velocity, isFree, breakpoints, pairs } = this;
    const { lower, upper } = this.space;
    const { x } = current;
    pairs.prepare(current, velocity);
    const { units } = pairs;
    const factor = -1 / pairs.theta;
    out.fill(0);
    breakpoints.clear();
    for (let i = 0; i < x.length; i++) {
      const speed = (velocity[i] *= factor);
      isFree[i] = speed !== 0 || (x[i] > lower[i] && x[i] < upper[i]) ? 1 : 0;
      if (speed === 0) continue;
      const time = ((speed > 0 ? upper[i] : lower[i]) - x[i]) / (speed * units[i]);
      if (time < Infinity) breakpoints.add(i, time);
    }
  }

  /** Follows the projected gradient to the model's first minimum, and returns its time. Arrivals are put in `out`. */
  private followPath(x: Float64Array, out: Float64Array): number {
    const { form, breakpoints, velocity, shortVelocity, shortArrived, short } = this;
    const { lower, upper } = this.space;
    const middle = form.factor(false);
    shortVelocity.fill(0);
    shortArrived.fill(0);
    let time = 0;
    let squares = 0;
    let exactSquares = Infinity;
    for (;;) {
      if (!(squares > CANCELLATION * exactSquares)) {
        squares = exactSquares = dot(velocity, velocity);
        form.project(velocity, shortVelocity);
        if (!(squares > 0)) return time;
      }
      // On this segment the model's slope is t·curvature − pull.
      middle.solve(shortVelocity, short);
      const curvature = Math.max(squares - dot(short, shortVelocity), 1e-15 * squares);
      const pull = squares + dot(short, shortArrived);
      if (!(pull / curvature > breakpoints.earliest)) return Math.max(time, pull / curvature);

      time = breakpoints.earliest;
      const i = breakpoints.take();
      form.row(i, short);
      for (let a = 0; a < form.width; a++) {
        shortVelocity[a] -= velocity[i] * short[a];
        shortArrived[a] += time * velocity[i] * short[a];
      }
      squares -= velocity[i] * velocity[i];
      out[i] = moveTo(velocity[i] > 0 ? upper[i] : lower[i], x[i]);
      velocity[i] = this.isFree[i] = 0;
    }
  }

  /** On the free variables the minimum is d + W·v, where (M⁻¹ − WᵀW)·v = Wᵀa + Wᵀd and WᵀW is over those alone. */
  private minimizeOverFree(out: Float64Array): void {
    const { form, isFree, short } = this;
    const { units } = this.pairs;
    if (!isFree.includes(1)) return;
    form.divide(isFree);
    addScaled(this.shortArrived, 1, this.shortVelocity, short);
    const step = form.addCombination(this.velocity, form.factor(true).solve(short, short));
    for (let i = 0; i < out.length; i++) if (isFree[i]) out[i] = step[i] * units[i];
  }

  /** Goes from the Cauchy point towards the minimum as far as the box allows. */
  private retreatToBox(x: Float64Array, time: number, out: Float64Array): void {
    const { lower, upper } = this.space;
    const { isFree } = this;
    const cauchy = (i: number): number => time * this.velocity[i] * this.pairs.units[i];
    let share = 1;
    for (let i = 0; i < x.length; i++) {
      if (!isFree[i]) continue;
      const allowed = clamp(out[i], lower[i] - x[i], upper[i] - x[i]);
      if (allowed !== out[i]) share = clamp((allowed - cauchy(i)) / (out[i] - cauchy(i)), 0, share);
    }
    for (let i = 0; i < x.length; i++) if (isFree[i]) out[i] = cauchy(i) + share * (out[i] - cauchy(i));
  }
}
