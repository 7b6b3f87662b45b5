import { minimize, minimizeGlobal, root } from 'nadir/async';
import { workerPool } from 'nadir/node';
import { expect, onTestFinished, test } from 'vitest';
import { expectNear } from '../support/near.js';
import rosenbrock from './fixtures/objectives.js';
import { argumentLists } from './points.js';

const objectives = new URL('fixtures/objectives.js', import.meta.url);

function start(name, threads = 1, url = objectives) {
  const pool = workerPool(url, { threads, export: name });
  onTestFinished(() => pool.close());
  return pool;
}

test('a run on threads is the serial run', async () => {
  const pool = start(undefined, 2);
  const bounds = [0, 1].map(() => [-2, 2]);
  const options = { method: 'differential-evolution', maxIterations: 20 };
  const serial = await minimizeGlobal(rosenbrock, bounds, options);
  expect(await minimizeGlobal(pool, bounds, { ...options, concurrency: 30 })).toEqual(serial);
  expectNear((await minimize(pool, Float64Array.of(-1.2, 1), { concurrency: 2 })).x, [1, 1], 1e-4);
});

test('points of every shape come back as they went', async () => {
  const pool = start('echo');
  expect(await Promise.all(argumentLists.map((point) => pool(...point)))).toStrictEqual(argumentLists);
});

test('a function may reuse the buffer of its residuals', async () => {
  const pool = start('circleAndLine');
  expectNear((await root(pool, { x: 2, y: 1 }, { concurrency: 2 })).x, { x: 1, y: 1 }, 1e-8);
  const replies = await Promise.all([1, 2, 3].map((x) => pool({ x, y: 0 })));
  expect(replies.map((reply) => reply[1])).toEqual([1, 2, 3]);
});

test('cheap points travel in chunks', async () => {
  const pool = start('turn');
  const turns = await Promise.all(Array.from({ length: 1000 }, () => pool()));
  expect(new Set(turns).size).toBeLessThan(500);
});

test('dear points are shared out, even after cheap ones', async () => {
  const pool = start('block', 2);
  await Promise.all(Array.from({ length: 100 }, () => pool(0)));
  const threads = await Promise.all(Array.from({ length: 8 }, () => pool(25)));
  expect(new Set(threads).size).toBe(2);
});

test('an exception reaches its own caller alone', async () => {
  const pool = start('fussy');
  await pool(0);
  const [before, failure, after] = await Promise.allSettled([pool(1), pool(-1), pool(2)]);
  expect([before.value, after.value]).toEqual([1, 2]);
  expect(failure.reason).toBeInstanceOf(RangeError);
  expect(failure.reason).toMatchObject({ message: 'The mesh is tangled.', code: 'E_MESH' });
  expect(failure.reason.stack).toContain('objectives.js');
});

test('a thread that exits or crashes is replaced', async () => {
  const pool = start('fussy');
  await expect(pool(-2)).rejects.toThrow('exited with code 3');
  await expect(pool(-2)).rejects.toThrow('exited with code 3');
  await expect(pool(-3)).rejects.toThrow('The mesh is tangled.');
  expect(await pool(4)).toBe(4);
});

test('closing rejects what is under way, and what comes later', async () => {
  const pool = start('block');
  await pool(0);
  const calls = Promise.allSettled([pool(1e6), pool(1e6)]);
  await new Promise(setImmediate);
  await pool.close();
  expect((await calls).map(({ reason }) => reason.message)).toEqual(Array(2).fill('The worker pool has been closed.'));
  await expect(pool(0)).rejects.toThrow('closed');
});

test('misuse is named', async () => {
  expect(() => workerPool(rosenbrock)).toThrow(/moduleUrl must be the URL or the path of a module/);
  expect(() => workerPool(objectives, { threads: 0 })).toThrow(/threads must be an integer/);
  await expect(start('absent')(1)).rejects.toThrow(/must export a function as "absent"/);
  await expect(start(undefined, 1, 'absent.js')(1)).rejects.toThrow(/Cannot find module.*absent\.js/);
});

test.each([-2, -3])('every call settles when all the threads end at once (%d)', async (point) => {
  const pool = start('fussy', 4);
  const outcomes = await Promise.allSettled(Array.from({ length: 6 }, () => pool(point)));
  expect(outcomes.map(({ status }) => status)).toEqual(Array(6).fill('rejected'));
  await pool.close();
});

test('a call that ends its thread does not take the rest of its chunk along', async () => {
  const pool = start('fussy');
  await Promise.all(Array.from({ length: 100 }, () => pool(0)));
  const outcomes = await Promise.allSettled([1, 2, -2, 3].map((point) => pool(point)));
  expect(outcomes.map(({ value }) => value)).toEqual([1, 2, undefined, 3]);
});

test('a module that exits as it loads rejects its calls', async () => {
  const pool = start(undefined, 2, 'data:text/javascript,process.exit(0)');
  await Promise.all([1, 2, 3].map((point) => expect(pool(point)).rejects.toThrow('exited with code 0')));
});
