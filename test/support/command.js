import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { vi } from 'vitest';
import { main } from '../../src/cli/program.ts';

/** The built command, for tests that need a process of its own. */
export const program = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** Runs the command line in this process, with its three streams replaced. */
export async function nadir(words, input = '') {
  const written = { stdout: '', stderr: '' };
  const spies = Object.keys(written).map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text) => Boolean((written[name] += text))),
  );
  spies.push(vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from([Buffer.from(input)])));
  try {
    return { status: await main(words), ...written };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

/** The fields that `--json` prints. */
export const nadirJson = async (words, input) => JSON.parse((await nadir([...words, '--json'], input)).stdout);
