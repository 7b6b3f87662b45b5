// Every measured figure in the manual is generated from two records, which `--write` updates: bench/results.json and
// conformance/scores.json. A page holds each table between `<!-- NAME -->` and `<!-- /NAME -->`.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { accuracyRegions } from './accuracy.js';
import { headlineRegions } from './headline.js';
import { speedRegions } from './speed.js';

const pathOf = (file) => fileURLToPath(new URL(`../../${file}`, import.meta.url));
const read = (file) => readFileSync(pathOf(file), 'utf8');

export const RESULTS = 'bench/results.json';
export const SCORES = 'conformance/scores.json';

/** The text that each page with figures should have, by its path, before it is formatted. */
export function renderPages() {
  const [results, sets] = [RESULTS, SCORES].map((file) => JSON.parse(read(file)));
  const fill = (page, regions) => [
    page,
    Object.entries(regions).reduce((text, [name, markdown]) => {
      const region = new RegExp(`(?<=<!-- ${name} -->)[^]*(?=<!-- /${name} -->)`);
      if (!region.test(text)) throw new Error(`${page} has no place for its "${name}".`);
      return text.replace(region, () => `\n\n${markdown}\n\n`);
    }, read(page)),
  ];
  return new Map([
    fill('README.md', headlineRegions(results, sets)),
    fill('docs/performance.md', speedRegions(results)),
    fill('docs/accuracy.md', accuracyRegions(sets)),
  ]);
}

async function writeFormatted(file, text) {
  const { format } = await import('oxfmt');
  const { code } = await format(file, text, JSON.parse(read('.oxfmtrc.json')));
  writeFileSync(pathOf(file), code);
}

/** Replaces one of the two records by `change(record)`, and brings the pages up to date. */
export async function updateRecord(file, change) {
  const rounded = (_, value) =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(4)) : value;
  await writeFormatted(file, JSON.stringify(change(JSON.parse(read(file))), rounded));
  for (const [page, text] of renderPages()) await writeFormatted(page, text);
}
