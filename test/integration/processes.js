// Child processes for the integration tests. They import the built package.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** Starts a program. `lines` fills with what it prints, and `ended` gives its exit code. */
export function launch(command, words) {
  const child = spawn(command, words, { stdio: ['ignore', 'pipe', 'inherit'] });
  const reader = createInterface({ input: child.stdout });
  const lines = [];
  reader.on('line', (line) => lines.push(line));
  const ended = once(child, 'close').then(([code]) => code);
  return {
    lines,
    ended,
    /** Waits until it has printed a line that holds `text`. */
    async printed(text) {
      const early = ended.then(() => Promise.reject(new Error(`${command} ended before "${text}":\n${lines}`)));
      early.catch(() => undefined);
      while (!lines.some((line) => line.includes(text))) await Promise.race([once(reader, 'line'), early]);
    },
    kill: (signal = 'SIGKILL') => (child.kill(signal), ended),
  };
}

/** Starts a script that lies beside this file. */
export function launchScript(name, ...words) {
  return launch(process.execPath, [fileURLToPath(new URL(name, import.meta.url)), ...words.map(String)]);
}
