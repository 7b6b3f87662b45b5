import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { workbook } from '../support/workbook.js';
import { launchChromium } from './browser.js';

let server, address, browser, page, complaints;

beforeAll(async () => {
  const script = fileURLToPath(new URL('../../playground/serve.js', import.meta.url));
  server = spawn(process.execPath, [script], {
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  address = await new Promise((resolve, reject) => {
    server.stdout.once('data', (line) => resolve(/http\S+/.exec(line)[0]));
    server.once('exit', () => reject(new Error('The playground did not start.')));
  });
  browser = await launchChromium();
});

afterAll(async () => {
  server?.kill();
  await browser?.close();
});

beforeEach(async () => {
  page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  page.setDefaultTimeout(60_000);
  complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => complaints.push(message.text()));
});

afterEach(async () => {
  await page.close();
  expect(complaints).toEqual([]);
});

const settled = () => page.waitForSelector('.view[data-state]:not([data-state="working"]):not([hidden])');
const textsOf = (selector) => page.locator(`.view:not([hidden]) ${selector}`).allTextContents();
const field = (name) => page.locator(`.view:not([hidden]) [name="${name}"]`);
const eventually = (get) => expect.poll(get, { timeout: 60_000 });
const values = async () => (await textsOf('tbody td:nth-child(2)')).map(Number);

async function open(hash = '') {
  await page.goto(address + hash);
  await settled();
}

async function type(fields) {
  for (const [name, text] of Object.entries(fields)) await field(name).fill(text);
  await settled();
}

describe('fitting', () => {
  // By least squares, 1 + 2x.
  const table = 'x,y\n0,2\n1,1\n2,5\n3,9\n4,8\n';

  test('opens, on loopback, on a fit that finds what its data were simulated from', async () => {
    expect(address).toMatch(/^http:\/\/127\.0\.0\.1:/);
    await open();
    expect(await textsOf('tbody th')).toEqual(['low', 'high', 'ec50', 'hill']);
    expect(Math.abs((await values())[2] - 12)).toBeLessThan(1);
    expect(await page.locator('.band path').isVisible()).toBe(true);
  });

  test('follows a model as it is typed', async () => {
    await open();
    await type({ table, model: '' });
    await field('model').pressSequentially('y = a + b*x');
    await settled();
    expect(await values()).toEqual([1, 2]);
    expect(await textsOf('.mistake')).toEqual([]);
  });

  test('marks a mistake at its place', async () => {
    await open();
    await type({ table, model: 'y = a + b*sine(x)' });
    expect(await textsOf('.mistake mark')).toEqual(['sine']);
    expect(await field('model').getAttribute('aria-invalid')).toBe('true');
    await type({ model: 'height = a*x' });
    expect(await textsOf('.mistake mark')).toEqual(['height']);

    await type({ model: 'y = a*x', table: table.replace('2,5', '2,<i>five</i>') });
    expect((await textsOf('.mistake'))[0]).toContain('<i>five</i>');
    await page.getByRole('button', { name: 'Show line 4' }).click();
    const selection = await field('table').evaluate((box) => box.value.slice(box.selectionStart, box.selectionEnd));
    expect(selection).toBe('2,<i>five</i>');
  });

  test('offers the control that an ambiguous table needs', { tags: 'long' }, async () => {
    await open();
    await type({ table: 'x;y\n1;1,500\n2;3,000\n3;4,500\n', model: 'y = a*x' });
    expect((await textsOf('.mistake'))[0]).toContain('Decimal mark');
    await field('decimal').selectOption('comma');
    await settled();
    expect(await values()).toEqual([1.5]);
  });

  test('reads a dropped file and a chosen workbook', async () => {
    await open();
    await type({ model: 'y = a + b*x' });
    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new globalThis.DataTransfer();
      transfer.items.add(new File([text], 'line.csv'));
      return transfer;
    }, table);
    await field('table').dispatchEvent('drop', { dataTransfer });
    await eventually(values).toEqual([1, 2]);

    const buffer = Buffer.from(
      workbook({
        Run: [
          ['x', 'y'],
          [0, 4],
          [1, 7],
          [2, 10],
        ],
      }),
    );
    await field('file').setInputFiles({ name: 'line.xlsx', mimeType: 'application/zip', buffer });
    await eventually(values).toEqual([4, 3]);
  });

  test('suggests models for a table, and takes one from the picker', { tags: 'long' }, async () => {
    await open();
    await type({ table: 'conc,rate\n1,2.1\n2,3.3\n4,4.9\n8,6.7\n16,8.1\n32,8.8\n64,9.4\n', model: '' });
    await page.getByRole('button', { name: /^michaelis-menten/ }).click();
    await settled();
    expect(await textsOf('tbody th')).toEqual(['vmax', 'km']);
    await page.getByLabel('Named models').selectOption('line');
    await settled();
    expect(await field('model').inputValue()).toBe('line');
    expect((await textsOf('tbody th')).sort()).toEqual(['intercept', 'slope']);
  });

  test('fits groups, saves their rows, and saves nothing during a mistake', { tags: 'long' }, async () => {
    await open();
    await page.locator('summary:visible').first().click();
    const groups = 'g,x,y\nA,0,2\nA,1,1\nA,2,6\nB,0,12\nB,1,13\nB,2,20\n';
    await type({ table: groups, model: 'y = a + b*x', by: 'g', fixed: 'b = 0,5' });
    expect(await values()).toEqual([2.5, 0.5, 14.5, 0.5]);
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Save rows').click()]);
    expect(readFileSync(await download.path(), 'utf8')).toMatch(/^g,x,y,fitted,residual,.*\nA,0,2,2\.(5|49999)/);

    await type({ by: 'group' });
    expect(await field('by').getAttribute('aria-invalid')).toBe('true');
    expect(await page.locator('a[download][href]').count()).toBe(0);
  });

  test("keeps the user's work through an example, a reload and a stray key", { tags: 'long' }, async () => {
    await open();
    const rows = [0, 1, 2].map((x) => [x, 4 + 3 * x]);
    const buffer = Buffer.from(workbook({ Run: [['x', 'y'], ...rows] }));
    await field('file').setInputFiles({ name: 'line.xlsx', mimeType: 'application/zip', buffer });
    await page.getByRole('button', { name: 'Remove' }).waitFor();
    await page.getByText('How the table is read').click();
    await type({ model: 'y = a + b*x', sheet: 'Run' });
    await field('table').press('k');
    const chooser = page.locator('.examples:visible');
    await chooser.press('ArrowDown');
    await eventually(() => field('model').inputValue()).toContain('ec50');
    await chooser.press('ArrowUp');
    await page.reload();
    await eventually(values).toEqual([4, 3]);

    await field('file').setInputFiles({ name: 'next.csv', mimeType: 'text/csv', buffer: Buffer.from(table) });
    await eventually(values).toEqual([1, 2]);
  });

  test('stays alive through a long run, which can be stopped or replaced', { tags: 'long' }, async () => {
    await open();
    const rows = Array.from({ length: 200_000 }, (_, i) => `${i},${2 * i}`);
    const buffer = Buffer.from(`x,y\n${rows.join('\n')}`);
    await field('file').setInputFiles({ name: 'long.csv', mimeType: 'text/csv', buffer });
    const waves = Array.from({ length: 150 }, (_, k) => `a${k}*tan(w${k}*x)`);
    await field('model').fill(`y = ${waves.join(' + ')}`);
    await page.getByRole('button', { name: 'Stop' }).click();
    expect((await textsOf('.status'))[0]).toMatch(/^Stopped/);

    await field('model').fill(`y = c + ${waves.join(' + ')}`);
    await type({ model: 'y = a*x' });
    expect(await values()).toEqual([2]);
  });
});

describe('comparing methods', () => {
  const reading = (index) => textsOf(`article dl > div:nth-child(${index}) dd`);

  test('steps each method from the start to the minimum, by keyboard', async () => {
    await open('#paths');
    await type({ objective: '(x - 1)^2 + 4*(y - 0.5)^2' });
    await page.getByLabel('powell').press('Space');
    await settled();
    expect(await textsOf('h3')).toEqual(['bfgs', 'nelder-mead', 'trust-exact', 'powell']);
    expect(await reading(4)).toEqual(Array(4).fill('1, 0.5'));

    const slider = page.getByRole('slider');
    await slider.press('Home');
    expect(await reading(4)).toEqual(Array(4).fill('-1.2, 1'));
    await slider.press('ArrowRight');
    expect(await reading(1)).toEqual(Array(4).fill('1'));
    await page.getByRole('button', { name: 'Play' }).press('Enter');
    await eventually(async () => Number((await reading(1))[1])).toBeGreaterThan(2);
  });

  test('starts where a map is clicked, and moves the start by arrow keys', { tags: 'long' }, async () => {
    await open('#paths');
    const start = async () => Promise.all(['x', 'y'].map(async (name) => Number(await field(name).inputValue())));
    const frame = await page.locator('.map [aria-label="frame"]').first().boundingBox();
    await page.mouse.click(frame.x + 0.75 * frame.width, frame.y + 0.875 * frame.height);
    await settled();
    const [x, y] = await start();
    expect(Math.hypot(x - 1, y + 1)).toBeLessThan(0.06);
    await page.keyboard.press('ArrowUp');
    await settled();
    await page.keyboard.press('ArrowUp');
    expect(await start()).toEqual([x, expect.closeTo(y + 0.2)]);
  });

  test('follows the paths beyond the region, from a start with a decimal comma', { tags: 'long' }, async () => {
    await open('#paths');
    await type({ objective: '(x - 10.12345)^2 + 3*(y + 20)^2 + 5', x: '4,5', y: '4' });
    expect((await reading(4))[0]).toBe('10.12345, -20');
    const [frame, head] = await Promise.all(
      ['[aria-label="frame"]', '.trail-head'].map((part) => page.locator(`.map ${part}`).first().boundingBox()),
    );
    expect([head.x < frame.x + frame.width, head.y < frame.y + frame.height]).toEqual([true, true]);
    await page.getByRole('slider').press('Home');
    expect((await reading(4))[0]).toBe('4.5, 4');
  });

  test('ends on the checked result, and marks a move that the check made', { tags: 'long' }, async () => {
    await open('#paths');
    await page.getByLabel('newton-cg').check();
    await type({ objective: 'abs(1 - x) + 5*abs(y - x^2)', x: '-1', y: '1' });
    expect(Number((await reading(3))[3])).toBeLessThan(1e-6);
    expect((await textsOf('.message'))[3]).toContain('dashed');
  });

  test('marks a name that is neither x nor y, and says when a run fails', { tags: 'long' }, async () => {
    await open('#paths');
    await type({ objective: 'x^2 + z' });
    expect(await textsOf('.mistake mark')).toEqual(['z']);
    await type({ objective: 'log(x) + y' });
    expect(await textsOf('.badge')).toEqual(Array(3).fill('not-finite'));
  });
});

test.each(['#fit', '#paths'])(
  '%s fits a phone, and the Tab key reaches each of its controls',
  { tags: 'long' },
  async (hash) => {
    await page.setViewportSize({ width: 340, height: 700 });
    await open(hash);
    for (const summary of await page.locator('summary:visible').all()) await summary.press('Enter');
    expect(await page.locator('html').evaluate((root) => root.scrollWidth)).toBeLessThanOrEqual(340);

    await page.locator('nav a').first().focus();
    for (const control of await page
      .locator(':is(a, button, input, select, textarea, summary, [tabindex]):visible')
      .all()) {
      expect(await control.evaluate((element) => element.matches(':focus') || element.outerHTML)).toBe(true);
      await page.keyboard.press('Tab');
    }
  },
);
