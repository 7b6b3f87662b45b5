import { checkDenseSize } from '../../../core/dense-limit.ts';
import type { Task } from '../../../core/protocol.ts';
import { probePosition } from '../../../derivatives/step-scales.ts';
import { copy, scale } from '../../../linalg/vector.ts';
import type { UserProblem } from '../../constrained/user-problem.ts';
import type { Course } from '../constrained-search.ts';
import { Frame } from '../interpolation/frame.ts';
import { firstOffsets } from '../interpolation/geometry.ts';
import { Interpolation } from '../interpolation/interpolation.ts';
import { Models } from '../interpolation/models.ts';

/** A point with the objective and the constraints there. */
export interface Sample {
  x: Float64Array;
  value: number;
  values: Float64Array;
  /**
   * The Euclidean norm of the violations, each as a fraction of its row's size. Infinite if any function is not finite.
   */
  violation: number;
}

/** How often a first point at which a function is not finite is drawn in towards the origin. */
const MOST_RETREATS = 20;

/** The evaluated points that the models interpolate. The models see each constraint divided by its size. */
export class Samples {
  readonly frame: Frame;
  readonly rowSizes: readonly number[];
  readonly points: Sample[] = [];
  models!: Models;
  private readonly problem: UserProblem;

  private constructor(problem: UserProblem, frame: Frame) {
    this.problem = problem;
    this.frame = frame;
    this.rowSizes = problem.scales.rows.slice();
  }

  /** Evaluates the first `count` points, all at once. Gives nothing if some direction has no finite value. */
  static *first(problem: UserProblem, course: Course, count: number): Task<Samples | undefined> {
    const { current, space, rows, objective, constraints } = problem;
    checkDenseSize((rows + 1) * space.size, space.size, 'cobyqa', 'It has a Hessian for each constraint. Use slsqp.');
    const { measured } = course;
    const origin = measured?.origin ?? current.x;
    const steps = measured
      ? course.steps
      : course.steps.map((step, j) => {
          const [lower, upper] = [space.lower[j], space.upper[j]];
          return probePosition(origin[j], Math.min(step, (upper - lower) / 2), 1, lower, upper) - origin[j];
        });
    const samples = new Samples(problem, new Frame(space, origin, steps));
    const { frame, points } = samples;
    const offsets = firstOffsets(space, origin, steps, count);
    const places = offsets.map((offset) => frame.place(offset, offset.slice()));
    const known = measured ? [measured.originValue, ...measured.neighbours] : [current.value];
    known.forEach((value, k) => points.push(samples.record(places[k], value, current.values.slice())));
    const rest = places.slice(known.length);
    const [values, rowValues] = [new Float64Array(rest.length), new Float64Array(rest.length * rows)];
    yield objective.batch(rest.length, (k) => rest[k], values);
    yield constraints.batch(rest.length, (k) => rest[k], rowValues);
    rest.forEach((x, k) => points.push(samples.record(x, values[k], rowValues.slice(k * rows, (k + 1) * rows))));
    for (let k = 1; k < count; k++) {
      for (let retreats = 0; points[k].violation === Infinity; retreats++) {
        if (retreats === MOST_RETREATS) return undefined;
        scale(space.bounded ? 0.3 : -0.3, offsets[k], offsets[k]);
        points[k] = yield* samples.evaluate(frame.place(offsets[k], origin.slice()));
      }
    }
    const table = points.map((point) => samples.modelled(point));
    const byFunction = table[0].map((_, i) => table.map((row) => row[i]));
    samples.models = new Models(new Interpolation(offsets, 0), byFunction);
    return samples;
  }

  /** The one that the models are centred on. */
  get best(): Sample {
    return this.points[this.models.set.best];
  }

  *evaluate(x: Float64Array): Task<Sample> {
    const { objective, constraints, rows } = this.problem;
    const values = new Float64Array(rows);
    const value = yield objective.value(x);
    if (rows > 0) yield constraints.values(x, values);
    return this.record(x, value, values);
  }

  /** Makes a sample, and offers it as the run's best. */
  record(x: Float64Array, value: number, values: Float64Array): Sample {
    const { objective, constraints, rows } = this.problem;
    if (rows > 0) constraints.offer(objective, x, value, values);
    const squares = this.rowSizes.reduce((sum, size, i) => sum + (constraints.excess(i, values[i]) / size) ** 2, 0);
    return { x, value, values, violation: value < Infinity ? Math.sqrt(squares) : Infinity };
  }

  /** Takes in the sample at `step`, which the set has considered, for point `k`. Returns false if no models fit. */
  replace(k: number, step: Float64Array, sample: Sample, isBetter: boolean): boolean {
    this.points[k] = sample;
    return this.models.replace(k, step, this.modelled(sample), isBetter);
  }

  /** Makes a sample the problem's current point. */
  publish({ x, value, values }: Sample): void {
    const { current } = this.problem;
    copy(x, current.x);
    copy(values, current.values);
    current.value = value;
  }

  private modelled({ value, values }: Sample): number[] {
    return [value, ...this.rowSizes.map((size, i) => values[i] / size)];
  }
}
