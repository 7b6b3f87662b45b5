// Compiles each assembly/<name>/index.ts into src/kernels/<name>.generated.ts. An argument picks one name.
import asc from 'assemblyscript/asc';
import { existsSync, readFileSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

// No runtime: a module is handed its memory, and the caller lays out whatever lies above __heap_base.
const FLAGS =
  '-O3 --runtime stub --noAssert --enable simd --importMemory --zeroFilledMemory --use abort= --uncheckedBehavior always'.split(
    ' ',
  );

/** TypeScript's tools refuse a decorator on a function, so the sources write it as the comment `// @inline`. */
function readFile(file, folder) {
  const path = resolve(folder, file);
  return existsSync(path) ? readFileSync(path, 'utf8').replace(/^\/\/ @inline$/gm, '@inline') : null;
}

async function compile(name) {
  let binary;
  const { error, stderr } = await asc.main(
    [`assembly/${name}/index.ts`, '--baseDir', root, '-o', 'out.wasm', ...FLAGS],
    {
      readFile,
      writeFile: (_file, contents) => (binary = contents),
    },
  );
  process.stderr.write(stderr.toString());
  if (error) throw error;
  return Buffer.from(binary);
}

const names = process.argv[2]
  ? [process.argv[2]]
  : readdirSync(resolve(root, 'assembly')).filter((name) => existsSync(resolve(root, 'assembly', name, 'index.ts')));

for (const name of names) {
  const binary = await compile(name);
  const target = resolve(root, `src/kernels/${name}.generated.ts`);
  const header = `// Built from assembly/${name} by scripts/build-kernels.js.`;
  // Hexadecimal keeps the bytes aligned, so that it compresses a quarter better than base64.
  writeFileSync(`${target}.partial`, `${header}\nexport const binary: string = '${binary.toString('hex')}';\n`);
  renameSync(`${target}.partial`, target);
  console.error(`${name}: ${binary.length} bytes of WebAssembly`);
}
