// Usage: queue-worker.js PORT QUEUE [CALL MILLISECONDS]. Serves Rosenbrock's function, and blocks in the given call.
import { serveObjective } from 'nadir/bullmq';
import { writeSync } from 'node:fs';
import rosenbrock, { block } from '../node/fixtures/objectives.js';

const [port, queue, blockAt, milliseconds] = process.argv.slice(2);
let calls = 0;

function simulate(point) {
  if (++calls === Number(blockAt)) {
    writeSync(1, 'blocking\n');
    block(Number(milliseconds));
  }
  return rosenbrock(point);
}

const server = await serveObjective(simulate, { queue, connection: `redis://127.0.0.1:${port}`, stalledMs: 500 });
process.once('SIGTERM', () => server.close());
console.log('serving');
