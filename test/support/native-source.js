// Vitest's module runner turns every imported name into a property lookup, which makes numerical code several times
// slower. So src/ is stripped of its types once, file by file, and Node loads the result itself.
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const source = fileURLToPath(new URL('../../src', import.meta.url));
const outdir = fileURLToPath(new URL('../../.cache/native-source', import.meta.url));
const asScript = (path) => path.replace(/\.ts$/, '.js');

const keepImports = {
  name: 'keep-imports',
  setup: ({ onResolve }) =>
    onResolve({ filter: /./ }, ({ kind, path }) =>
      kind === 'entry-point' || path.endsWith('.json') ? undefined : { path: asScript(path), external: true },
    ),
};

/** As Vitest's global set-up, this runs before any test. */
export async function setup() {
  await build({
    entryPoints: [`${source}/**/*.ts`, `${source}/**/*.js`],
    outdir,
    bundle: true,
    format: 'esm',
    sourcemap: true,
    sourcesContent: false,
    plugins: [keepImports],
  });
}

/** A Vite plugin that sends a test's imports of `nadir`, and of files in src/, to the stripped files. */
export const nativeSource = {
  name: 'native-source',
  enforce: 'pre',
  resolveId(id, importer) {
    const entry = /^nadir(?:\/(\w+))?$/.exec(id);
    const path = entry ? join(source, `${entry[1] ?? 'index'}.ts`) : resolve(dirname(importer ?? '.'), id);
    return path.startsWith(source) ? outdir + asScript(path.slice(source.length)) : null;
  },
};
