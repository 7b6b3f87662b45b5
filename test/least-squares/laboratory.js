import { existsSync, readFileSync } from 'node:fs';
import { Random } from '../../src/core/random.ts';

const folder = new URL('../../../shared/problems/fits/', import.meta.url);

export const hasReferences = existsSync(new URL('features.json', folder));
if (!hasReferences) console.warn('SKIPPED: the reference fits in ../shared/problems/fits are missing.');

/** The entry of features.json whose title starts so. */
export function reference(title) {
  return JSON.parse(readFileSync(new URL('features.json', folder), 'utf8')).find(({ feature }) =>
    feature.startsWith(title),
  );
}

export function columnsOf(file) {
  const lines = readFileSync(new URL(file, folder), 'utf8').trim().split(/\r?\n/);
  const [names, ...rows] = lines
    .filter((line) => !line.startsWith('#'))
    .map((line) => line.replaceAll('"', '').split(','));
  return Object.fromEntries(
    names.map((name, j) => [name, rows.map((row) => (Number.isNaN(+row[j]) ? row[j] : +row[j]))]),
  );
}

/** The largest relative difference between the entries of `expected` and those of the same names. */
export function gap(actual, expected) {
  return Math.max(...Object.entries(expected).map(([name, value]) => Math.abs(actual[name] / value - 1)));
}

export const range = (length, at = (i) => i) => Array.from({ length }, (_, i) => at(i));
export const total = (values) => values.reduce((sum, value) => sum + value, 0);

export function noise(seed) {
  const random = new Random(seed);
  const poisson = (mean) => {
    let count = 0;
    for (let time = -Math.log(random.uniform()); time < mean; time -= Math.log(random.uniform())) count++;
    return count;
  };
  return { normal: () => random.normal(), uniform: () => random.uniform(), poisson };
}
