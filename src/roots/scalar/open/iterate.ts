import { isTrueZero, touchesZero } from '../../../verify/scalar.ts';
import { brief, clamp, EPSILON } from '../../../core/numbers.ts';
import type { Evaluation, Task } from '../../../core/protocol.ts';
import type { Stop } from '../../../core/status.ts';
import type { Curve } from '../../../parts/interval/curve.ts';
import { accept, explain } from '../bracketing/enclose.ts';
import { DEFAULT_RTOL, Enclosure, type RootTolerances } from '../bracketing/enclosure.ts';
import type { Origin } from '../origin.ts';
import type { DerivativeRequest } from './derivatives.ts';
import type { Iterate, OpenMethod } from './step-rules.ts';

/** Steps in a row that may fail to lower |f|. */
const PATIENCE = 40;
/** Iterates that have shrunk by this factor may be heading for 0, where a relative tolerance is never met. */
const NEAR_ZERO = 1e-4;

/** A bracket that takes an open method's steps while they stay inside and halve at least every other time. */
class Guard extends Enclosure {
  private suggestion = NaN;
  private step = Infinity;
  private earlierStep = Infinity;

  /** Chooses the trial anew, given the method's step from the best end. */
  suggest(step: number): void {
    const isGaining = Math.abs(step) < this.earlierStep / 2;
    this.suggestion = isGaining ? step : NaN;
    this.advance();
    this.earlierStep = this.step;
    this.step = Math.abs(this.trial - this.x);
    this.suggestion = NaN;
  }

  protected override propose(): number {
    return this.suggestion;
  }
}

/** Runs Newton's method or one of its kin: freely until f changes sign, and from then on inside that bracket. */
export class OpenSearch {
  private readonly curve: Curve;
  private readonly method: OpenMethod;
  private readonly origin: Origin;
  private readonly tolerances: RootTolerances;
  private readonly derivatives: Evaluation[];
  private readonly point: Iterate = { x: NaN, value: NaN, slope: NaN, curvature: NaN, last: NaN, lastValue: NaN };

  constructor(
    curve: Curve,
    method: OpenMethod,
    derivatives: DerivativeRequest[],
    origin: Origin,
    tolerances: RootTolerances,
  ) {
    this.curve = curve;
    this.method = method;
    this.origin = origin;
    this.tolerances = tolerances;
    this.derivatives = derivatives.map((request) => request(this.point));
  }

  *solve(): Task<Stop> {
    const { curve, method, origin, point, derivatives } = this;
    const { xtol = 0, rtol = DEFAULT_RTOL, ftol = 0, verify = true } = this.tolerances;
    const startValue = yield curve.at(origin.x0);
    if (Math.abs(startValue) <= ftol) return accept(curve, origin.x0, startValue);
    if (!Number.isFinite(startValue))
      return { status: 'not-finite', message: `f(${origin.x0}) = ${startValue}. Try another x0.` };
    this.moveTo(origin.x0, startValue);
    let nearZero = origin.lower <= 0 && origin.upper >= 0 ? NEAR_ZERO * Math.abs(origin.x0) : 0;

    for (let idle = 0, least = Infinity; idle < PATIENCE; idle++) {
      const { x, value } = point;
      if (Math.abs(value) < least) [idle, least] = [0, Math.abs(value)];
      if (method.order > 0) point.slope = yield derivatives[0];
      if (method.order > 1) point.curvature = yield derivatives[1];
      const isOpening = method.order === 0 && Number.isNaN(point.last);
      let step = isOpening ? origin.x1 - x : method.step(point);
      const tolerance = xtol + Math.max(rtol, 2 * EPSILON) * Math.abs(x);
      if (!(Math.abs(step) > tolerance && Number.isFinite(step))) {
        if (!verify && !isOpening && Number.isFinite(step)) return accept(curve, x, value);
        // A simple root is about to be crossed, which is cheaper proof than looking on both sides.
        const isSlow = !(Math.abs(step) < Math.abs(x - point.last) / 16);
        if (verify && isSlow && (yield* touchesZero(curve, origin, x, value, tolerance)))
          return accept(curve, x, value);
        if (!Number.isFinite(step)) return stalled(`The derivative is ${point.slope} at ${x}`);
        step += (Math.sign(step) * tolerance) / 2;
      }

      let trial = clamp(x + step, origin.lower, origin.upper);
      let trialValue = NaN;
      for (let cut = 0.5; trial !== x; cut = Math.max(0.8 * cut, 1e-3)) {
        trialValue = yield curve.at(trial);
        // An infinite value of the other sign is as good as any for a bracket.
        if (Number.isFinite(trialValue) || trialValue * value < 0) break;
        trial = x + cut * (trial - x);
      }
      if (trial === x) return stalled(`No step from ${x} is possible`);
      this.moveTo(trial, trialValue);
      yield curve.report;

      if (Math.abs(trialValue) <= ftol) {
        if (!verify || ftol > 0 || (yield* isTrueZero(curve, origin, startValue, x, trial)))
          return accept(curve, trial, trialValue);
        return stalled(`f fades to 0 by rounding near ${brief(trial)}, with no root`);
      }
      if (trialValue < 0 !== value < 0) return yield* this.closeIn();
      if (Math.abs(trial) < nearZero) {
        nearZero = 0;
        const { x: best, value: bestValue } = curve;
        if ((yield curve.at(0)) === 0) return accept(curve, 0, 0);
        [curve.x, curve.value] = [best, bestValue];
      }
    }
    return stalled(`|f| gets no lower than ${brief(Math.abs(curve.value))}, so there may be no root`);
  }

  /** Goes on between the last two points, where f changes sign. */
  private *closeIn(): Task<Stop> {
    const { curve, method, point, derivatives } = this;
    const guard = new Guard(this.tolerances).start(point.last, point.lastValue, point.x, point.value);
    // Ends that are neighbouring numbers leave no room to tell a root from a jump, so look outside them.
    if (guard.verdict === 'discontinuity' && (yield* touchesZero(curve, this.origin, guard.x, guard.value, 0))) {
      return accept(curve, guard.x, guard.value);
    }
    curve.interval = guard;
    let differentiatedAt = point.last;
    while (!guard.verdict) {
      if (guard.x !== point.x) this.moveTo(guard.x, guard.value);
      if (point.x !== differentiatedAt) {
        if (method.order > 0) point.slope = yield derivatives[0];
        if (method.order > 1) point.curvature = yield derivatives[1];
        differentiatedAt = point.x;
      }
      guard.suggest(method.step(point));
      if (guard.verdict) break;
      const { trial } = guard;
      const value = yield curve.at(trial);
      guard.tell(value);
      if (Number.isFinite(value)) this.moveTo(trial, value);
      yield curve.report;
    }
    return explain(guard);
  }

  private moveTo(x: number, value: number): void {
    const { point } = this;
    point.last = point.x;
    point.lastValue = point.value;
    point.x = x;
    point.value = value;
  }
}

function stalled(cause: string): Stop {
  return { status: 'stalled', message: `${cause}. Try another x0, or give a bracket.` };
}
