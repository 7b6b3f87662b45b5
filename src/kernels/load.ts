let isAllowed = true;

/** For tests: `false` makes every kernel take its plain TypeScript path, as it does where WebAssembly is refused. */
export function allowWebAssembly(allowed: boolean): void {
  isAllowed = allowed;
}

export const isWebAssemblyAllowed = (): boolean => isAllowed;

const PAGE_BYTES = 2 ** 16;
/** Every module's own tables and scratch fit in this many pages. */
const STATIC_PAGES = 2;

/**
 * A getter for the exports of a module given in hexadecimal, which it starts on first use. It gives `undefined` where
 * WebAssembly or its SIMD is missing, or is refused by a Content-Security-Policy. A module may import `Math` as `host`.
 *
 * The getter takes the bytes of free memory that are needed, and starts a new instance when the last has too few.
 * Growing a memory instead would detach its buffer, after which V8 slows every typed-array loop in the process.
 * With `isPrivate` it always starts one, and does not keep it.
 */
export function lazyModule<Exports>(binary: string): (bytes?: number, isPrivate?: boolean) => Exports | undefined {
  let module: WebAssembly.Module | undefined;
  let exports: Exports | undefined;
  let room = -1;
  return (bytes = 0, isPrivate = false) => {
    if (!isAllowed) return undefined;
    if (bytes <= room && !(isPrivate && module)) return exports;
    try {
      module ??= compile(binary);
      const pages = Math.ceil((1.25 * bytes) / PAGE_BYTES) + 1;
      const imports = { host: Math, env: { memory: new WebAssembly.Memory({ initial: STATIC_PAGES + pages }) } };
      const started = new WebAssembly.Instance(module, imports as unknown as WebAssembly.Imports).exports as Exports;
      if (!isPrivate) [exports, room] = [started, pages * PAGE_BYTES];
      return started;
    } catch {
      // A module that did not compile is not tried again.
      if (!module) room = Infinity;
      return undefined;
    }
  };
}

function compile(binary: string): WebAssembly.Module {
  // In a new process, decoding by script takes longer than the compiler.
  const bytes =
    globalThis.Buffer?.from(binary, 'hex') ?? Uint8Array.from(binary.match(/../g) ?? [], (pair) => parseInt(pair, 16));
  return new WebAssembly.Module(bytes);
}
