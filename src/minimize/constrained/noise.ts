import { EPSILON } from '../../core/numbers.ts';
import type { Task } from '../../core/protocol.ts';
import type { Problem } from './problem.ts';

const SAMPLES = 12;
/** The spacing of the samples, and the distance of the probe that shows each function's real change. */
const SPACING = 1e-6;
const FAR = 0.1;
/** Noise below this share of a function's size is ordinary rounding; above the second, it is the function itself. */
const LEAST_SHARE = 1000 * EPSILON;
const GREATEST_SHARE = 1e-3;

/** The noise of the objective and then of each row, and the largest as a share of its function's size. */
export interface Noise {
  levels: number[];
  share: number;
}

/** Measures noise beside the current point, by third differences along a line. Returns nothing for smooth functions. */
export function* measureNoise(problem: Problem): Task<Noise | undefined> {
  const direction = problem.inward();
  const table: number[][] = [];
  for (let k = 1; k <= SAMPLES + 1; k++) {
    const trial = problem.aim(k > SAMPLES ? FAR : k * SPACING, direction);
    if (yield problem.evaluate(trial)) table.push([trial.value, ...trial.values]);
    else if (k <= SAMPLES) return undefined;
  }
  let share = 0;
  const levels = table[0].map((first, column) => {
    const level = typicalThirdDifference(table.slice(0, SAMPLES).map((row) => row[column]));
    const size = Math.abs(first) + Math.abs(table[table.length - 1][column] - first) / FAR;
    if (!(level > LEAST_SHARE * size && level < GREATEST_SHARE * size)) return 0;
    share = Math.max(share, level / size);
    return level;
  });
  return share > 0 ? { levels, share } : undefined;
}

/** Whether the derivatives predict every function at the trial point, which is `distance` away. `level` is a guess at the curvature. */
export function isPredicted({ current, trial, scales, size, rows }: Problem, distance: number, level: number): boolean {
  const isNear = (change: number, slopes: Float64Array, offset: number, tolerance: number): boolean => {
    let error = change;
    for (let j = 0; j < size; j++) error -= slopes[offset + j] * (trial.x[j] - current.x[j]);
    return Math.abs(error) <= tolerance * distance;
  };
  for (let i = 0; i < rows; i++) {
    if (!isNear(trial.values[i] - current.values[i], current.jacobian, i * size, 1e-2 * scales.rows[i])) return false;
  }
  return isNear(
    trial.value - current.value,
    current.gradient,
    0,
    1e-2 * scales.objective + 10 * size * distance * level,
  );
}

/** About the spread of the noise in equally spaced samples. The median is blind to a kink among them. */
function typicalThirdDifference(samples: number[]): number {
  const sizes = samples
    .slice(3)
    .map((last, k) => Math.abs(last - samples[k] - 3 * (samples[k + 2] - samples[k + 1])))
    .sort((a, b) => a - b);
  return sizes[sizes.length >> 1] / 2;
}
