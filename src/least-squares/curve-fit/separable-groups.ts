// Many groups make a block-angular Jacobian. The method moves only the shared parameters, and at each trial every group
// is fitted on its own (Ruhe and Wedin, 1980). The triangle is what each group's QR factorization leaves of the shared
// columns once its own are eliminated, so time and memory are linear in the number of groups.
import { BestPoint } from '../../core/best-point.ts';
import { nested } from '../../core/nested.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import { Space } from '../../core/space.ts';
import type { Stop } from '../../core/status.ts';
import { foldRows } from '../../kernels/fold.ts';
import { dot, norm } from '../../linalg/vector.ts';
import { lmMethod } from '../methods/levenberg-marquardt.ts';
import type { SquaresModel } from '../model.ts';
import { sensitivity, type Sensitivity } from './covariance.ts';
import { asSquares } from './error-model.ts';
import { Members } from './members.ts';
import { open, type CurveProblem } from './problem.ts';

/** Keeps the rounding in a group's dependent columns from passing for a direction, as a fraction of their length. */
const RIDGE = 1e-6;

/** The sum of squares as a function of the shared parameters alone. */
export class SeparableGroups implements SquaresModel {
  readonly run: Run;
  readonly space: Space;
  readonly rows: number;
  readonly best: BestPoint;
  readonly dataNorm: number;
  readonly residuals = undefined;
  derivatives: SquaresModel['derivatives'];
  /** All the parameters at the current point and at the best, with the failure of a group there, if any. */
  current: { all: Float64Array; failure?: Stop };
  lowest: this['current'];

  private trial: this['current'];
  private readonly whole: CurveProblem;
  private readonly members: Members;

  constructor(whole: CurveProblem, x: Float64Array) {
    const all = whole.space.expand(x).slice();
    const { data } = whole;
    this.whole = { ...whole };
    this.members = new Members(this.whole);
    const { places, isShared } = this.members.grouping;
    const shared = new Set(places[0].filter((_, k) => isShared[k]));
    const bounds = this.members.box.map((bound, place) => (shared.has(place) ? bound : [all[place], all[place]]));
    this.run = whole.run;
    this.space = new Space(whole.space.shape.make(all), { bounds });
    this.rows = data.y.length;
    this.best = new BestPoint(this.space.start);
    this.dataNorm = norm(data.weights.apply(data.y.slice()));
    this.derivatives = whole.curve.jacobianOver ? 'exact' : (whole.differences.differences ?? 'forward');
    this.current = this.lowest = this.trial = { all };
  }

  *measure(x: Float64Array): Subtask {
    const { members, space } = this;
    const all = this.current.all.slice();
    const options = { ftol: this.derivatives === 'exact' ? undefined : 1e-13 };
    space.free.forEach((place, j) => (all[place] = x[j]));
    this.trial = { all };
    let total = 0;
    for (const [g, label] of members.grouping.labels.entries()) {
      const problem = asSquares(members.problem(g, all, true));
      const { start } = problem.space;
      const { model, norm } = yield* open(problem, start);
      if (norm === Infinity) return norm;
      const solver = lmMethod.solve(model, { x: start, norm }, { ...options, stepBound: 1 });
      const outcome = yield* nested(this.run, solver, { quiet: true, maxIterations: 200 });
      members.store(g, problem, outcome?.x ?? model.best.x, all);
      total = Math.hypot(total, outcome?.norm ?? model.best.value);
      if (outcome?.status === 'converged') continue;
      const message = `Group "${label}" did not converge. ${outcome?.message ?? 'Try another initial guess, or bounds.'}`;
      this.trial.failure ??= { status: 'stalled', message };
    }
    if (this.best.offer(x, total)) this.lowest = this.trial;
    return total;
  }

  keep(): void {
    this.current = this.trial;
  }

  *linearize(_: Float64Array, triangle: Float64Array): Subtask {
    triangle.set((yield* this.factor(false)).shared);
    return 0;
  }

  refine(): boolean {
    const { differences } = this.whole;
    if (this.derivatives !== 'forward' || differences.differences) return false;
    this.whole.differences = { ...differences, differences: (this.derivatives = 'central') };
    return true;
  }

  /** (JᵀJ)⁻¹ at the current point. The correlations between all pairs are worked out when they are first read. */
  *sensitivity(tolerance: number): Task<Sensitivity> {
    const { blocks, shared } = yield* this.factor(true);
    const { free, size } = this.whole.space;
    const count = this.space.size;
    const index = new Map(free.map((place, j) => [place, j]));
    const deviations = new Float64Array(size);
    const [idle, confounded] = [new Set<number>(), new Set<number>()];
    // The correlation between two groups passes through the shared parameters: it is the product of these loadings.
    const loadings: Float64Array[] = [];
    let rank = 0;
    const parts = blocks.map(({ places, triangle }, g) => {
      const own = places.length - count;
      const width = places.length + 1;
      for (let i = 0; i < count; i++)
        triangle.set(shared.subarray(i * (count + 1), (i + 1) * (count + 1)), (own + i) * width + own);
      const part = sensitivity(triangle, places.length, tolerance);
      const corner = triangle.filter((_, k) => k % width <= own);
      rank += g === 0 ? part.rank : sensitivity(corner, own, tolerance).rank;
      const positions = places.map((place) => index.get(place) as number);
      positions.forEach((j, k) => {
        deviations[j] = part.deviations[k];
        const reach = part.deviations.slice(own).map((size, s) => size * part.correlation[k * places.length + own + s]);
        loadings[j] = reach.map((_, i) => dot(reach, shared.subarray(i * (count + 1))));
      });
      for (const k of part.idle) idle.add(positions[k]);
      for (const k of part.confounded) confounded.add(positions[k]);
      return { positions, within: part.correlation };
    });
    let correlation: Float64Array | undefined;
    return {
      rank,
      deviations,
      idle: [...idle],
      confounded: [...confounded],
      get correlation() {
        if (correlation) return correlation;
        const all = new Float64Array(size * size).map((_, k) => {
          const [i, j] = [Math.floor(k / size), k % size];
          return deviations[i] + deviations[j] < Infinity ? dot(loadings[i], loadings[j]) : NaN;
        });
        for (const { positions, within } of parts)
          positions.forEach((i, a) =>
            positions.forEach((j, b) => (all[i * size + j] = within[a * positions.length + b])),
          );
        return (correlation = all);
      },
    };
  }

  /** Each group's triangle with its own columns first, and the triangle of what they leave. */
  private *factor(isFinal: boolean) {
    const { members } = this;
    const { labels, isShared } = members.grouping;
    const count = this.space.size;
    const left: Float64Array[] = [];
    const blocks: { places: number[]; triangle: Float64Array }[] = [];
    for (let g = 0; g < labels.length; g++) {
      const problem = asSquares(members.problem(g, this.current.all, false));
      const { start, free, size, lower, upper } = problem.space;
      const plain = new Float64Array((size + 1) ** 2);
      yield (yield* open(problem, start)).model.linearize(start, plain, isFinal);
      const isOwn = (j: number): boolean => !isShared[free[j]];
      const all = [...free.keys()];
      const own = all.filter((j) => isOwn(j) && (isFinal || (start[j] > lower[j] && start[j] < upper[j])));
      const order = [...own, ...all.filter((j) => !isOwn(j)), size];
      const rows = [...all, size].map((i) => order.map((j) => plain[i * (size + 1) + j]));
      for (const k of isFinal ? [] : own.keys())
        rows.push(order.map((_, j) => (j === k ? RIDGE * Math.hypot(...rows.map((row) => row[k])) : 0)));
      const triangle = foldRows(rows, order.length);
      for (let i = own.length; i < order.length; i++)
        left.push(triangle.slice(i * order.length + own.length, (i + 1) * order.length));
      blocks.push({ places: order.slice(0, -1).map((j) => members.grouping.places[g][free[j]]), triangle });
    }
    return { blocks, shared: foldRows(left, count + 1) };
  }
}
