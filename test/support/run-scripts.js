// Runs scripts one after another in this process, since starting Node for each would take longer than they do.
// The argument is JSON: a list of { key, script, words }. It prints, by key, what each wrote, showed and threw.
import { pathToFileURL } from 'node:url';
import { format } from 'node:util';

const jobs = JSON.parse(process.argv[2]);
const write = process.stdout.write.bind(process.stdout);
const outcomes = {};
process.setMaxListeners(0);
process.stdout.setMaxListeners(0);

for (const [index, { key, script, words = [] }] of jobs.entries()) {
  const outcome = (outcomes[key] = { stdout: '', stderr: '', results: [] });
  for (const stream of ['stdout', 'stderr']) process[stream].write = (text) => Boolean((outcome[stream] += text));
  globalThis.show = (k, ...values) => (outcome.results[k] = format(...values));
  process.argv = [process.execPath, script, ...words];
  try {
    // The query makes a script that has run before run again.
    await import(`${pathToFileURL(script)}?${index}`);
  } catch (error) {
    outcome.error = error.stack;
  }
  outcome.exitCode = process.exitCode ?? 0;
  process.exitCode = 0;
}
write(JSON.stringify(outcomes));
