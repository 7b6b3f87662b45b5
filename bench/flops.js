// GFLOP/s of the dense factorizations that the solvers call, beside one thread of OpenBLAS. Each is the best of many runs.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { flopsTable } from '../scripts/figures/speed.js';
import { pythonEnvironment, scipyMissing } from './harness/peers.js';
import { uniform } from './problems.js';

const SIZES = [100, 500];
const MILLISECONDS = 400;
const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** They are not exported, and the public functions around them also check, scale and convert their operands. */
async function loadInternals() {
  const contents = ['cholesky', 'lu', 'matrix', 'product', 'qr']
    .map((name) => `export * from './${name}.ts';`)
    .join('');
  const stdin = { contents, resolveDir: pathOf('../src/linalg') };
  const { outputFiles } = await build({ stdin, bundle: true, format: 'esm', write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

function bestSeconds(work) {
  let best = Infinity;
  for (const end = performance.now() + MILLISECONDS; performance.now() < end;) {
    const start = performance.now();
    work();
    best = Math.min(best, performance.now() - start);
  }
  return best / 1000;
}

function secondsOfOpenBlas(size) {
  if (scipyMissing()) return [];
  const parameters = [pathOf('scipy/flops.py'), size, MILLISECONDS];
  return JSON.parse(spawnSync('python3', parameters, { env: pythonEnvironment, encoding: 'utf8' }).stdout);
}

/** Prints the rates, and returns them. */
export async function runFlops() {
  const { factorCholesky, LuFactors, Matrix, product, QrFactors } = await loadInternals();
  const rows = SIZES.flatMap((size) => {
    const next = uniform(1);
    const a = new Matrix(
      size,
      size,
      Float64Array.from({ length: size * size }, () => next() - 0.5),
    );
    const [definite, lower] = [product(a, a.transpose()), a.clone()];
    const theirs = secondsOfOpenBlas(size);
    return [
      ['Product', 2, () => product(a, a)],
      ['Cholesky', 1 / 3, () => factorCholesky(definite, lower, 1)],
      ['LU', 2 / 3, () => new LuFactors(a)],
      ['QR', 4 / 3, () => new QrFactors(a)],
    ].map(([name, cubes, work], k) => {
      const rate = (seconds) => (seconds ? (cubes * size ** 3) / seconds / 1e9 : undefined);
      return { name, size, rate: rate(bestSeconds(work)), theirRate: rate(theirs[k]) };
    });
  });
  console.log(flopsTable(rows));
  return rows;
}
