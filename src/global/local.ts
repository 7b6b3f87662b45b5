// The local searches inside a global one. Each has a space and an objective of its own, since local methods take
// their scales from the start and fall back on their own best point.
import { Cursor } from '../core/cursor.ts';
import type { Minimum } from '../core/minimizer.ts';
import { nested } from '../core/nested.ts';
import { clamp } from '../core/numbers.ts';
import { Objective } from '../core/objective.ts';
import { checkedLater, checkOptions, count, positiveCount, toleranceRules } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import type { Task } from '../core/protocol.ts';
import { wrongType } from '../core/replies.ts';
import type { Limits } from '../core/run.ts';
import { Space } from '../core/space.ts';
import type { Stop } from '../core/status.ts';
import { copy } from '../linalg/vector.ts';
import { constrainedDefault } from '../minimize/constrained/methods.ts';
import { slsqpMethod } from '../minimize/constrained/sqp/slsqp.ts';
import { defaultMethod } from '../minimize/default.ts';
import type { AnyMinimizer } from '../minimize/job.ts';
import { readMethod } from '../minimize/methods.ts';
import { lbfgsbMethod } from '../minimize/bounded/l-bfgs-b.ts';
import { hasLimits } from '../minimize/stage.ts';
import type { Probe } from './probe.ts';
import type { Search } from './search.ts';

/** The options of a global search that concern its local ones. */
export interface LocalOptions {
  polish?: unknown;
  gradient?: unknown;
  constraints?: unknown;
  ctol?: number;
}

/** The lower and the upper corner of a part of the box, as positions. */
export type Walls = [Float64Array, Float64Array];

/** A local method with its options. */
interface Choice {
  method: AnyMinimizer;
  options: object & Limits;
}

/**
 * A quick descent has arrived when a step gains less than this fraction of the value, or moves by this much of the box.
 */
const SLIGHT_GAIN = 1e-8;
const SLIGHT_MOVE = 1e-8;
/** Along a side that is under this fraction of its distance from 0, steps and differences are too coarse to tell. */
const NARROW_SIDE = 1e-2;
/** It is hopeless when two steps in a row gain less than this fraction of its distance from the value to beat. */
const HOPELESS_GAIN = 3e-3;

export class LocalSearch {
  readonly isEnabled: boolean;
  /** Set once a local method has found that the objective has no minimum. */
  unbounded: Stop | undefined = undefined;

  private readonly search: Search;
  private readonly source: unknown;
  private readonly shared: LocalOptions;
  private readonly chosen: Choice | undefined;
  private current: { objective: Objective; probe: Probe } | undefined = undefined;

  constructor(search: Search, source: unknown, { polish = true, gradient, constraints, ctol }: LocalOptions) {
    this.search = search;
    this.source = source;
    this.shared = search.feasibility ? { gradient, constraints, ctol } : { gradient };
    this.isEnabled = polish !== false;
    this.chosen = typeof polish === 'boolean' ? undefined : readChoice(polish);
    if (this.chosen && search.feasibility && !this.chosen.method.honoursConstraints) {
      throw new TypeError(`polish is ${this.chosen.method.name}, which cannot honour constraints. Use slsqp.`);
    }
  }

  /** Whether `descend` can be kept within walls. */
  get honoursBounds(): boolean {
    return this.chosen?.method.honoursBounds ?? true;
  }

  /** Whether `descend` takes a slight gain for arrival, without the check that `polish` makes. */
  get isUnchecked(): boolean {
    return this.isEnabled && !this.chosen && !this.search.feasibility;
  }

  /**
   * Moves a probe to the bottom of its basin, at little cost: the default method does not check its answer, and gives
   * up once it plainly will not get below `toBeat`. Returns false if `polish` may get further.
   */
  *descend(probe: Probe, toBeat = Infinity, walls?: Walls): Task<boolean> {
    const { search, chosen } = this;
    if (chosen || search.feasibility) {
      const options = { maxIterations: 30 + 5 * search.size };
      return (yield* this.complete(probe, chosen ?? { method: slsqpMethod, options }, walls)) || chosen !== undefined;
    }
    const objective = this.open(probe, lbfgsbMethod, walls);
    if (!objective) return true;
    const start = { x: objective.space.start, value: probe.value };
    // With no tolerances of its own, the method begins its costly check only when it is stuck.
    const solver = lbfgsbMethod.solve(objective, start, { ...this.shared, xtol: 0, ftol: 0 } as never);
    const hasArrived = yield* this.whileGaining(solver, objective, toBeat);
    this.collect();
    return hasArrived;
  }

  /** Refines a probe, by default the best, to full accuracy. */
  *polish(probe = this.search.best.clone(), walls?: Walls): Task<void> {
    const { search } = this;
    const method = search.feasibility ? constrainedDefault : defaultMethod;
    const options = { maxEvaluations: 500 * (search.size + 2) };
    yield* this.complete(probe, this.chosen ?? { method, options }, walls);
  }

  /** Moves the probe of the search under way, if there is one, to the best point that this has seen. */
  collect(): void {
    if (!this.current) return;
    const { search } = this;
    const { objective, probe } = this.current;
    this.current = undefined;
    if (objective.lastNonFinite !== 0) search.objective.lastNonFinite = objective.lastNonFinite;
    const rows = search.feasibility?.constraints.bestValues(objective);
    if (search.feasibility ? !rows : !(objective.best.value < probe.value)) return;
    this.lift(objective, objective.best.x, probe);
    search.judge(probe, objective.best.value, rows);
  }

  /** Runs a method to its end, and says whether it converged. */
  private *complete(probe: Probe, { method, options }: Choice, walls?: Walls): Task<boolean> {
    const { search } = this;
    const { run } = search;
    const objective = this.open(probe, method, walls);
    if (!objective) return true;
    const { start: x, size } = objective.space;
    const solver = method.solve(objective, { x, value: probe.value }, { ...this.shared, ...options } as never);
    const name = run.method;
    const minimum = yield* nested(run, solver, {
      ...(hasLimits(options) ? options : method.limits(size)),
      quiet: true,
    });
    run.method = name;
    this.collect();
    if (minimum?.status === 'unbounded') this.unbounded = { status: minimum.status, message: minimum.message };
    if (minimum?.status === 'converged' && probe.infeasibility > 0) {
      // The method's lowest point may use up a tolerance that is wider than ours. Its answer is nearer to feasible.
      this.lift(objective, minimum.x, probe);
      yield search.evaluateOne(probe);
    }
    return minimum?.status === 'converged';
  }

  private *whileGaining(solver: Task<Minimum>, objective: Objective, toBeat: number): Task<boolean> {
    const { best, space } = objective;
    const { run, coordinates } = this.search;
    // On a logarithmic scale, a fraction of the box is a fraction of the value.
    const point = this.search.space.restrict(space.expand(space.start));
    const width = this.search.width.map((side, i) => (coordinates.isLogarithmic(i) ? side * point[i] : side));
    const lengths = space.restrict(this.search.space.pad(width));
    const last = space.start.slice();
    const isNarrow = last.some((position, i) => lengths[i] < NARROW_SIDE * Math.abs(position));
    const startValue = best.value;
    const cursor = new Cursor(solver);
    let [lastValue, lastCalls, steps, poorSteps, reply] = [startValue, run.evaluations, 0, 0, 0];
    for (let request = cursor.next(reply); request; request = cursor.next(reply)) {
      if (request.kind === 'evaluation') {
        // So many calls without a step mean that the method is stuck.
        if (run.evaluations - lastCalls > 3 * space.size + 15) return false;
        reply = yield request;
        continue;
      }
      const gain = lastValue - best.value;
      const isSlight = gain <= SLIGHT_GAIN * Math.min(Math.abs(best.value), startValue - best.value);
      const isShort = last.every((position, i) => Math.abs(best.x[i] - position) <= SLIGHT_MOVE * lengths[i]);
      poorSteps = gain < HOPELESS_GAIN * (best.value - toBeat) ? poorSteps + 1 : 0;
      // Against a region where the objective is not finite, steps shrink long before the lowest point.
      if (isSlight) return objective.lastNonFinite === 0 && !isNarrow;
      if (isShort || poorSteps >= 2 || ++steps >= 100 + 10 * space.size) return false;
      [lastValue, lastCalls] = [best.value, run.evaluations];
      copy(best.x, last);
    }
    return cursor.outcome?.status === 'converged';
  }

  /** The objective for a search from `probe`, with the integers held; nothing if there is no search to make. */
  private open(probe: Probe, method: AnyMinimizer, walls?: Walls): Objective | undefined {
    const { search } = this;
    const { space, integers } = search;
    if (!this.isEnabled || probe.infeasibility === Infinity || integers.length === space.size) return undefined;
    const start = space.point(search.coordinates.toPoint(probe.x));
    const isMoving = (index: number): boolean => space.free.some((free, i) => free === index && !integers.includes(i));
    const fixed = Array.from(space.shape.start.keys()).filter((index) => !isMoving(index));
    const [low, high] = walls?.map((wall) => search.coordinates.toPoint(wall).slice()) ?? [space.lower, space.upper];
    const [lower, upper] = [space.pad(low, -Infinity), space.pad(high, Infinity)];
    const inner = method.honoursBounds
      ? new Space(start, { fixed, bounds: Array.from(lower, (low, i) => [low, upper[i]]) })
      : new ClampedSpace(start, fixed, lower, upper);
    const objective = new Objective(search.run, inner, this.source);
    objective.tracksBest = !search.feasibility;
    objective.best.offer(inner.start, probe.value);
    this.current = { objective, probe };
    return objective;
  }

  private lift({ space }: Objective, x: Float64Array, probe: Probe): void {
    copy(this.search.space.restrict(space.expand(x)), probe.x);
    this.search.coordinates.toPosition(probe.x);
  }
}

/**
 * For a method that knows no bounds: it may go anywhere, and the function is called at the nearest point of the box.
 */
class ClampedSpace extends Space {
  private readonly walls: Walls;

  constructor(start: unknown, fixed: number[], lower: Float64Array, upper: Float64Array) {
    super(start, { fixed });
    this.walls = [lower, upper];
  }

  override argument(x: Float64Array): AnyPoint {
    return this.shape.make(this.expand(x));
  }

  override expand(x: Float64Array): Float64Array {
    const [lower, upper] = this.walls;
    return super.expand(x).map((position, i) => clamp(position, lower[i], upper[i]));
  }
}

function readChoice(polish: unknown): Choice {
  if (typeof polish === 'string') return { method: readMethod(polish), options: {} };
  if (typeof polish !== 'object' || polish === null || !('method' in polish || 'solve' in polish)) {
    throw wrongType('polish', 'true, false, a method of minimize, or { method, …its options }', polish);
  }
  if (!('method' in polish)) return { method: readMethod(polish), options: {} };
  const method = readMethod(polish.method);
  const rules = { method: checkedLater, maxIterations: count, maxEvaluations: positiveCount };
  checkOptions(polish, `polish by ${method.name}`, rules, method.rules, toleranceRules);
  if ('constraints' in polish)
    throw new TypeError('Give constraints to the global search, which hands them on to polish.');
  return { method, options: polish as object };
}
