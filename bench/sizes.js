// What a user's bundler makes of some imports of the built package.
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { sizesTable } from '../scripts/figures/speed.js';

const IMPORTS = ['brentq', 'nelderMead', 'curveFit, formula', 'minimize'];
const resolveDir = fileURLToPath(new URL('..', import.meta.url));

async function weigh(name) {
  const stdin = { contents: `export { ${name} } from 'nadir';`, resolveDir };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false });
  return { name, kilobytes: gzipSync(outputFiles[0].contents).length / 1000 };
}

/** Prints the sizes, minified and gzipped, and returns them. */
export async function runSizes() {
  const rows = await Promise.all(IMPORTS.map(weigh));
  console.log(sizesTable(rows));
  return rows;
}
