// The built package in a site that Vite builds, run in Chromium.
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, writeFileSync, mkdirSync, mkdtempSync, cpSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build, createLogger } from 'vite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchChromium } from './browser.js';

const root = mkdtempSync(join(tmpdir(), 'nadir-'));
let browser;
beforeAll(async () => {
  mkdirSync(join(root, 'node_modules'));
  for (const name of ['dist', 'package.json'])
    cpSync(name, join(root, 'node_modules/nadir', name), { recursive: true });
  symlinkSync(resolve('node_modules/highs'), join(root, 'node_modules/highs'), 'junction');
  browser = await launchChromium();
});
afterAll(async () => {
  await browser?.close();
  rmSync(root, { recursive: true });
});

/** Builds a site that logs one value, and runs it on a page that is not UTF-8. */
async function buildAndRun(code, format = 'es') {
  const input = join(root, 'main.js');
  writeFileSync(input, code);
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const { output } = await build({
    root,
    configFile: false,
    customLogger: { ...createLogger('silent'), warn, warnOnce: warn },
    build: { write: false, rolldownOptions: { input, output: { format, entryFileNames: 'main.js' } } },
  });
  const files = new Map(output.map(({ fileName, code, source }) => [`/${fileName}`, code ?? source]));
  const html = `<!doctype html><body><script ${format === 'es' ? 'type="module"' : ''} src="/main.js"></script>`;
  const server = createServer(({ url }, response) => {
    const type = files.has(url) ? 'text/javascript' : 'text/html; charset=windows-1252';
    response.writeHead(200, { 'Content-Type': type }).end(files.get(url) ?? html);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const page = await browser.newPage();
  try {
    const logging = new Promise((resolve, reject) => page.on('pageerror', reject).on('console', resolve));
    const [message] = await Promise.all([logging, page.goto(`http://127.0.0.1:${server.address().port}/`)]);
    return { logged: message.text(), warnings, files: [...files.values()] };
  } finally {
    await page.close();
    server.close();
  }
}

test('the build is ASCII, and runs as a classic script in another encoding', async () => {
  const scripts = readdirSync('dist').filter((name) => name.endsWith('.js'));
  expect(scripts.filter((name) => readFileSync(join('dist', name)).some((byte) => byte > 127))).toEqual([]);
  const code = `import { formula, minimize } from 'nadir';
    console.log(minimize(formula('(x - 2)^2'), { x: 0 }).x.x.toFixed(3));`;
  expect((await buildAndRun(code, 'iife')).logged).toBe('2.000');
});

test('linearSumAssignment brings no HiGHS, and no warning', async () => {
  const { logged, warnings, files } = await buildAndRun(`import { linearSumAssignment } from 'nadir/lp';
    console.log(linearSumAssignment([[4, 1], [2, 5]]).value);`);
  expect([logged, warnings, files.length]).toEqual(['3', [], 1]);
  expect(files[0].length).toBeLessThan(50_000);
});

test('linprog needs no setting', async () => {
  const { logged, warnings } = await buildAndRun(`import { linprog } from 'nadir/lp';
    linprog([1, 1], { bounds: [2, 3] }).then(({ value }) => console.log(value));`);
  expect(logged).toBe('4');
  expect(warnings.join()).not.toContain('node:');
});

test('nadir/plot brings no linkedom', async () => {
  const { logged, files } = await buildAndRun(`import { plotFunction } from 'nadir/plot';
    document.body.innerHTML = plotFunction(Math.sin, [0, 7]);
    console.log(document.querySelectorAll('svg .curve path').length);`);
  expect(logged).toBe('1');
  expect(files.join()).not.toMatch(/linkedom|HTMLMarqueeElement/);
});
