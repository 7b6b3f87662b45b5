// Five large models as indexed formulas. Their data belong to others, and are read from beside the checkout.
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { formula, leastSquares, minimize } from 'nadir';

export const pathOf = (name) => fileURLToPath(new URL(`../../shared/problems/models/${name}.json.gz`, import.meta.url));

const ALL = ['chain-10000', 'portfolio-500', 'poses-intel', 'power-118', 'power-1354'];
export const names = ALL.filter((name) => existsSync(pathOf(name)));
if (names.length < ALL.length) console.warn('SKIPPED: the models in ../shared/problems/models are missing.');

export const readModel = (name) => JSON.parse(gunzipSync(readFileSync(pathOf(name))));

/** From text to answer, with default options. */
export function solveModel({ constants, start, bounds, objective, residuals, constraints }) {
  if (residuals) return leastSquares(formula(residuals, { constants }), start, { bounds });
  return minimize(formula(objective, { constants }), start, {
    bounds,
    constraints: constraints.map(({ formula: text, ...sides }) => ({ fun: formula(text, { constants }), ...sides })),
  });
}
