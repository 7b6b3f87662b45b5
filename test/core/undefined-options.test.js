import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as nadir from '../../src/index.ts';

const OPTIONS = /interface \w*(Options|Settings|Tolerances|Derivatives)\b[^]*?\n\}/g;

/** Every option that the source declares, set to `undefined`. */
const source = new URL('../../src/', import.meta.url);
const nothing = Object.fromEntries(
  readdirSync(source, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => readFileSync(new URL(file, source), 'utf8').match(OPTIONS) ?? [])
    .flatMap((declaration) => [...declaration.matchAll(/(\w+)\?:/g)])
    .map(([, name]) => [name, undefined]),
);

test('the options have been found', () => {
  expect(Object.keys(nothing)).toEqual(expect.arrayContaining(['xtol', 'gradient', 'loss', 'sigma', 'memory']));
});

const bowl = ([x, y]) => (x - 1) ** 2 + (y - 2) ** 2 + x * y;
const pair = ([x, y]) => [x + 0.1 * y * y - 1, y - 0.5];
const line = (x) => x * x - 2;
const t = [0, 1, 2, 3];
const box = [
  [-3, 3],
  [-3, 3],
];
const each = (name, problem, methods, given) => methods.map((method) => [name, method, problem, given]);

test.each([
  ...each('minimize', [bowl, [3, 3]], [undefined, 'bfgs', 'cg', 'newton-cg', 'l-bfgs-b', 'tnc', 'dogleg', 'trust-ncg']),
  ...each('minimize', [bowl, [3, 3]], ['trust-krylov', 'trust-exact', 'nelder-mead', 'powell', 'bobyqa', 'ralg']),
  ...each('minimize', [bowl, [3, 3]], [undefined, 'slsqp', 'trust-constr', 'interior-point', 'cobyla'], {
    constraints: [{ ...nothing, fun: ([x]) => x, lower: 1 }],
  }),
  ...each('leastSquares', [pair, [3, 3]], [undefined, 'lm', 'trf', 'dogbox']),
  ...each('curveFit', [(x, { a }) => a * x, t, [0, 2, 4, 7]], [undefined]),
  ...each('root', [pair, [1, 1]], [undefined, 'hybr', 'lm', 'newton', 'krylov', 'broyden1', 'anderson', 'df-sane']),
  ...each('rootScalar', [line], [undefined], { bracket: [0, 2] }),
  ...each('minimizeScalar', [line], [undefined]),
  ...each('minimizeGlobal', [bowl, box], [undefined, 'differential-evolution', 'direct'], { maxEvaluations: 300 }),
  ...each('fixedPoint', [Math.cos, 1], [undefined]),
])('%s with method %s takes an undefined option as not given', (name, method, problem, given) => {
  const plain = (options) => JSON.stringify(nadir[name](...problem, options));
  expect(plain({ ...nothing, ...given, method })).toBe(plain({ ...given, ...(method && { method }) }));
});
