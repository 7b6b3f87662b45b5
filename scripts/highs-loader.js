// What `import('highs')` stands for in the build: HiGHS's loader, with a way to find its WebAssembly everywhere.
import load from 'highs:loader';

export default async function loadHighs(options) {
  if (options.locateFile) return load(options);
  const require = globalThis.process?.getBuiltinModule?.('node:module').createRequire(import.meta.url);
  try {
    const path = require.resolve('highs/runtime');
    return load({ locateFile: () => path });
  } catch {
    // This is a browser, or a bundle that has left the package behind.
    const packed = atob((await import('highs:packed')).default);
    const bytes = new Uint8Array(packed.length).map((_, index) => packed.charCodeAt(index));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
    const compiled = await WebAssembly.compile(await new Response(stream).arrayBuffer());
    // The loader's types offer wasmBinary and wasmModule, but it heeds neither.
    return new Promise((resolve, reject) => {
      const instantiateWasm = (imports, receive) => WebAssembly.instantiate(compiled, imports).then(receive, reject);
      load({ instantiateWasm }).then(resolve, reject);
    });
  }
}
