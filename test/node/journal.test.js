import { curveFit, minimize, root, rootScalar } from 'nadir';
import { minimizeGlobal } from 'nadir/async';
import { journal } from 'nadir/node';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test, vi } from 'vitest';
import rosenbrock, { circleAndLine, echo } from './fixtures/objectives.js';
import { argumentLists } from './points.js';

const versionOne = readFileSync(new URL('fixtures/version-1.jsonl', import.meta.url), 'utf8');
const folder = mkdtempSync(join(tmpdir(), 'nadir-'));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
function fileWith(content) {
  const path = join(folder, `${files++}.jsonl`);
  if (content !== undefined) writeFileSync(path, content);
  return path;
}
const unreachable = () => expect.unreachable();

describe('version 1', () => {
  const evaluations = [
    [[0.5], 0.25],
    [[[1, -0]], NaN],
    [[[1, 0]], -Infinity],
    [[{ span: 12, chord: 1e-7 }], [1.5, Infinity, -0]],
    [[Float64Array.of(1, 2)], Float64Array.of(3, 4)],
    [[2, [1, 3]], { value: 7, gradient: [2, 1] }],
  ];

  test.each([
    ['as it was written', versionOne],
    ['with the header of a second process', versionOne.replace(/.*\n/, '$&$&')],
    ['with the torn line of a second process', versionOne.replace('\n', '\n{"arguments":[[0.1')],
    ['after an editor has respelt it', `\ufeff${versionOne.replaceAll('\n', '\r\n\n').replace('0.5', ' 5e-1')}`],
  ])('opens %s', (_, content) => {
    const f = journal(unreachable, fileWith(content), { name: 'wing' });
    for (const [point, reply] of evaluations) expect(f(...point)).toStrictEqual(reply);
  });

  test('is what a new journal holds', () => {
    const path = fileWith();
    for (const [point, reply] of evaluations) journal(() => reply, path, { name: 'wing' })(...point);
    expect(readFileSync(path, 'utf8')).toBe(versionOne);
  });

  test('is mended when cut off at any byte, and loses only the torn line', () => {
    for (let length = 0; length < versionOne.length; length++) {
      const path = fileWith(versionOne.slice(0, length));
      let [reply, calls] = [undefined, 0];
      const f = journal(() => ++calls && reply, path, { name: 'wing' });
      for (const evaluation of evaluations) {
        reply = evaluation[1];
        f(...evaluation[0]);
      }
      expect(readFileSync(path, 'utf8')).toBe(versionOne);
      expect(calls).toBe(Math.min(versionOne.slice(length + 1).split('\n').length - 1, evaluations.length));
    }
  });
});

test.each([
  ['another name', `${versionOne.replace('wing', 'tail')}{"argu`, /journal of "tail", not of "wing"/],
  ['a second header of another name', versionOne + versionOne.replace('wing', 'tail'), /journal of "tail"/],
  ['a newer version', versionOne.replace('"version":1', '"version":2'), /format version 2/],
  ['a table', 'x,y\n1,2\n', /not a nadir journal/],
  ['one unfinished line', '{"notes":', /not a nadir journal/],
  ['a damaged middle line', `${versionOne.replace('"NaN"}', '"Na')}{"argu`, /damaged at line 3/],
  ['a line with no reply', versionOne.replace('"reply":0.25', '"reply":null'), /damaged at line 2/],
  ['a note at the end', `${versionOne}try a finer mesh`, /damaged at line 8/],
])('a file with %s is refused untouched', (_, content, message) => {
  const path = fileWith(content);
  expect(() => journal(unreachable, path, { name: 'wing' })).toThrow(message);
  expect(readFileSync(path, 'utf8')).toBe(content);
});

test('points and replies of every shape and size are replayed exactly', () => {
  const path = fileWith();
  const points = [...argumentLists, [Array.from({ length: 10_000 }, (_, k) => Math.sin(k))], [1]];
  for (const f of [echo, unreachable]) {
    const journalled = journal(f, path);
    expect(points.map((point) => journalled(...point))).toStrictEqual(points);
  }
});

test.each([
  ['minimize', rosenbrock, (f) => minimize(f, [-1.2, 1])],
  ['root', circleAndLine, (f) => root(f, { x: 2, y: 1 })],
  ['rootScalar', (x) => Math.cos(x) - x, (f) => rootScalar(f, { bracket: [0, 1] })],
  ['curveFit', (x, [a]) => Math.exp(a * x), (f) => curveFit(f, [0, 1, 2], [1, 2, 5], { start: [1] }).params],
])('%s resumes, and pays for nothing twice', (_, f, solve) => {
  const path = fileWith();
  const paid = [];
  const failingAt =
    (limit) =>
    (...point) => {
      if (paid.length === limit) throw new Error('Cut short.');
      paid.push(JSON.stringify(point));
      return f(...point);
    };
  expect(() => solve(journal(failingAt(4), path))).toThrow('Cut short.');
  expect(solve(journal(failingAt(Infinity), path))).toEqual(solve(f));
  expect(new Set(paid).size).toBe(paid.length);
});

test('replies that came in any order replay under any concurrency', async () => {
  const path = fileWith();
  const bounds = [0, 1].map(() => [-2, 2]);
  const solve = (f, concurrency) =>
    minimizeGlobal(f, bounds, { method: 'differential-evolution', maxEvaluations: 200, concurrency });
  const slow = (x) => new Promise((resolve) => setTimeout(resolve, x[0] > 0 ? 3 : 0, rosenbrock(x)));
  const serial = await solve(rosenbrock, 1);
  expect(await solve(journal(slow, path), 16)).toEqual(serial);
  expect(await solve(journal(unreachable, path), 3)).toEqual(serial);
});

test('calls for one point share an evaluation but not its reply, and a failure is not kept', async () => {
  const inner = vi.fn(async (x) => [x.pop()]).mockRejectedValueOnce(new Error('Once.'));
  const f = journal(async (x) => inner(x), fileWith());
  await expect(f([1])).rejects.toThrow('Once.');
  const [first, second] = await Promise.all([f([1]), f([1])]);
  first[0] = 9;
  expect(second).toEqual([1]);
  await expect(f([1])).resolves.toEqual([1]);
  expect(inner).toHaveBeenCalledTimes(2);
});

test('misuse is named', () => {
  expect(() => journal(echo, folder)).toThrow(/is not a plain file/);
  expect(() => journal(echo, fileWith(), { name: 1 })).toThrow(/name must be a string/);
  expect(() => journal(() => undefined, fileWith())(1)).toThrow(/reply may hold only numbers.*undefined/);
});
