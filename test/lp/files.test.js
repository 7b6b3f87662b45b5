import { expect, test } from 'vitest';
import { readLp } from '../../src/lp/read-lp.ts';
import { readMps } from '../../src/lp/read-mps.ts';
import { solveStatement } from '../../src/lp/solve.ts';

async function valueOf(statement) {
  const { result } = await solveStatement(statement, {});
  expect(result.status).toBe('converged');
  return result.value;
}

test.each([
  ['Maximize 3 x + 2 y + x\nSubject To\n x + y <= 4\nEnd', 16],
  ['Maximise\n obj: 3x\nsubject to\n x + x <= 4\nEnd', 6],
  ['Minimise\r\n 3 x + 1\r\ns.t.\r\n x >= 4\r\nEnd', 13],
  ['maximize: 3 x\nSubject To:\n c: x <= 4\nEnd', 12],
  ['max\n 2 inflow + nano\nst\n inflow + nano <= 4\nBounds\n inflow <= 1\n nano free\nEnd', 5],
  ['min\n 2\n x \\ a remark\nst\n c: x\n + 2\n y\n >=\n 4\n y <= 1\nEnd', 4],
  ['max x st c: -5 <= x - y <= 2 d: 3 >= y end', 5],
  ['max\n end + bin\nst\n bounds: end + 2 bin <= 5.5\n end <= 1.5\nGeneral\n bin end\nEnd', 3],
  [
    'min\n x[1,2] + y\nst\n 1: x[1,2] + y >= 1\nBounds\n 3 <= x[1,2] <= 9\n -inf <= y <= 0\nsemi-continuous\n x[1,2]\nEnd',
    1,
  ],
  ['\\* plan *\\\nmax\n 2 a + b\nst\n a + b <= 1e+30\nBounds\n b = 2.5\nBinaries\n a\nsos\nEnd', 4.5],
])('the LP file %j has the value %d', async (text, value) => {
  expect(await valueOf(readLp(text, 'It'))).toBeCloseTo(value, 9);
});

test.each([
  ['x >= y', 4],
  ['x >= 2 y', 4],
  ['x >= 2 + y', 4],
  ['x >= 2\n + y\n d: x <= 9', 6],
  ['x + y\n + 2\n >= 3', 5],
  ['x +\n 2 >= 3', 5],
  ['x y >= 3', 4],
  ['4,5 x >= 3', 4],
  ['x >= 4,5', 4],
  ['2 * x >= 3', 4],
  ['[ x ^ 2 ] <= 3', 4],
  ['1e999 x >= 3', 4],
  ['1 <= x >= 3', 4],
  ['x >= 1\nGenerls\n x', 6],
  ['x >= 1\nBounds\n x <= -1', 6],
  ['x >= 1\nEnd\n y >= 1', 6],
])('the constraint %j is refused at line %d', (row, line) => {
  expect(() => readLp(`Minimize\n x + y\nSubject To\n c: ${row}\nEnd\n`, 'It')).toThrow(`line ${line}:`);
});

// Minimize 3·x + 2·y + 1, with 2 ≤ x + y ≤ 4 and y ≤ 1.
const mps = `NAME
ROWS
 N  cost
 L  room
COLUMNS
    x         cost      3              room      1
    y         cost      2              room      1
RHS
    set       room      4              cost      -1
RANGES
    set       room      2
BOUNDS
 UP set       y         1
ENDATA
`;

test.each([
  ['', '', 6],
  ['ROWS', 'OBJSENSE MAXIMIZE\nROWS', 13],
  ['ROWS', 'OBJSENSE\n    MAX\nROWS', 13],
  [/room/g, 'r  m', 6],
  [/ set/g, '', 6],
  [' L ', ' E ', 12],
  [' L ', ' G ', 12],
  ['UP set       y         1', 'FX set y 0.5D0', 6.5],
  ['UP set       y         1', 'UI set y 1.5', 6],
  ['UP set       y         1', 'SC set y 9\n LO set y 3\n BV set x', 7],
])('an MPS file with %j as %j has the value %d', async (before, after, value) => {
  expect(await valueOf(readMps(mps.replace(before, after), 'It'))).toBeCloseTo(value, 9);
});

test.each([
  ['cost      3  ', 'cost      4,5', 6],
  ['room      4  ', 'room      abc', 9],
  ['y         1', 'y         1x', 13],
  ['y         cost', 'y         coat', 7],
  ['y         cost', 'x         cost', 7],
  ['ROWS', 'OBJSENSE MOST\nROWS', 2],
  ['RANGES', 'RANGE', 10],
  ['BOUNDS', 'QUADOBJ', 12],
  ['ENDATA\n', '', 13],
])('an MPS file with %j as %j is refused at line %d', (before, after, line) => {
  expect(() => readMps(mps.replace(before, after), 'It')).toThrow(`line ${line}:`);
});
