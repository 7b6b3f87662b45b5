// The built package in Chromium, bundled as a user's site would bundle it.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { blocks, root } from '../support/manual.js';
import { expectNear } from '../support/near.js';
import { launchChromium } from './browser.js';

let browser;
beforeAll(async () => (browser = await launchChromium()));
afterAll(() => browser?.close());

/** Runs a module in a page of its own, and gives the values that it logs. An error on the page is thrown. */
async function runInPage(contents, policy) {
  const { outputFiles } = await build({
    stdin: { contents: `${contents}\nconsole.info('done');`, loader: 'ts', resolveDir: root },
    bundle: true,
    format: 'esm',
    external: ['node:*'],
    write: false,
  });
  const files = new Map([
    ['/', ['text/html', '<!doctype html><body><script type="module" src="main.js"></script>']],
    ['/main.js', ['text/javascript', outputFiles[0].text]],
    ['/assets/highs.wasm', ['application/wasm', readFileSync(join(root, 'node_modules/highs/build/highs.wasm'))]],
    ...blocks.filter(({ tag }) => tag.endsWith('.js')).map(({ tag, code }) => [`/${tag}`, ['text/javascript', code]]),
  ]);
  const server = createServer(({ url }, response) => {
    const [type, body] = files.get(url) ?? ['text/plain', ''];
    response.writeHead(200, { 'Content-Type': type, ...(policy && { 'Content-Security-Policy': policy }) }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const page = await browser.newPage();
  try {
    const logged = [];
    const done = new Promise((resolve, reject) => {
      page.on('pageerror', reject);
      page.on('console', (message) => {
        if (message.type() === 'log') logged.push(...message.args());
        if (message.type() === 'info') resolve();
      });
    });
    await Promise.all([page.goto(`http://127.0.0.1:${server.address().port}/`), done]);
    return await Promise.all(logged.map((value) => value.jsonValue()));
  } finally {
    await page.close();
    server.close();
  }
}

test('fits and draws under a policy that forbids eval and WebAssembly', async () => {
  const [refusals, params, curves] = await runInPage(
    `import { curveFit, formula } from 'nadir';
    import { plotFit } from 'nadir/plot';

    const isRefused = (attempt) => { try { attempt(); return false; } catch { return true; } };
    const emptyModule = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0);
    const x = Float64Array.from({ length: 5000 }, (_, i) => i / 1000);
    const fit = curveFit(formula('a*exp(-b*x) + c'), x, x.map((at) => 3 * Math.exp(-0.7 * at) + 1));
    document.body.innerHTML = plotFit(fit);
    console.log(
      [isRefused(() => new Function('')), isRefused(() => new WebAssembly.Module(emptyModule))],
      fit.params,
      document.querySelectorAll('svg .curve path').length,
    );`,
    "default-src 'none'; script-src 'self'",
  );
  expect(refusals).toEqual([true, true]);
  expectNear(params, { a: 3, b: 0.7, c: 1 }, 1e-8);
  expect(curves).toBe(1);
});

test('solves a linear program', async () => {
  const [x] = await runInPage(
    `import { linprog, locateHighs } from 'nadir/lp';

    locateHighs('/assets/highs.wasm');
    const constraints = [{ matrix: [[1, 2], [3, 1]], upper: [8, 9] }];
    console.log((await linprog([-1, -1], { constraints, bounds: [0, null] })).x);`,
  );
  expectNear(x, [2, 3], 1e-9);
});

test.for(blocks.filter(({ tag }) => tag === 'browser'))('runs the manual at $place', async ({ code }) => {
  const numbers = (await runInPage(code)).flat();
  expect(numbers.length).toBeGreaterThan(0);
  expect(numbers.filter((value) => !Number.isFinite(value))).toEqual([]);
});
