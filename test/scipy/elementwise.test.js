// Brackets and counts are those of SciPy 1.17 for the same calls.
import { expect, test } from 'vitest';
import { elementwise, StopIteration } from 'nadir/scipy';
import { expectClose, recorded } from './support.js';

const { find_root, find_minimum, bracket_root, bracket_minimum } = elementwise;
const cubic = (x, c) => x ** 3 - c;
const square = (x, c) => (x - c) ** 2;

test('points and args broadcast, and a bracket leads to its root', () => {
  const args = [[[1], [27]]];
  const { bracket } = bracket_root(cubic, [0, -5, 7], { args });
  const f = recorded(cubic);
  const res = find_root(f, bracket, { args });
  expectClose(res.x, [Array(3).fill(1), Array(3).fill(3)], 1e-14);
  expect(res.nfev.flat().reduce((sum, calls) => sum + calls)).toBe(f.points.length);
  expect(() =>
    find_root(cubic, [
      [0, 1],
      [2, 3, 4],
    ]),
  ).toThrow(/broadcast/);
});

test('each element has its own status', () => {
  expect(find_root(cubic, [0, 3], { args: [[2, 100, NaN]] })).toMatchObject({
    status: [0, -1, -3],
    success: [true, false, false],
  });
  expect(find_root(cubic, [0, 3], { args: [2], maxiter: 2 })).toMatchObject({ status: -2, nit: 2, nfev: 4 });
  expect(find_root(Math.tan, [1, 2]).status).toBe(-3);
  expect(
    find_minimum(Math.cos, [
      [2, 0],
      [3, 1],
      [5, 2],
    ]).status,
  ).toEqual([0, -1]);
});

test('the callback comes before the first iteration and after each, and may stop', () => {
  const seen = [];
  const callback = ({ nit, status }) => {
    if (seen.push([nit, status]) === 3) throw new StopIteration();
  };
  expect(find_minimum(Math.cos, [2, 3, 5], { callback })).toMatchObject({ status: -4, nit: 2 });
  expect(seen).toEqual([0, 1, 2].map((nit) => [nit, 1]));
});

test.each(['xatol', 'xrtol', 'fatol', 'frtol'])('a loose %s saves iterations', (name) => {
  for (const [run, answer] of [
    [(more) => find_root(cubic, [0, 3], { args: [2], ...more }), Math.cbrt(2)],
    [(more) => find_minimum(Math.cos, [2, 3, 5], more), Math.PI],
  ]) {
    const [loose, tight] = [run({ tolerances: { [name]: 0.01 } }), run({})];
    expect(loose.nit).toBeLessThan(tight.nit);
    expectClose(loose.x, answer, 0.1);
    expectClose(tight.x, answer, 1e-7);
  }
});

test('brackets grow by their factor, and slow down before a limit', () => {
  expect(bracket_root(cubic, 0, { args: [100] })).toMatchObject({
    bracket: [4, 8],
    f_bracket: [-36, 412],
    nit: 3,
    nfev: 8,
  });
  expect(bracket_root(cubic, 0, { args: [100], xr0: 1, xmin: -1, xmax: 6 }).bracket).toEqual([3.5, 4.75]);
  expect(bracket_root(cubic, 0, { args: [100], xmax: 4 }).status).toBe(-1);
  expect(bracket_root(cubic, 1, { args: [3], xr0: 0 }).status).toBe(-5);
  expect(bracket_minimum(square, 0, { args: [10] }).bracket).toEqual([4.5, 8.5, 16.5]);
  expect(bracket_minimum((x) => -x, 0, { xr0: 1, xmax: 4 }).status).toBe(-1);
  expect(() => bracket_root(cubic, 0, { factor: 1 })).toThrow(RangeError);
});
