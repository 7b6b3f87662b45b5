// Builds the playground into playground/dist, which any static host can serve, and serves it to this machine alone.
// Solvers and pictures come from the built package; the table reader, which is not public, from src/.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build, context } from 'esbuild';

const folder = fileURLToPath(new URL('.', import.meta.url));
const outdir = `${folder}dist`;

rmSync(outdir, { recursive: true, force: true });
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
});

const server = await context({});
const { port } = await server.serve({
  host: '127.0.0.1',
  servedir: outdir,
  ...(process.env.PORT && { port: Number(process.env.PORT) }),
});
console.log(`The playground is at http://127.0.0.1:${port}/ (Ctrl+C stops it)`);
