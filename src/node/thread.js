// What each thread of a worker pool runs. Node loads this file by its path, so it is plain JavaScript and imports
// nothing of ours; the build copies it beside the bundle. pool.ts has the types of its messages.
import { types } from 'node:util';
import { workerData } from 'node:worker_threads';

/** A chunk that has taken this long hands the rest of its calls back, for other threads to share. */
const PATIENCE_MS = 20;

const { port, url, exportName } = workerData;
let objective;

port.on('message', async (calls) => port.postMessage(await runChunk(calls)));

async function runChunk(calls) {
  try {
    objective ??= await load();
  } catch (error) {
    return { outcomes: calls.map(() => failure(error)), milliseconds: Infinity };
  }
  const start = performance.now();
  const outcomes = [];
  for (const point of calls) {
    outcomes.push(await evaluate(point));
    if (performance.now() - start > PATIENCE_MS) break;
  }
  return { outcomes, milliseconds: performance.now() - start };
}

async function load() {
  const exported = (await import(url))[exportName];
  if (typeof exported === 'function') return exported;
  throw new TypeError(`${url} must export a function as "${exportName}".`);
}

async function evaluate(point) {
  try {
    const reply = await objective(...point);
    // The next call may reuse the reply's buffer.
    return { reply: typeof reply === 'number' ? reply : structuredClone(reply) };
  } catch (error) {
    return failure(error);
  }
}

function failure(error) {
  if (!(error instanceof Error)) return { error: canTravel(error) ? error : new Error(String(error)) };
  // A copy of an error keeps only its message, its stack and its cause.
  const fields = Object.entries({ name: error.name, ...error }).filter(([, value]) => canTravel(value));
  const isWhole = types.isNativeError(error) && canTravel(error);
  return { error: isWhole ? error : new Error(error.message), fields: Object.fromEntries(fields) };
}

function canTravel(value) {
  try {
    structuredClone(value);
    return true;
  } catch {
    return false;
  }
}
