import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { typeErrors } from '../support/type-check.js';

test('ported code needs no annotations, and its results are typed by method and by full_output', () => {
  expect(typeErrors([fileURLToPath(new URL('scipy-usage.ts', import.meta.url))])).toEqual([]);
});
