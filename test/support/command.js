import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const program = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** Runs the built command line. */
export function nadir(words, input = '') {
  const { status, stdout, stderr } = spawnSync(process.execPath, [program, ...words], { input, encoding: 'utf8' });
  return { status, stdout, stderr };
}

/** The fields that `--json` prints. */
export const nadirJson = (words, input) => JSON.parse(nadir([...words, '--json'], input).stdout);
