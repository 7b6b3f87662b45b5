import type { BlockKernels } from './block-kernels.ts';
import { lazyModule } from './load.ts';
import { plainKernels } from './plain.ts';
import { binary } from './tape.generated.ts';

/** What assembly/tape exports. */
interface TapeModule extends Omit<BlockKernels, 'reserve' | 'load'> {
  memory: WebAssembly.Memory;
  WORKSPACE: WebAssembly.Global;
}

const PAGE_BYTES = 65536;

const tapeModule = /* @__PURE__ */ lazyModule<TapeModule>(binary);

let simdKernels: BlockKernels | undefined;

/** The SIMD kernels, or the plain ones where WebAssembly cannot run. */
export function fastestKernels(): BlockKernels {
  const module = tapeModule();
  return module ? (simdKernels ??= wrap(module)) : plainKernels;
}

function wrap({ memory, WORKSPACE, run, sumOfSquares, scaleRows, foldBlock }: TapeModule): BlockKernels {
  const offset = Number(WORKSPACE.value);
  let numbers: Float64Array = new Float64Array(0);
  let entries: Int32Array = new Int32Array(0);
  return {
    reserve(size) {
      if (size > numbers.length) {
        memory.grow(Math.max(0, Math.ceil((offset + 8 * size - memory.buffer.byteLength) / PAGE_BYTES)));
        numbers = new Float64Array(memory.buffer, offset);
        entries = new Int32Array(memory.buffer, offset);
      }
      return numbers;
    },
    load: (code, place) => entries.set(code, 2 * place),
    run,
    sumOfSquares,
    scaleRows,
    foldBlock,
  };
}
