// The block kernels in plain TypeScript. assembly/tape/householder.ts explains the reflections.
import type { BlockKernels } from './block-kernels.ts';

let scratch = new Float64Array(0);

export const plainKernels: BlockKernels = {
  reserve(size) {
    if (scratch.length < size) scratch = new Float64Array(Math.max(size, 4096));
    return scratch;
  },
  // Every instruction is left to `runOnRows`, which needs no copy of the code.
  load: () => undefined,
  run: (_place, from) => from,
  sumOfSquares: (column, count) => dot(scratch, column, column, count),
  scaleRows(block, stride, width, count, factors) {
    const memory = scratch;
    for (let j = 0, column = block; j < width; j++, column += stride) {
      for (let i = 0; i < count; i++) memory[column + i] *= memory[factors + i];
    }
  },
  foldBlock(block, stride, width, count, triangle) {
    for (let k = 0; k < width; k++) {
      reflect(scratch, block + k * stride, stride, width - k, count, triangle + k * (width + 1));
    }
  },
};

function dot(memory: Float64Array, a: number, b: number, count: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += memory[a + i] * memory[b + i];
  return sum;
}

/** Moves the first of `width` columns into the diagonal entry above it, and reflects the others likewise. */
function reflect(memory: Float64Array, x: number, stride: number, width: number, count: number, diagonal: number) {
  let squares = dot(memory, x, x, count);
  let unit = 1;
  if (!(squares > 1e-60 && squares < 1e60)) {
    unit = 0;
    for (let i = 0; i < count; i++) unit = Math.max(unit, Math.abs(memory[x + i]));
    if (unit === 0) return;
    for (let i = 0; i < count; i++) memory[x + i] /= unit;
    squares = dot(memory, x, x, count);
  }
  const scale = Math.max(Math.abs(memory[diagonal]), unit);
  const alpha = memory[diagonal] / scale;
  const ratio = unit / scale;
  const beta = (alpha < 0 ? 1 : -1) * Math.sqrt(alpha * alpha + ratio * ratio * squares);
  const tau = (beta - alpha) / beta;
  const gain = ratio / (alpha - beta);
  memory[diagonal] = beta * scale;
  for (let j = 1, column = x + stride; j < width; j++, column += stride) {
    const change = tau * (memory[diagonal + j] + gain * dot(memory, x, column, count));
    memory[diagonal + j] -= change;
    const factor = change * gain;
    if (factor !== 0) for (let i = 0; i < count; i++) memory[column + i] -= factor * memory[x + i];
  }
}
