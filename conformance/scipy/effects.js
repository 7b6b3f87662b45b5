// Whether a keyword does anything: a call with it must differ from the same call without it, in the points at which
// the functions are called, in the result, or in what is printed. A keyword that only warns, or is refused, does not.
import { createHash } from 'node:crypto';

let trace;

/** A function whose calls are part of the trace. */
export const watched =
  (f) =>
  (...values) => {
    trace?.update(JSON.stringify(values) ?? '');
    return f(...values);
  };

async function observe(run, keywords) {
  const { log, warn } = console;
  const warnings = [];
  trace = createHash('sha1');
  console.log = (line) => trace.update(String(line).replace(/time.*/gi, ''));
  console.warn = (warning) => warnings.push(warning.message);
  let isRefused = false;
  try {
    const result = await run(keywords);
    trace.update(JSON.stringify(result, (key, value) => (key === 'execution_time' ? 0 : value)) ?? '');
  } catch (error) {
    isRefused = error instanceof TypeError || error instanceof RangeError;
    trace.update(error.name);
  } finally {
    Object.assign(console, { log, warn });
  }
  const isIgnored = warnings.some((text) => /no effect|ignored|Unknown solver options|does not use/.test(text));
  const digest = trace.digest('hex');
  trace = undefined;
  return { digest, isRefused, isIgnored };
}

const baselines = new WeakMap();

/** Whether one of `values` for the keyword `name` changes one of `runs`, each a function of further keywords. */
export async function hasEffect(runs, name, values) {
  for (const run of runs) {
    if (!baselines.has(run)) {
      const [first, second] = [await observe(run, {}), await observe(run, {})];
      if (first.digest !== second.digest) throw new Error(`A sample call for ${name} does not repeat: ${run}`);
      baselines.set(run, first.digest);
    }
    for (const value of values) {
      const { digest, isRefused, isIgnored } = await observe(run, { [name]: value });
      if (isIgnored && typeof value !== 'object') break;
      if (!isRefused && !isIgnored && digest !== baselines.get(run)) return true;
    }
  }
  return false;
}
