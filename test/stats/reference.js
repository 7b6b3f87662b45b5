import { readFileSync } from 'node:fs';

/** Values from mpmath and SciPy, written by scripts/stats-reference.py. */
export const reference = JSON.parse(readFileSync(new URL('reference.json', import.meta.url), 'utf8'));
