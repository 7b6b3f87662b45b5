import { clamp } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import { Matrix, times, transposeTimes } from '../../linalg/matrix.ts';
import { allFinite, copy, maxNorm, norm, scale, subtract } from '../../linalg/vector.ts';
import type { Axis } from './local-model.ts';
import { irregular } from './misfit.ts';
import type { Prober } from './prober.ts';

/** What is left of a length across a kink after one dilation. */
const CONTRACTION = 0.1;
/** The step of a slope, as a share of the distance at which it is taken. */
const SLOPE_STEP = 1e-3;
/** Two distances, in steps. From one to the other, even the rise of a fourth root grows by more than `SUDDEN`. */
const NEAR = 0.1;
const FAR = 100;
const SUDDEN = 3;

/**
 * Looks for a way down where the objective has kinks, so that no one gradient tells of it. Each probe that fails gives
 * the gradient across a kink, and space is contracted along the jump, as in Shor's r-algorithm. That turns the next
 * probe along the kink. At a minimum every probe fails. The `radius` of the probes is in steps of the `axes`.
 */
export function* searchAlongKinks(
  objective: Objective,
  prober: Prober,
  axes: readonly Axis[],
  radius: number,
): Subtask {
  const count = axes.length;
  const metric = Matrix.identity(count);
  const [slopes, earlier, reduced, move] = [0, 1, 2, 3].map(() => new Float64Array(count));
  const direction = new Float64Array(prober.x.length);
  // Steps are evened out so that each axis changes the objective alike.
  const changes = axes.map((axis) => clamp(Math.abs(axis.slope) + Math.abs(axis.curvature) || 0, prober.noise, 1e300));
  const typical = Math.exp(changes.reduce((sum, change) => sum + Math.log(change), 0) / count);
  const units = axes.map((axis, i) => radius * axis.step * Math.min(typical / changes[i], 100));
  axes.forEach((_, i) => (move[i] = irregular(i)));

  for (let k = 0; k < 10 + 10 * count; k++) {
    const size = maxNorm(move);
    if (!(size > 0)) break;
    axes.forEach(({ variable }, i) => (direction[variable] = (units[i] * move[i]) / size));
    const value = yield prober.at(direction, 1);
    if (value < prober.value - prober.noise) return yield prober.walk(direction, 1, value);

    const base = objective.space.project(prober.x.map((position, i) => position + direction[i]));
    const probe = base.slice();
    const pointAt = (i: number): Float64Array => {
      copy(base, probe)[axes[i].variable] += SLOPE_STEP * units[i];
      return probe;
    };
    yield objective.batch(count, pointAt, slopes);
    axes.forEach(({ variable }, i) => {
      const step = objective.space.project(pointAt(i))[variable] - base[variable];
      slopes[i] = step === 0 ? 0 : ((slopes[i] - value) / typical) * (units[i] / step);
    });
    if (!allFinite(slopes)) break;
    if (k > 0) contract(metric, transposeTimes(metric, subtract(slopes, earlier, earlier), reduced), move);
    copy(slopes, earlier);
    scale(-1, times(metric, transposeTimes(metric, slopes, reduced), move), move);
  }
  return 0;
}

/**
 * Tells a kink or a cusp, from which the objective rises the more the further one goes, from a place where it rises
 * all at once: on one side at a jump, and on both at a pole.
 */
export function* classifyKink(prober: Prober, axes: readonly Axis[]): Task<'kink' | 'jump' | 'pole'> {
  const direction = new Float64Array(prober.x.length);
  const least = Math.max(1e6 * prober.noise, ...axes.map((axis) => 1e-3 * Math.abs(axis.change)));
  for (const { variable, step } of axes) {
    direction.fill(0)[variable] = step;
    let suddenSides = 0;
    let isStillRising = true;
    for (const sign of [1, -1]) {
      const near = (yield prober.at(direction, sign * NEAR)) - prober.value;
      if (!(near > least)) continue;
      const far = (yield prober.at(direction, sign * FAR)) - prober.value;
      if (!(far < SUDDEN * near)) continue;
      suddenSides++;
      isStillRising &&= far > 1.001 * near || prober.value < -0.5 * far;
    }
    if (suddenSides > 0) return suddenSides === 2 && isStillRising ? 'pole' : 'jump';
  }
  return 'kink';
}

function contract(metric: Matrix, jump: Float64Array, scratch: Float64Array): void {
  const length = norm(jump);
  if (length === 0) return;
  const image = times(metric, scale(1 / length, jump, jump), scratch);
  for (let i = 0; i < jump.length; i++) {
    for (let j = 0; j < jump.length; j++) metric.data[i * jump.length + j] -= (1 - CONTRACTION) * image[i] * jump[j];
  }
}
