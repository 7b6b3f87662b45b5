import type { BlockKernels } from './block-kernels.ts';
import { plainKernels } from './plain.ts';

export function fastestKernels(): BlockKernels {
  return plainKernels;
}
