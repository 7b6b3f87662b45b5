import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';

const isForeign = (id) => id.includes('node_modules');

/**
 * Marks every module-level constant of ours as free of side effects. Modules are merged into a few chunks so that Node
 * loads them quickly, and a user's bundler then drops only the statements that it can prove harmless, which a spread
 * or a call is not.
 */
export const pureConstants = {
  name: 'pure-constants',
  // Any earlier, and the bundler's own last pass would undo it.
  generateBundle(_, bundle) {
    for (const chunk of Object.values(bundle)) {
      if (!chunk.code || !chunk.fileName.endsWith('.js') || chunk.moduleIds.some(isForeign)) continue;
      const wrap = (text, { init: { start, end } }) =>
        `${text.slice(0, start)}/* @__PURE__ */ (() => (${text.slice(start, end)}))()${text.slice(end)}`;
      chunk.code = this.parse(chunk.code)
        .body.flatMap((statement) => (statement.type === 'VariableDeclaration' ? statement.declarations : []))
        .filter(({ id, init }) => id.type === 'Identifier' && init && !isPlain(init))
        .reduceRight(wrap, chunk.code);
    }
  },
};

function isPlain(node) {
  if (node.type === 'ObjectExpression')
    return node.properties.every((entry) => entry.value && !entry.computed && isPlain(entry.value));
  if (node.type === 'ArrayExpression') return node.elements.every((element) => element && isPlain(element));
  return /^(Literal|Identifier|ClassExpression|(Arrow)?FunctionExpression)$/.test(node.type);
}

/** Works whose rules our own code follows. */
const ACKNOWLEDGEMENTS = `Acknowledgements

The method hybr follows the control rules of hybrd in MINPACK, by Jorge Moré, Burton Garbow and Kenneth Hillstrom.
Minpack Copyright Notice (1999) University of Chicago. All rights reserved. MINPACK was developed by the University of
Chicago, as Operator of Argonne National Laboratory. https://www.netlib.org/minpack/

The method cobyla follows the rules for geometry and short steps of PRIMA, the reference implementation of Powell's
methods. Copyright (c) Zaikun Zhang, under the BSD 3-Clause License. https://github.com/libprima/prima
`;

/** Writes the acknowledgements, and the licence of every package whose code is bundled. */
export const licenceNotices = {
  name: 'licence-notices',
  generateBundle(_, bundle) {
    const ids = Object.values(bundle).flatMap((chunk) => (chunk.fileName.endsWith('.js') && chunk.moduleIds) || []);
    const folders = new Set(ids.map((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0]));
    const namesByText = new Map();
    for (const folder of [...folders].filter((path) => path && existsSync(`${path}/package.json`)).sort()) {
      const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
      const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
      const text =
        files.map((file) => readFileSync(`${folder}/${file}`, 'utf8').trim()).join('\n\n') || `Licence: ${license}`;
      namesByText.set(text, [...(namesByText.get(text) ?? []), `${name} ${version}`]);
    }
    if (namesByText.size === 0) return;
    const sections = [...namesByText].map(([text, names]) => `${'='.repeat(80)}\n${names.join('\n')}\n\n${text}\n`);
    this.emitFile({
      type: 'asset',
      fileName: 'THIRD-PARTY-NOTICES.txt',
      source: [ACKNOWLEDGEMENTS, ...sections].join('\n'),
    });
  },
};

const standIns = {
  '@stdlib/assert-has-generator-support': 'module.exports = () => true;',
  '@stdlib/function-ctor': 'module.exports = undefined;',
};

/** stdlib tests for generators with `eval`, and can compile polynomials with `Function`, which we never ask for. */
export const withoutCodeGeneration = {
  name: 'without-code-generation',
  resolveId: { filter: { id: /^@stdlib\// }, handler: (id) => (Object.hasOwn(standIns, id) ? `\0${id}` : null) },
  load: { filter: { id: /@stdlib\// }, handler: (id) => standIns[id.slice(1)] ?? null },
};

const highsFolder = dirname(createRequire(import.meta.url).resolve('highs/runtime'));
const highsFiles = {
  highs: fileURLToPath(new URL('highs-loader.js', import.meta.url)),
  'highs:loader': join(highsFolder, 'highs.mjs'),
  'highs:packed': '\0highs-packed',
};
const highsPatches = [
  ['await import("node:module")', 'process.getBuiltinModule("node:module")'],
  ['new URL("highs.wasm",import.meta.url).href', '"highs.wasm"'],
];

/**
 * Vite copies the file behind a `new URL`, and warns of an import from Node, even in code that it then drops. So HiGHS's
 * loader is bundled without either, and its WebAssembly travels in a chunk, which is dropped along with its importer.
 */
export const droppableHighs = {
  name: 'droppable-highs',
  resolveId: {
    order: 'pre',
    filter: { id: /^highs(:\w+)?$/ },
    handler: (id, importer) => (importer.endsWith('.d.ts') ? null : highsFiles[id]),
  },
  load: {
    filter: { id: /highs(-packed|\.mjs)$/ },
    handler(id) {
      if (id === highsFiles['highs:packed']) {
        const packed = gzipSync(readFileSync(join(highsFolder, 'highs.wasm')), { level: 9 });
        return `export default "${packed.toString('base64')}";`;
      }
      return highsPatches.reduce(
        (code, [before, after]) =>
          code.includes(before) ? code.replace(before, after) : this.error(`HiGHS's loader no longer holds ${before}.`),
        readFileSync(id, 'utf8'),
      );
    },
  },
};

/** Escapes all but ASCII, so that the code means the same in whatever encoding a page reads it. */
export const asciiOnly = {
  name: 'ascii-only',
  generateBundle(_, bundle) {
    const escape = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const chunk of Object.values(bundle)) {
      if (!chunk.code || !chunk.fileName.endsWith('.js')) continue;
      // A backslash of its own before such a character means nothing, and would spoil the escape.
      chunk.code = chunk.code.replace(/\\\\|\\?([\u0080-\uffff])/g, (whole, unit) => (unit ? escape(unit) : whole));
    }
  },
};
