import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { typeErrors } from '../support/type-check.js';

const pathOf = (file) => fileURLToPath(new URL(file, import.meta.url));

test('points keep their shape, and wrong options do not compile', () => {
  expect(typeErrors(['usage.ts', 'arrays-usage.ts'].map(pathOf))).toEqual([]);
});

test('options take undefined under exactOptionalPropertyTypes, and results follow from them', () => {
  expect(typeErrors([pathOf('options-usage.ts')], { exactOptionalPropertyTypes: true })).toEqual([]);
});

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
