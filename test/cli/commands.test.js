import { describe, expect, test } from 'vitest';
import { hasProblems, problemsFolder } from '../../conformance/problems.js';
import { nadir, nadirJson } from '../support/command.js';
import { expectNear } from '../support/near.js';

const table = 'x,y,s\n0,1,1\n1,3,1\n2,5,1\n3,8,1\n';

describe('nadir fit', () => {
  test.skipIf(!hasProblems).each(['csv', 'dat'])("prints NIST's certified values for Misra1a.%s", async (ending) => {
    const { status, stdout } = await nadir([
      'fit',
      `${problemsFolder}/nist/Misra1a.${ending}`,
      'y = b1*(1-exp(-b2*x))',
      '--start',
      'b1=500,b2=0.0001',
    ]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/Converged[^]*b1 = 238\.94 ± 2\.71[^]*b2 = 5\.5016e-4 ± 7\.27e-6/);
  });

  test('reads standard input, and prints JSON', async () => {
    const fit = await nadirJson(['fit', '-', 'y = a*x + b', '--sigma', 's', '--absolute-sigma'], table);
    expectNear(fit.params, { a: 2.3, b: 0.8 }, 1e-10);
    expectNear([fit.stderr.a, ...fit.residuals], [Math.sqrt(1 / 5), 0.2, -0.1, -0.4, 0.3], 1e-9);
  });

  test('holds fixed parameters and bounds', async () => {
    expectNear(
      (await nadirJson(['fit', '-', 'y = a*x + b', '--fix', 'b=1'], table)).params,
      { a: 31 / 14, b: 1 },
      1e-10,
    );
    expectNear(
      (await nadirJson(['fit', '-', 'y = a*x + b', '--bounds', 'a=:2'], table)).params,
      { a: 2, b: 1.25 },
      1e-10,
    );
  });

  test('exits with 1 when it does not converge', async () => {
    const { status, stdout } = await nadir(
      ['fit', '-', 'y = a*exp(b*x)', '--start', 'a=1,b=3', '--max-iterations', '1'],
      table,
    );
    expect(status).toBe(1);
    expect(stdout).toMatch(/NOT CONVERGED[^]*--max-iterations/);
  });
});

describe('nadir solve', () => {
  test('solves one equation, all its roots, or a system', async () => {
    expect((await nadir(['solve', 'cos(x) = x'])).stdout).toContain('0.739085133215');
    expect((await nadirJson(['solve', 'x^2 = 2', '--bracket', '-2:0'])).x).toBeCloseTo(-Math.SQRT2, 12);
    expectNear(
      (await nadirJson(['solve', 'sin(x)', '--all', '--bracket', '1:5*pi/2'])).roots,
      [Math.PI, 2 * Math.PI],
      1e-12,
    );
    expectNear((await nadirJson(['solve', 'x*y = 6', 'x - y = 1', '--start', 'x=4,y=1'])).x, { x: 3, y: 2 }, 1e-8);
  });

  test('exits with 1 where there is no root', async () => {
    expect((await nadir(['solve', 'x^2 + 1'])).status).toBe(1);
  });
});

describe('nadir minimize', () => {
  test('searches the whole box with --global', async () => {
    expect(
      (await nadirJson(['minimize', '(x-3)^2 - 10*cos(2*pi*x)', '--global', '--bounds', 'x=-20:20'])).x.x,
    ).toBeCloseTo(3, 5);
  });

  test('takes bounds, several variables, --maximize and constraints', async () => {
    expect((await nadirJson(['minimize', 'x^4+4*x^3+(x-2)^2', '--bounds', 'x=-4:-2'])).x).toBeCloseTo(-2.67298165, 6);
    expectNear((await nadirJson(['minimize', '(1-x)^2 + 100*(y-x^2)^2', '--start', 'x=-1.2'])).x, { x: 1, y: 1 }, 1e-6);
    expect((await nadirJson(['minimize', '-x^2 + x', '--maximize'])).value).toBeCloseTo(0.25, 12);
    const { x } = await nadirJson([
      'minimize',
      'x*y',
      '--maximize',
      '--subject-to',
      'x + 2*y <= 4',
      '--subject-to',
      'x >= 0',
    ]);
    expectNear(x, { x: 2, y: 1 }, 1e-6);
  });
});

test.each([
  [['fit', 'no-such-file.csv', 'y = a*x'], /no such file/],
  [['fit', '-', 'y = 2x'], /2\*x/],
  [['fit', '-', 'y = a*x', '--start', 'a=one'], /"one" is not a number/],
  [['fit', '-', 'y = a*x', '--start', 'q=1'], /"q" is not a parameter/],
  [['fit', '-', 'y = a*x', '--loss', 'hubert'], /huber/],
  [['fit', '-', 'y = a*x', '--strat', 'a=1'], /--start/],
  [['solve', 'x <= 1'], /not an equation/],
  [['minimize', 'x^2', '--subject-to', '0 <= x <= 1'], /exactly one of/],
  [['minimize', 'x^2', '--bounds', 'x=2:1'], /low ≤ high/],
])('bad input %j exits with 2 and one line', async (words, message) => {
  const { status, stdout, stderr } = await nadir(words, table);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^nadir: .*\n$/);
  expect(stderr).toMatch(message);
});
