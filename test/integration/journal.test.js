import { minimizeGlobal } from 'nadir';
import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import rosenbrock from '../node/fixtures/objectives.js';
import { launch, launchScript } from './processes.js';

test('a journalled run that is killed resumes, and pays for no finished evaluation twice', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'nadir-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'run.jsonl');
  const points = new Set();
  const bounds = [0, 1].map(() => [-2, 2]);
  const counted = (x) => points.add(String(x)) && rosenbrock(x);
  const serial = minimizeGlobal(counted, bounds, { seed: 1, maxEvaluations: 1000 });

  const first = launchScript('journal-run.js', path, 8, 300);
  await first.printed('hanging');
  await first.kill();
  const finished = readFileSync(path, 'utf8').split('\n').length - 2;
  expect(finished).toBeGreaterThanOrEqual(300 - 8);
  appendFileSync(path, '{"arguments":[[0.12');

  const second = launchScript('journal-run.js', path, 3);
  expect(await second.ended).toBe(0);
  expect(JSON.parse(second.lines[0])).toEqual({ result: serial, calls: points.size - finished });
});

test('processes that create one journal at once write one header, and lose no line', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'nadir-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [files, start] = [100, Date.now() + 2000];
  const script = (id) => `
    import { journal } from 'nadir/node';
    for (let k = 0; k < ${files}; k++) {
      while (Date.now() < ${start} + 10 * k);
      journal(Math.abs, ${JSON.stringify(folder)} + '/' + k)(${id});
    }`;
  const children = [1, 2].map((id) => launch(process.execPath, ['--input-type=module', '--eval', script(id)]));
  expect(await Promise.all(children.map(({ ended }) => ended))).toEqual([0, 0]);
  const lines = readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8').trim().split(/\n+/).length);
  expect(lines).toEqual(Array(files).fill(3));
});

test("a thread's exception reaches the caller, and the process then exits by itself", async () => {
  const script = `
    import { minimizeScalar } from 'nadir/async';
    import { workerPool } from 'nadir/node';
    const pool = workerPool('test/node/fixtures/objectives.js', { threads: 2, export: 'fussy' });
    await minimizeScalar(() => pool(-1)).catch((error) => console.log(error.message));`;
  const child = launch(process.execPath, ['--input-type=module', '--eval', script]);
  expect(await child.ended).toBe(0);
  expect(child.lines).toEqual(['The mesh is tangled.']);
});
