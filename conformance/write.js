import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';

const page = fileURLToPath(new URL('../docs/accuracy.md', import.meta.url));

/** Puts each set's rows of [label, nadir, SciPy] into the manual. */
export async function writeScores(sets) {
  const tables = sets.map(({ title, rows }) =>
    [
      `### ${title}\n`,
      '| Score | nadir | SciPy |',
      '| --- | --: | --: |',
      ...rows.map((cells) => `| ${cells.join(' | ')} |`),
    ].join('\n'),
  );
  const text = readFileSync(page, 'utf8').replace(
    /(?<=<!-- scores -->)[^]*(?=<!-- \/scores -->)/,
    () => `\n\n${tables.join('\n\n')}\n\n`,
  );
  writeFileSync(page, await format(text, { ...(await resolveConfig(page)), filepath: page }));
}
