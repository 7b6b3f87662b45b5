import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformSync } from 'esbuild';

export const root = fileURLToPath(new URL('../..', import.meta.url));

export const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs'))
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
];

/**
 * The manual's code blocks. A word after the language is its tag: `browser` or `redis` for what the block needs,
 * which leaves it to the integration tests, or a file name, under which other blocks load it.
 */
export const blocks = pages.flatMap((page) => {
  const text = readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n');
  return [...text.matchAll(/^```(\w*) ?(.*)\n([^]*?)^```$/gm)].map(({ 1: language, 2: tag, 3: code, index }) => {
    const line = text.slice(0, index).split('\n').length;
    return { place: `${page}:${line}`, name: `${page.replace(/\W/g, '-')}-${line}`, language, tag, code };
  });
});

/** Writes each block of code as source and as JavaScript to a fresh folder, from which `nadir` is the built package. */
export function writeBlocks(folderName) {
  const folder = join(root, '.cache', folderName);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const written = blocks
    .filter(({ language }) => language === 'ts' || language === 'js')
    .map((block) => {
      const script = join(folder, block.tag.endsWith('.js') ? block.tag : `${block.name}.js`);
      const source = block.language === 'ts' ? join(folder, `${block.name}.mts`) : script;
      writeFileSync(source, block.code);
      writeFileSync(script, transformSync(block.code, { loader: 'ts' }).code);
      return { ...block, source, script };
    });
  return { folder, written };
}
