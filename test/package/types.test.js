import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { describe, expect, onTestFinished, test } from 'vitest';
import { compilers, typeErrors } from '../support/type-check.js';

const pathOf = (file) => fileURLToPath(new URL(file, import.meta.url));

for (const { name, compiler, tags } of compilers) {
  describe(name, { tags }, () => {
    test('points keep their shape, and wrong options do not compile', () => {
      expect(typeErrors(['usage.ts', 'arrays-usage.ts'].map(pathOf), { compiler })).toEqual([]);
    });

    test('options take undefined under exactOptionalPropertyTypes, and results follow from them', () => {
      const flags = ['--exactOptionalPropertyTypes'];
      expect(typeErrors([pathOf('options-usage.ts')], { compiler, flags })).toEqual([]);
    });

    test('code ported from SciPy needs no annotations, and its results are typed by method and by full_output', () => {
      expect(typeErrors([pathOf('scipy-usage.ts')], { compiler })).toEqual([]);
    });
  });
}

test('moduleResolution node10 finds the types of every entry', () => {
  const project = mkdtempSync(join(tmpdir(), 'nadir-types-'));
  onTestFinished(() => rmSync(project, { recursive: true }));
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(pathOf('../..'), join(project, 'node_modules', 'nadir'), 'junction');
  const { exports } = JSON.parse(readFileSync(pathOf('../../package.json'), 'utf8'));
  const options = { moduleResolution: ts.ModuleResolutionKind.Node10 };
  for (const [entry, target] of Object.entries(exports).filter(([, file]) => file.endsWith('.js'))) {
    const { resolvedModule } = ts.resolveModuleName(`nadir${entry.slice(1)}`, join(project, 'a.ts'), options, ts.sys);
    expect(resolvedModule?.resolvedFileName, entry).toContain(target.slice(1).replace(/\.js$/, '.d.ts'));
  }
});
