// Isotonic regression by pooling adjacent violators, in one pass.
import { checkedLater, checkOptions, flag, positive } from '../../core/options.ts';
import { serializable } from '../../core/point.ts';
import { Run } from '../../core/run.ts';
import type { Result, Stop } from '../../core/status.ts';
import { readFiniteVector } from '../../linalg/operands.ts';
import { scale, unitFactor } from '../../linalg/vector.ts';

/** The options of `isotonicRegression`. */
export interface IsotonicRegressionOptions {
  /** A positive weight for each value. Default: all 1. */
  weights?: ArrayLike<number>;
  /** `false` fits a sequence that never rises. Default: `true`. */
  increasing?: boolean;
}

/** What `isotonicRegression` returns. An iteration pools two blocks. */
export interface IsotonicRegressionResult extends Result {
  /** The fitted sequence. */
  x: Float64Array;
  /** The weighted sum of squares of x − y. */
  value: number;
  /** The index at which each run of equal values starts, and last the length of `x`. */
  blocks: number[];
  /** The total weight of each run. */
  blockWeights: number[];
}

/** Runs of pooled values, with rising means. */
interface Blocks {
  starts: number[];
  means: number[];
  weights: number[];
}

/**
 * The monotonic sequence that is nearest to `y` by weighted least squares.
 *
 * @example
 * isotonicRegression([1, 3, 2, 4]).x; // Float64Array [1, 2.5, 2.5, 4]
 */
export function isotonicRegression(
  y: ArrayLike<number>,
  options: IsotonicRegressionOptions = {},
): IsotonicRegressionResult {
  checkOptions(options, 'isotonicRegression', { weights: checkedLater, increasing: flag });
  const values = readFiniteVector(y, 'y');
  const weights = readWeights(options.weights, values.length);
  // A falling fit is the rising fit of −y.
  const factor = (options.increasing === false ? -1 : 1) * unitFactor(values);
  const blocks = pool(scale(factor, values, values), weights);
  const run = new Run('pava', {}, {});
  run.iterations = values.length - blocks.means.length;
  const summary = run.summary(judge(values, weights, blocks));
  let value = 0;
  for (let k = 0; k < blocks.means.length; k++) {
    for (let i = blocks.starts[k]; i < blocks.starts[k + 1]; i++) {
      value += weights[i] * ((blocks.means[k] - values[i]) / factor) ** 2;
      values[i] = blocks.means[k] / factor;
    }
  }
  return Object.assign(summary, {
    x: serializable(values),
    value,
    blocks: blocks.starts,
    blockWeights: blocks.weights,
  });
}

function readWeights(source: unknown, length: number): Float64Array {
  if (source === undefined) return new Float64Array(length).fill(1);
  const weights = readFiniteVector(source, 'weights', length);
  let total = 0;
  for (let i = 0; i < length; i++) {
    if (weights[i] <= 0) positive(weights[i], `weights[${i}]`);
    total += weights[i];
  }
  positive(total, 'The sum of the weights');
  return weights;
}

function pool(values: Float64Array, weights: Float64Array): Blocks {
  const blocks: Blocks = { starts: [], means: [], weights: [] };
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    let start = i;
    let mean = values[i];
    let weight = weights[i];
    while (count > 0 && blocks.means[count - 1] >= mean) {
      const otherMean = blocks.means[--count];
      const otherWeight = blocks.weights[count];
      const shift = (otherMean - mean) * (Math.min(weight, otherWeight) / (weight + otherWeight));
      // Moving from the heavier mean keeps a huge value of little weight from swamping it in rounding.
      mean = weight > otherWeight ? mean + shift : otherMean - shift;
      weight += otherWeight;
      start = blocks.starts[count];
    }
    blocks.starts[count] = start;
    blocks.means[count] = mean;
    blocks.weights[count++] = weight;
  }
  blocks.starts.length = blocks.means.length = blocks.weights.length = count;
  blocks.starts.push(values.length);
  return blocks;
}

/** The multipliers are the running sums of weighted residuals: none may be negative, and each block must end on zero. */
function judge(values: Float64Array, weights: Float64Array, blocks: Blocks): Stop {
  for (let k = 0; k < blocks.means.length; k++) {
    let multiplier = 0;
    let least = 0;
    let size = 0;
    for (let i = blocks.starts[k]; i < blocks.starts[k + 1]; i++) {
      const share = weights[i] / blocks.weights[k];
      multiplier += share * (values[i] - blocks.means[k]);
      if (multiplier < least) least = multiplier;
      size += share * Math.abs(values[i]);
    }
    if (Math.max(-least, Math.abs(multiplier)) <= 1e-9 * size) continue;
    return { status: 'stalled', message: 'Rounding spoilt the mean of a block. Rescale the values or the weights.' };
  }
  return { status: 'converged', message: 'The optimality conditions hold.' };
}
