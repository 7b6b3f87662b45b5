// Builds the playground, and serves it to this machine alone.
import { context } from 'esbuild';
import { outdir } from './build.js';

const server = await context({});
const { port } = await server.serve({
  host: '127.0.0.1',
  servedir: outdir,
  ...(process.env.PORT && { port: Number(process.env.PORT) }),
});
console.log(`The playground is at http://127.0.0.1:${port}/ (Ctrl+C stops it)`);
