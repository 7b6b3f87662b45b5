import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { listingFile, readPublicApi } from '../../scripts/public-api.js';

const { listing, undocumented } = readPublicApi();

test('the public API is as public-api.txt lists it (after a deliberate change, run `npm run api`)', () => {
  expect(listing).toBe(readFileSync(listingFile, 'utf8').replaceAll('\r\n', '\n'));
});

test('every public name has a doc comment', () => {
  expect(undocumented).toEqual([]);
});
