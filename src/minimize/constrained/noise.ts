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
  const { current, space, scales } = problem;
  const direction = current.x.map((position, j) => {
    const side = space.upper[j] - position >= position - space.lower[j] ? 1 : -1;
    return (side * scales.variables[j]) / Math.sqrt(j + 2);
  });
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

/** About the spread of the noise in equally spaced samples. The median is blind to a kink among them. */
function typicalThirdDifference(samples: number[]): number {
  const sizes = samples
    .slice(3)
    .map((last, k) => Math.abs(last - samples[k] - 3 * (samples[k + 2] - samples[k + 1])))
    .sort((a, b) => a - b);
  return sizes[sizes.length >> 1] / 2;
}
