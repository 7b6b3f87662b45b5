import type { BlockKernels } from './block-kernels.ts';
import { lazyModule } from './load.ts';
import { plainKernels } from './plain.ts';
import { binary } from './tape.generated.ts';

/** What assembly/tape exports. */
interface TapeModule extends Omit<BlockKernels, 'reserve' | 'load'> {
  memory: WebAssembly.Memory;
  WORKSPACE: WebAssembly.Global;
}

const tapeModule = lazyModule<TapeModule>(binary);

let simdKernels: BlockKernels | undefined;

/** The SIMD kernels, or the plain ones where WebAssembly cannot run. */
export function fastestKernels(): BlockKernels {
  const module = tapeModule();
  return module ? (simdKernels ??= wrap(module)) : plainKernels;
}

function wrap({ run, sumOfSquares, scaleRows, foldBlock }: TapeModule): BlockKernels {
  let numbers: Float64Array = new Float64Array(0);
  let entries: Int32Array = new Int32Array(0);
  const kernels: BlockKernels = {
    reserve(size) {
      if (size <= numbers.length) return numbers;
      const module = tapeModule(8 * size);
      if (!module) throw new RangeError(`The kernels cannot get ${Math.ceil(size / 2 ** 17)} MiB of memory.`);
      const { memory, WORKSPACE, run, sumOfSquares, scaleRows, foldBlock } = module;
      Object.assign(kernels, { run, sumOfSquares, scaleRows, foldBlock });
      entries = new Int32Array(memory.buffer, Number(WORKSPACE.value));
      return (numbers = new Float64Array(memory.buffer, Number(WORKSPACE.value)));
    },
    load: (code, place) => entries.set(code, 2 * place),
    run,
    sumOfSquares,
    scaleRows,
    foldBlock,
  };
  return kernels;
}
