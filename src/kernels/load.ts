let isAllowed = true;

/** For tests: `false` makes every kernel take its plain TypeScript path, as it does where WebAssembly is refused. */
export function allowWebAssembly(allowed: boolean): void {
  isAllowed = allowed;
}

/**
 * A getter for the exports of a module given in base64, which it starts on first use. It gives `undefined` where
 * WebAssembly or its SIMD is missing, or is refused by a Content-Security-Policy. A module may import `Math` as `host`.
 */
export function lazyModule<Exports>(binary: string): () => Exports | undefined {
  let exports: Exports | undefined;
  let hasTried = false;
  return () => {
    if (!isAllowed) return undefined;
    if (!hasTried) exports = instantiate(binary) as Exports | undefined;
    hasTried = true;
    return exports;
  };
}

function instantiate(binary: string): unknown {
  try {
    const text = atob(binary);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new WebAssembly.Instance(new WebAssembly.Module(bytes), {
      host: Math as unknown as WebAssembly.ModuleImports,
    }).exports;
  } catch {
    return undefined;
  }
}
