// The thread that renews a worker's locks. Node loads this file by its path, so it is plain JavaScript and imports
// nothing of ours; the build copies it beside the bundle.
import { Queue } from 'bullmq';
import { parentPort, workerData } from 'node:worker_threads';

const { queue: name, connection, lockMs } = workerData;
const queue = new Queue(name, { connection, skipMetasUpdate: true }).on('error', () => undefined);
/** A pair of job id and token for each job under way. */
let held = [];
let isRenewing = false;

parentPort.on('message', (locks) => (held = locks));
setInterval(async () => {
  if (isRenewing) return;
  isRenewing = true;
  await Promise.allSettled(held.map(([id, token]) => queue.getBackend().extendLock(id, token, lockMs)));
  isRenewing = false;
}, lockMs / 4);
await queue.waitUntilReady();
parentPort.postMessage('ready');
