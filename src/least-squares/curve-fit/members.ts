import { nested } from '../../core/nested.ts';
import type { Task } from '../../core/protocol.ts';
import { Space } from '../../core/space.ts';
import { areEqual } from '../../linalg/vector.ts';
import type { SquaresPoint } from '../model.ts';
import { costNorm } from '../residual-model.ts';
import { pickRows, type CurveData } from './data.ts';
import { Fitting, type Strategy } from './fitting.ts';
import type { Grouping } from './groups.ts';
import { boxOf, type CurveProblem } from './problem.ts';
import { conventionalForm } from './read-model.ts';
import { rowsByGroup } from './table.ts';

/** How many groups propose values for the shared parameters, and on how many each proposal is tried. */
const PROPOSERS = 3;
const JUDGES = 6;

/** The groups of a fit, each as a fit of its own. `all` are values for every parameter of the whole. */
export class Members {
  readonly grouping: Grouping;
  readonly parts: CurveData[];
  readonly box: number[][];
  private readonly whole: CurveProblem;

  constructor(whole: CurveProblem) {
    this.whole = whole;
    this.grouping = whole.grouping as Grouping;
    this.parts = rowsByGroup(whole.data.table).map((rows) => pickRows(whole.data, rows, true));
    this.box = boxOf(whole.space);
  }

  /** The fit of group `g` from `all`. */
  problem(g: number, all: Float64Array, holdsShared: boolean): CurveProblem {
    const { curve, shape, places, isShared } = this.grouping;
    const start = Float64Array.from(places[g], (place) => all[place]);
    const bounds = places[g].map((place, k) => (holdsShared && isShared[k] ? [start[k], start[k]] : this.box[place]));
    const space = new Space(shape.make(start), { bounds });
    return { ...this.whole, curve, space, data: this.parts[g], grouping: undefined };
  }

  /** Writes a point of group `g`'s fit into `all`. */
  store(g: number, { space }: CurveProblem, x: Float64Array, all: Float64Array): void {
    space.expand(x).forEach((value, k) => (all[this.grouping.places[g][k]] = value));
  }

  /** A named model's conventional form of `x`, if that is another point and the groups agree on what they share. */
  conventional(x: Float64Array): Float64Array | undefined {
    const { places, curve } = this.grouping;
    if (!curve.traits) return undefined;
    const all = this.whole.space.expand(x).slice();
    const forms = places.map((_, g) => {
      const problem = this.problem(g, all, false);
      const { space } = problem;
      return space.expand(conventionalForm(problem, space.start) ?? space.start);
    });
    forms.forEach((form, g) => form.forEach((value, k) => (all[places[g][k]] = value)));
    const isAgreed = forms.every((form, g) => form.every((value, k) => all[places[g][k]] === value));
    const moved = this.whole.space.restrict(all);
    return isAgreed && !areEqual(moved, x) ? moved : undefined;
  }

  /**
   * A start for the whole. All rows together, and the largest groups alone, each propose the shared parameters; with
   * the best proposal held, each group searches for its own.
   */
  *search(strategy: Strategy): Task<Float64Array> {
    const { space, data } = this.whole;
    const { places, isShared } = this.grouping;
    const unknown = new Set(strategy.unknown.map((j) => space.free[j]));
    const order = [...places.keys()].sort((g, h) => this.parts[h].y.length - this.parts[g].y.length);
    const start = space.expand(space.start).slice();
    let best = { all: start, cost: Infinity, done: 0 };
    const isSought = places[0].some((place, k) => isShared[k] && unknown.has(place));
    for (const proposer of isSought ? [-1, ...order.slice(0, PROPOSERS)] : []) {
      const all = start.slice();
      const g = proposer < 0 ? order[0] : proposer;
      const problem = this.problem(g, all, false);
      if (proposer < 0) problem.data = pickRows(data, [...data.y.keys()], true);
      yield* this.fit(g, problem, all, unknown, strategy);
      let cost = 0;
      for (const judge of order.slice(0, JUDGES))
        cost = Math.hypot(cost, yield* this.fit(judge, this.problem(judge, all, true), all, unknown, strategy));
      if (cost < best.cost) best = { all, cost, done: JUDGES };
    }
    const { all, done } = best;
    for (const g of order.slice(done)) yield* this.fit(g, this.problem(g, all, true), all, unknown, strategy);
    return space.restrict(all);
  }

  private *fit(g: number, problem: CurveProblem, all: Float64Array, sought: Set<number>, strategy: Strategy) {
    const unknown = problem.space.free.flatMap((k, j) => (sought.has(this.grouping.places[g][k]) ? j : []));
    const { x, norm } = yield* roughFit(problem, { ...strategy, unknown });
    this.store(g, problem, x, all);
    return norm;
  }
}

/** An ordinary least-squares fit that only serves as a start. */
export function* roughFit(problem: CurveProblem, strategy: Strategy): Task<SquaresPoint> {
  const fitting = new Fitting(problem, { ...strategy, options: {}, mayRestart: false });
  const outcome = yield* nested(problem.run, fitting.solve(), { quiet: true, maxIterations: 500 });
  const { x, residuals } = fitting.ending(outcome);
  return { x, norm: outcome?.norm ?? costNorm(problem.data.weights.apply(residuals), problem.loss) };
}
