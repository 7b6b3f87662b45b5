// The profile t of Bates and Watts: τ(θ) = √(S(θ) − S₀) / s, where S(θ) is the least cost with one parameter held at θ.
// An interval ends where τ reaches the critical value.
import { clamp } from '../../core/numbers.ts';
import { Space } from '../../core/space.ts';
import { boxOf } from '../../least-squares/curve-fit/problem.ts';
import type { FitContext } from '../../least-squares/curve-fit/result.ts';
import { costNorm } from '../../least-squares/residual-model.ts';
import { norm } from '../../linalg/vector.ts';
import { brentq } from '../../roots/scalar/bracketing/methods.ts';
import { modelOver, refit, standardizedResiduals } from './context.ts';

/** A profile that is still open this many times its own scale from the estimate never closes. */
const FARTHEST = 1e7;
/** How much farther each step goes at most, so that each fit starts near its answer. */
const GROWTH = 2.7;

/** A point of the profile: the free parameters, and τ over the critical value. */
interface Station {
  x: Float64Array;
  height: number;
}

/** The profile of the free parameter `index`. */
export class Profile {
  private readonly context: FitContext;
  private readonly index: number;
  /** The half-width of the linear interval. */
  private readonly width: number;
  /** √S₀ */
  private readonly least: number;
  /** √(S − S₀) at the ends of the interval. */
  private readonly rise: number;

  constructor(context: FitContext, index: number, stderr: number, reach: number) {
    const { data, loss } = context.problem;
    // Only to refuse an asynchronous model before a fit meets it.
    if (index === 0) modelOver(context, data.table, 'profileIntervals')(context.x);
    const weighted = standardizedResiduals(context.problem, context);
    this.context = context;
    this.index = index;
    this.width = reach * stderr;
    this.least = costNorm(weighted, loss);
    // A robust cost is flatter than the sum of squares, by the loss's mean curvature.
    this.rise = reach * Math.sqrt(context.variance * (loss?.meanCurvature(weighted) ?? 1));
    // With exact data, the rounding along a level valley must not pass for a rise.
    if (stderr === Infinity) this.rise = Math.max(this.rise, 1e-7 * norm(data.weights.apply(data.y.slice())));
  }

  /** Walks away from the estimate, downwards (−1) or upwards (1), to where the interval ends. */
  end(side: 1 | -1): number {
    const { context, index, width, rise } = this;
    const { lower, upper } = context.problem.space;
    const bound = side > 0 ? upper[index] : lower[index];
    const estimate = context.x[index];
    if (rise === Infinity) return bound;
    if (Number.isNaN(rise)) return NaN;
    if (estimate + side * width === estimate) return estimate;

    const size = Math.abs(estimate);
    const unit = width < Infinity ? width : size || 1;
    const path: Station[] = [{ x: context.x, height: 0 }];
    let distance = clamp(0.3 * size, 1e-3 * unit, 0.55 * unit);
    for (let inside = estimate; inside !== bound && distance < FARTHEST * Math.max(unit, size);) {
      const value = clamp(estimate + side * distance, lower[index], upper[index]);
      const { height } = this.visit(value, path);
      if (height >= 1) return this.crossing(inside, value, path);
      inside = value;
      distance *= clamp(1.1 / height, 1.3, GROWTH);
    }
    return bound;
  }

  private crossing(inside: number, outside: number, path: Station[]): number {
    const known = new Map([[inside, path[path.length - 1].height]]);
    // The cap makes the edge of the model's domain a plain jump, which the bracket closes on as well.
    const excess = (value: number): number => Math.min(known.get(value) ?? this.visit(value, path).height, 4) - 1;
    const { x, status } = brentq(excess, inside, outside, { xtol: 1e-10 * Math.abs(outside - inside), ftol: 1e-9 });
    return status === 'no-bracket' ? outside : x;
  }

  /** The profile at one value. If that is inside the interval, it joins the path. */
  private visit(value: number, path: Station[]): Station {
    const { index } = this;
    const last = path[path.length - 1].x;
    let station = this.refit(value, last);
    if (station.height >= 1 && path.length > 1 && last.length > 1) {
      // A fit that went astray would end the interval too soon, so a second starts further along the valley.
      const before = path[path.length - 2].x;
      const stretch = (value - last[index]) / (last[index] - before[index]);
      const ahead = last.map((entry, j) => entry + stretch * (entry - before[j]));
      const second = ahead.every(Number.isFinite) ? this.refit(value, ahead) : station;
      if (second.height < station.height) station = second;
    }
    if (station.height < 1) path.push(station);
    return station;
  }

  private refit(value: number, from: Float64Array): Station {
    const { problem } = this.context;
    const whole = problem.space;
    const bounds = boxOf(whole).with(whole.free[this.index], [value, value]);
    const space = new Space(whole.shape.make(whole.expand(from)), { bounds });
    const { ending, status } = refit({ ...problem, space, lossFor: undefined });
    const reached = status === 'infeasible' ? Infinity : costNorm(standardizedResiduals(problem, ending), problem.loss);
    const height = (Math.sqrt(Math.max(0, reached - this.least)) * Math.sqrt(reached + this.least)) / this.rise;
    return { x: whole.restrict(space.expand(ending.x)).slice(), height: height < Infinity ? height : Infinity };
  }
}
