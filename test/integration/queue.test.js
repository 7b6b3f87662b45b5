import { Redis } from 'ioredis';
import { minimize, minimizeGlobal, root } from 'nadir/async';
import { queueObjective, serveObjective } from 'nadir/bullmq';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import rosenbrock, { circleAndLine, echo, fussy } from '../node/fixtures/objectives.js';
import { argumentLists } from '../node/points.js';
import { writeBlocks } from '../support/manual.js';
import { launch, launchScript } from './processes.js';

const host = '127.0.0.1';
const folder = mkdtempSync(join(tmpdir(), 'nadir-'));
let redis, connection;

async function freePort() {
  const server = createServer().listen(0, host);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function startRedis(port) {
  const server = launch('redis-server', ['--bind', host, '--port', String(port), '--save', '', '--dir', folder]);
  await server.printed('Ready to accept connections');
  return server;
}

beforeAll(async () => {
  connection = { host, port: await freePort() };
  redis = await startRedis(connection.port);
});

afterAll(async () => {
  await redis?.kill();
  rmSync(folder, { recursive: true });
});

function closedAfterwards(thing) {
  onTestFinished(() => thing.close());
  return thing;
}
const ask = (queue, options) => closedAfterwards(queueObjective({ queue, connection, ...options }));
const serve = async (f, queue, options) => closedAfterwards(await serveObjective(f, { queue, connection, ...options }));

async function startWorker(...words) {
  const worker = launchScript('queue-worker.js', connection.port, ...words);
  onTestFinished(() => worker.kill());
  await worker.printed('serving');
  return worker;
}

/** The keys of a queue's jobs, whose names hold their random ids. */
async function jobsIn(queue) {
  const client = new Redis(connection);
  const keys = await client.keys(`bull:${queue}:*-*-*-*`);
  await client.quit();
  return keys;
}

function runScript(text) {
  return launch(process.execPath, ['--input-type=module', '--eval', text]);
}

test('two workers, one of them killed with a point in hand, give the serial result and leave no job', async () => {
  const [doomed, survivor] = await Promise.all([startWorker('valley', 10, 1e6), startWorker('valley')]);
  const bounds = [0, 1].map(() => [-2, 2]);
  const options = { method: 'differential-evolution', seed: 1, maxEvaluations: 600 };
  const run = minimizeGlobal(ask('valley'), bounds, { ...options, concurrency: 16 });
  await doomed.printed('blocking');
  await doomed.kill();
  expect(await run).toEqual(await minimizeGlobal(rosenbrock, bounds, options));
  expect(await jobsIn('valley')).toEqual([]);
  expect(await survivor.kill('SIGTERM')).toBe(0);
});

test('points and replies of every shape survive the trip', async () => {
  await serve(echo, 'echo');
  const f = ask('echo');
  expect(await Promise.all(argumentLists.map((point) => f(...point)))).toStrictEqual(argumentLists);
  await serve(circleAndLine, 'residuals', { concurrency: 4 });
  const start = { x: 2, y: 1 };
  expect(await root(ask('residuals'), start, { concurrency: 2 })).toEqual(await root(circleAndLine, start));
});

test('two runs share a queue', async () => {
  await serve(rosenbrock, 'shared');
  const solve = (f, x) => minimize(f, [x, 1], { concurrency: 2 });
  expect(await Promise.all([-1.2, 3].map((x) => solve(ask('shared'), x)))).toEqual(
    await Promise.all([-1.2, 3].map((x) => solve(rosenbrock, x))),
  );
});

test("a worker's exception reaches the caller, and the worker goes on", async () => {
  await serve(fussy, 'fussy');
  const f = ask('fussy');
  await expect(f(-1)).rejects.toMatchObject({ name: 'RangeError', message: 'The mesh is tangled.' });
  await expect(f('code')).rejects.toThrow(/only numbers/);
  expect(await f(2)).toBe(2);
  expect(await jobsIn('fussy')).toEqual([]);
});

test('an evaluation may block its worker for longer than both time limits', async () => {
  await startWorker('slow', 1, 2500);
  expect(await ask('slow', { timeoutMs: 1000 })([0, 0])).toBe(1);
});

test(
  'a point that blocks for many times stalledMs is answered, and by one worker alone',
  { tags: 'long' },
  async () => {
    const workers = await Promise.all(Array.from({ length: 5 }, () => startWorker('blocked', 1, 5000)));
    expect(await ask('blocked', { timeoutMs: 2000 })([0, 0])).toBe(1);
    expect(workers.flatMap(({ lines }) => lines.filter((line) => line === 'blocking'))).toHaveLength(1);
  },
);

test('a worker that is closed during a long evaluation delivers it', async () => {
  let resolve;
  const begun = new Promise((given) => (resolve = given));
  const client = new Redis({ ...connection, maxRetriesPerRequest: null });
  onTestFinished(() => client.disconnect());
  const server = await serve(() => (resolve(), sleep(3500, 7)), 'closing', { connection: client, stalledMs: 1000 });
  const call = ask('closing', { timeoutMs: 1000 })(1);
  await begun;
  expect(await Promise.all([call, server.close()])).toEqual([7, undefined]);
});

test('replies do not stay in Redis', async () => {
  const reply = Array.from({ length: 5000 }, (_, k) => Math.sin(k));
  await serve(() => reply, 'large', { concurrency: 4 });
  const f = ask('large');
  expect((await Promise.all(Array.from({ length: 50 }, (_, k) => f(k)))).at(-1)).toEqual(reply);
  const client = new Redis(connection);
  onTestFinished(() => client.disconnect());
  const sizes = await Promise.all((await client.keys('bull:large:*')).map((key) => client.memory('USAGE', key)));
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(JSON.stringify(reply).length);
});

test('with no worker the caller is told so, and its job is taken back', async () => {
  const f = ask('deserted', { timeoutMs: 1000 });
  await expect(f(1)).rejects.toThrow('No worker has served the queue "deserted" for 1000 ms');
  expect(await jobsIn('deserted')).toEqual([]);
  await serve(echo, 'deserted');
  expect(await f(1)).toEqual([1]);
});

test('closing rejects the calls that wait', async () => {
  const f = ask('closed');
  const call = expect(f(1)).rejects.toThrow('has been closed');
  await expect.poll(() => jobsIn('closed'), { timeout: 60_000 }).toHaveLength(1);
  await f.close();
  await call;
  expect(await jobsIn('closed')).toEqual([]);
});

test('a run outlives a Redis that restarts empty, and is told when Redis stays away', { tags: 'long' }, async () => {
  const own = { connection: { host, port: await freePort() } };
  let server = await startRedis(own.connection.port);
  onTestFinished(() => server.kill());
  const call = ask('restart', own)(7);
  await sleep(300);
  await server.kill();
  server = await startRedis(own.connection.port);
  await serve(echo, 'restart', { ...own, timeoutMs: 2000 });
  expect(await call).toEqual([7]);

  const impatient = ask('restart', { ...own, timeoutMs: 1000 });
  expect(await impatient(8)).toEqual([8]);
  await server.kill();
  await expect(impatient(9)).rejects.toThrow('Redis has not answered for 1000 ms');
});

test('with no Redis both sides say so, and the process exits by itself', async () => {
  const child = runScript(`
    import { queueObjective, serveObjective } from 'nadir/bullmq';
    const options = { queue: 'none', connection: { host: '${host}', port: ${await freePort()} }, timeoutMs: 500 };
    for (const attempt of [queueObjective(options)(1), serveObjective(Math.sin, options)]) {
      attempt.catch((error) => console.log(error.message));
    }`);
  expect(await child.ended).toBe(0);
  expect(child.lines).toEqual(Array(2).fill(expect.stringMatching(/Redis has not answered for 500 ms.*ECONNREFUSED/)));
});

test('a caller that forgets to close still exits', async () => {
  await serve(Math.sqrt, 'roots');
  const child = runScript(`
    import { queueObjective } from 'nadir/bullmq';
    console.log(String(await queueObjective({ queue: 'roots', connection: ${JSON.stringify(connection)} })(9)));`);
  expect([await child.ended, ...child.lines]).toEqual([0, '3']);
});

test('without the bullmq package the message says what to install', async () => {
  for (const name of ['dist', 'package.json']) cpSync(name, join(folder, name), { recursive: true });
  const child = runScript(`
    const { queueObjective } = await import('${pathToFileURL(join(folder, 'dist/bullmq.js'))}');
    const f = queueObjective({ queue: 'none', connection: ${JSON.stringify(connection)} });
    await f(1).catch((error) => console.log(error.message));`);
  await child.ended;
  expect(child.lines).toEqual([expect.stringContaining('npm install bullmq ioredis')]);
});

test('no address is ever guessed', () => {
  expect(() => queueObjective({ queue: 'q' })).toThrow(/connection must be a Redis URL/);
  expect(() => queueObjective({ queue: 'q', connection: { host } })).toThrow(/both host and port/);
  expect(() => queueObjective({ queue: 'a:b', connection })).toThrow(/no colon/);
});

test("the manual's worker and caller find the minimum together", { tags: 'long' }, async () => {
  const [worker, caller] = writeBlocks('redis')
    .written.filter(({ tag }) => tag === 'redis')
    .map(({ script }) => {
      writeFileSync(script, readFileSync(script, 'utf8').replace(':6379', `:${connection.port}`));
      return launch(process.execPath, [script]);
    });
  onTestFinished(() => worker.kill());
  expect(await caller.ended).toBe(0);
  for (const value of JSON.parse(caller.lines.join(''))) expect(value).toBeCloseTo(1, 4);
});
