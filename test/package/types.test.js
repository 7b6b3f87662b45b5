import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { typeErrors } from '../support/type-check.js';

test('points keep their shape, and wrong options do not compile', () => {
  expect(
    typeErrors(['usage.ts', 'arrays-usage.ts'].map((file) => fileURLToPath(new URL(file, import.meta.url)))),
  ).toEqual([]);
});
