import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { nadir } from '../support/command.js';
import { expectPlaces, read } from './picture.js';

const folder = mkdtempSync(join(tmpdir(), 'nadir-plot-'));
afterAll(() => rmSync(folder, { recursive: true }));

async function draw(words, input) {
  const path = join(folder, 'picture.svg');
  rmSync(path, { force: true });
  const { stdout, stderr } = await nadir([...words, '--json', '--plot', path], input);
  expect(JSON.parse(stdout).success).toBe(true);
  expect(stderr).toContain(path);
  return read(readFileSync(path, 'utf8'));
}

describe('--plot', () => {
  test("draws a fit under its columns' names", async () => {
    const picture = await draw(['fit', '-', 'volts = r*amps'], 'amps,volts\n1,2\n2,5\n3,6\n');
    expectPlaces(picture.places('points'), [
      [1, 2],
      [2, 5],
      [3, 6],
    ]);
    expect(picture.texts).toEqual(expect.arrayContaining(['amps', 'volts']));
  });

  test.each([
    ['a root', ['solve', 'x^2 = 2', '--bracket', '0:2'], [Math.SQRT2, 0]],
    ['where two equations cross', ['solve', 'x + y = 5', 'x*y = 6', '--start', 'x=4,y=0'], [3, 2]],
    ['a maximum, of the expression as written', ['minimize', '3 - (x - 2)^2', '--maximize'], [2, 3]],
    ['a constrained minimum', ['minimize', 'x^2 + y^2', '--subject-to', 'x + 2*y >= 10'], [2, 4]],
  ])('rings %s', async (_, words, answer) => {
    expectPlaces((await draw(words)).places('answer'), [answer]);
  });

  test('draws the convergence of more than two variables', async () => {
    expect((await draw(['minimize', 'x^4 + y^2 + z^2'])).texts).toContain('iterations');
  });

  test('still prints the result when the picture cannot be written', async () => {
    const { status, stdout, stderr } = await nadir(['solve', '2*x = 6', '--plot', join(folder, 'missing', 'a.svg')]);
    expect(stdout).toMatch(/x += 3/);
    expect(stderr).toMatch(/^nadir: Cannot write .* there is no such folder\.\n$/);
    expect(status).toBe(2);
  });

  test('refuses a name that does not end in .svg', async () => {
    const path = join(folder, 'data.csv');
    expect(await nadir(['solve', 'x = 1', '--plot', path])).toMatchObject({ status: 2, stdout: '' });
    expect(existsSync(path)).toBe(false);
  });
});
