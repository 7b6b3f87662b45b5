// Usage: journal-run.js PATH CONCURRENCY [CALL]. A journalled search on threads, which hangs at the given call.
import { minimizeGlobal } from 'nadir/async';
import { journal, workerPool } from 'nadir/node';

const [path, concurrency, hangAt] = process.argv.slice(2);
// The pool is never closed: the process must end all the same.
const pool = workerPool(new URL('../node/fixtures/objectives.js', import.meta.url), { threads: 2 });
let calls = 0;

function simulate(point) {
  if (++calls !== Number(hangAt)) return pool(point);
  console.log('hanging');
  return new Promise(() => setInterval(() => undefined, 1000));
}

const bounds = [0, 1].map(() => [-2, 2]);
const options = { seed: 1, maxEvaluations: 1000, concurrency: Number(concurrency) };
const result = await minimizeGlobal(journal(simulate, path, { name: 'valley' }), bounds, options);
console.log(JSON.stringify({ result, calls }));
