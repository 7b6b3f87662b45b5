// Builds the playground into a static folder, which any web server can host: playground/dist, or the folder given.
import { copyFileSync, existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const folder = fileURLToPath(new URL('.', import.meta.url));
export const outdir = resolve(process.argv[2] ?? join(folder, 'dist'));

await build({
  absWorkingDir: folder,
  entryPoints: ['index.html', 'style.css', 'main.ts', 'worker.ts'],
  loader: { '.html': 'copy', '.csv': 'text' },
  outdir,
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  logLevel: 'warning',
  logOverride: { 'ignored-bare-import': 'silent' },
});

// The licences of what the page holds: the package's own, those bundled in it, and those that it depends on.
const licences = {
  'LICENSE.txt': 'LICENSE',
  'THIRD-PARTY-NOTICES.txt': 'dist/THIRD-PARTY-NOTICES.txt',
  ...Object.fromEntries(
    ['csv-parse', 'fflate', 'saxen'].map((name) => [`LICENSE-${name}.txt`, `node_modules/${name}/LICENSE`]),
  ),
};
for (const [name, path] of Object.entries(licences)) {
  if (existsSync(join(folder, '..', path))) copyFileSync(join(folder, '..', path), join(outdir, name));
}
