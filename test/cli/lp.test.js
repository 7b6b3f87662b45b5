import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { nadir, nadirJson } from '../support/command.js';
import { expectNear } from '../support/near.js';

const workshop = `Maximize
  profit: 30 chairs + 50 tables + 5
Subject To
  carpentry: chairs + 2 tables <= 41
  finishing: 2 chairs + tables <= 50
`;

// Minimize 3·y + 2·x, where x is named "7", with x + y ≥ 4 and x ≤ 1.
const mps = `NAME DIET
ROWS
 N COST
 G NEED
COLUMNS
 y COST 3 NEED 1
 7 COST 2 NEED 1
RHS
 RHS NEED 4
BOUNDS
 UP BND 7 1
ENDATA
`;

test('nadir lp solves an LP file, with or without whole numbers', async () => {
  const relaxed = await nadirJson(['lp', '-', '--method', 'interior-point'], `${workshop}End\n`);
  expectNear(relaxed.x, { chairs: 59 / 3, tables: 32 / 3 }, 1e-12);
  expectNear(relaxed.duals, [70 / 3, 10 / 3], 1e-12);
  expect(relaxed.rows).toEqual(['carpentry', 'finishing']);
  const { status, stdout } = await nadir(['lp', '-'], `${workshop}Generals\n  chairs tables\nEnd\n`);
  expect(status).toBe(0);
  expect(stdout).toMatch(/chairs += 19\n.*tables += 11\n.*objective value = 1125/);
});

test('nadir lp solves a gzipped MPS file', async () => {
  expect(await nadirJson(['lp', '-'], gzipSync(mps))).toMatchObject({ x: { y: 3, 7: 1 }, value: 11 });
});

test('nadir lp says what it passed over in a file', async () => {
  expect((await nadir(['lp', '-'], mps.replace('RHS NEED', 'RHS NEEDS'))).stderr).toMatch(/Warning: .*NEEDS/);
});

test('nadir lp exits with 1 when there is no answer, and with 2 for a file that is no program', async () => {
  const infeasible = await nadir(['lp', '-'], `${workshop}Bounds\n  chairs >= 30\nEnd\n`);
  expect([infeasible.status, infeasible.stdout]).toEqual([1, expect.stringContaining('finishing is violated by 10')]);
  for (const text of ['x,y\n1,2\n', `${workshop}  varnish: chairs + <= <=\nEnd\n`]) {
    const { status, stderr } = await nadir(['lp', '-'], text);
    expect([status, stderr]).toEqual([2, expect.stringContaining('is not a linear program')]);
  }
});

test.each(['x + 2 >= 3', '2e-1 + x >= 3', 'x - 1.5 + y = 3'])(
  'nadir lp refuses the constant in %s, which HiGHS would drop',
  async (row) => {
    const { status, stderr } = await nadir(
      ['lp', '-'],
      `Minimize\n x + 1\nSubject To\n a: 1e+2 x1 - 2 y >= -1e-3\n b: ${row}\nEnd\n`,
    );
    expect(status).toBe(2);
    expect(stderr).toMatch(/line 5: move the constant/);
  },
);

test('nadir lp refuses a file that unpacks to more than it can read, and one that is damaged', async () => {
  const huge = Buffer.concat(Array(540).fill(gzipSync(Buffer.alloc(2 ** 20, ' '))));
  expect(await nadir(['lp', '-'], huge)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('more than 256 MiB'),
  });
  expect((await nadir(['lp', '-'], gzipSync(mps).subarray(0, 40))).stderr).toContain('damaged gzip');
});
