import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** Starts SciPy on one BLAS thread and its best kernel. Returns nothing where Python or SciPy is missing. */
export async function startScipy() {
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' };
  delete env.OPENBLAS_CORETYPE;
  delete env.OPENBLAS_L2_SIZE;
  const python = spawn('python3', [fileURLToPath(new URL('scipy/serve.py', import.meta.url))], {
    env,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  python.on('error', () => python.stdout.push(null));
  const lines = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  const read = async () => JSON.parse((await lines.next()).value ?? 'null');
  const greeting = await read();
  if (!greeting) return undefined;
  return {
    version: greeting.version,
    /** A timer for `job`, which is [module, function, ...arguments]. */
    timer: (job) => (repeats) => {
      python.stdin.write(`${JSON.stringify({ job, repeats })}\n`);
      return read();
    },
    stop: () => python.stdin.end(),
  };
}
