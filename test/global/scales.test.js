import { basinHopping, brute, formula, minimizeGlobal, shgo } from 'nadir';
import { describe, expect, test } from 'vitest';
import { box, gap, METHODS, optionsFor, recorded, wavy } from './functions.js';

describe.each([...METHODS, 'surrogate'])('%s', (method) => {
  const options = { ...optionsFor(method), ...(method === 'surrogate' && { patience: 10 }) };

  test('finds with logScale a well that fills a millionth of the box', () => {
    const { f, points } = recorded(([x, y]) => (y - 1) ** 2 / 50 - Math.exp(-(Math.log10(x / 3e-7) ** 2) / 4));
    const { x, value } = minimizeGlobal(f, [[1e-9, 10], box[1]], { ...options, logScale: [0] });
    expect(gap([x[0] / 3e-7, x[1]], [1, 1])).toBeLessThan(1e-3);
    expect(points.every(([first]) => first >= 1e-9 && first <= 10)).toBe(true);
    expect(value).toBe(f(x));
  });

  test('maximizes along the same points as it minimizes the negative', () => {
    const limited = { ...options, maxEvaluations: method === 'surrogate' ? 15 : 500 };
    const states = [];
    const highest = minimizeGlobal((x) => -wavy(x), box, {
      ...limited,
      maximize: true,
      callback: (state) => void states.push(state),
    });
    const { x, value } = minimizeGlobal(wavy, box, limited);
    expect(highest).toMatchObject({ x, value: -value });
    expect(states.every((state) => state.value === -wavy(state.x))).toBe(true);
    expect(highest.message).not.toMatch(/lower|below/);
  });
});

test('a start on a logarithmic scale is evaluated as it was given', () => {
  const options = { start: [0.1], logScale: [0], maxEvaluations: 5 };
  expect(minimizeGlobal(([x]) => (x === 0.1 ? 0 : 1), [[1e-3, 7]], options)).toMatchObject({ x: [0.1], value: 0 });
});

test.each(['portfolio', 'differential-evolution', 'dual-annealing', 'cma-es'])(
  '%s takes an integer on a logarithmic scale',
  (method) => {
    const { f, points } = recorded(([n, x]) => Math.log(n / 12.2) ** 2 + (x - 1) ** 2);
    const { x } = minimizeGlobal(f, [[1, 1e6], box[0]], { ...optionsFor(method), integer: [0], logScale: [0] });
    expect(x).toEqual([12, expect.closeTo(1, 5)]);
    expect(points.every(([n]) => Number.isInteger(n) && n >= 1 && n <= 1e6)).toBe(true);
  },
);

test('a grid is geometric under logScale, and has each whole number once', () => {
  const options = { points: { a: 4, c: 4 }, logScale: ['a', 'c'], integer: ['b', 'c'], keepGrid: true, maximize: true };
  const { grid } = brute(({ a }) => a, { a: [1e-3, 1], b: [2, 5], c: [1, 3] }, options);
  expect(grid.axes).toEqual([[1e-3, 1e-2, 0.1, 1].map((a) => expect.closeTo(a, 12)), [2, 3, 4, 5], [1, 2, 3]]);
  expect(grid.values[0]).toBe(1e-3);
});

test('maximize holds for formulas, gradients, a target and the list of optima', () => {
  expect(minimizeGlobal(formula('a*exp(-a)'), { a: [0, 9] }, { maximize: true }).x.a).toBeCloseTo(1, 6);
  const options = { maximize: true, gradient: ([x]) => [2 - 2 * x], hops: 2 };
  expect(basinHopping(([x]) => 2 * x - x * x, [5], options).value).toBeCloseTo(1, 10);
  const sine = ([x]) => Math.sin(x);
  const { minima } = shgo(sine, [[0, 10]], { maximize: true, samples: 32 });
  expect(minima.map(({ value }) => value)).toEqual([expect.closeTo(1), expect.closeTo(1)]);
  const { value, message } = minimizeGlobal(sine, [[0, 10]], {
    method: 'direct',
    maximize: true,
    target: 0.9,
    polish: false,
  });
  expect([value >= 0.9, message]).toEqual([true, expect.stringMatching(/target/)]);
});

test.each([
  [{ logScale: [0] }, /logScale needs positive bounds, but bounds\[0\] is \[0, 1\]/],
  [{ logScale: 'a' }, /logScale must be an array/],
  [{ maximize: 1 }, /maximize must be true or false/],
  [{ method: 'brute', logScale: [1], step: 0.5 }, /both logScale and a step/],
  [{ method: 'brute', integer: [1], step: 0.5 }, /whole number/],
  [{ batchSize: 0 }, /batchSize must be/],
])('refuses the options %j', (options, message) => {
  expect(() =>
    minimizeGlobal(
      wavy,
      [
        [0, 1],
        [1, 2],
      ],
      options,
    ),
  ).toThrow(message);
});
