import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const FLAGS =
  '--ignoreConfig --noEmit --strict --allowJs --skipLibCheck --module nodenext --target es2023 --types node';

/** Users have either. The older is ten times slower, so its tests are long ones. */
export const compilers = [
  { name: 'TypeScript 7', compiler: 'typescript-native', tags: [] },
  { name: 'TypeScript 6', compiler: 'typescript', tags: ['long'] },
];

/** The errors that a strict user's compiler finds in some files, which see the built package as `nadir`. */
export function typeErrors(files, { compiler = 'typescript-native', flags = [] } = {}) {
  const program = fileURLToPath(new URL(`../../node_modules/${compiler}/bin/tsc`, import.meta.url));
  const words = [program, ...FLAGS.split(' '), ...flags, ...files];
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8' });
  return status === 0 ? [] : `${stdout}${stderr}`.split('\n');
}
