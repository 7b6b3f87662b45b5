import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasProblems, problemsFolder } from '../../conformance/problems.js';
import { curveFit } from '../../src/index.ts';
import { readCurveTable, readModelTable } from '../../src/table/model-table.ts';
import { workbook } from '../support/workbook.js';

const LINE = 'y = a*x + b';
const bytesOf = (content) => [typeof content === 'string' ? Buffer.from(content) : content];
const read = (content, model = LINE, options = {}) => readModelTable(bytesOf(content), model, options);
const xOf = (table) => [...Object.values(table.x)[0]];
const pairs = (table) => xOf(table).map((x, row) => `${x},${table.y[row]}`);
const refusal = (...args) => read(...args).catch((error) => error);

const body = '1,3\n2,5\n3,7\n4,9\n';
const clean = body.trim().split('\n');
const parted = (delimiter) => body.replaceAll(',', delimiter);

test.skipIf(!hasProblems)('each saved table gives its parameters, or says why not', async () => {
  const folder = `${problemsFolder}/tables`;
  for (const { file, model, params, orSays } of JSON.parse(readFileSync(`${folder}/cases.json`))) {
    const table = await refusal(readFileSync(`${folder}/${file}`), model);
    if (table instanceof Error) expect(table.message, file).toMatch(new RegExp(orSays ?? '^$'));
    else {
      const fit = curveFit(table.model, table.x, table.y);
      for (const [name, value] of Object.entries(params)) expect(fit.params[name], file).toBeCloseTo(value, 5);
    }
  }
});

describe('with or without a model, the clean rows come from', () => {
  test.each([
    ['settings and a marker above', `Date: 1 May 2024\nUser: ann\nScans: 10\n>>>Begin<<<\n${parted('\t')}>>>End<<<\n`],
    ['numbers among the settings', `Gain\t100\nAverages\t10\n${parted('\t')}`],
    ['settings below', `XYDATA\n${parted('\t')}\n[Detail]\nBand width\t2\nSpeed\t400\n`],
    ['units and remarks below the header', `x\ty\ns\tmV\n\tsample A\n${parted('\t')}`],
    ['a header with settings to its right', `x,y,Start,Step\nIndex,Volt,-1e-3,1e-6\n${body}`],
    ['a count of the rows above', `4\n${parted(' ')}`],
    ['NUL in a title', `run\0\0\0\nx;y\n${parted(';')}`],
    ["R's row names", '"x" "y"\n"a" 1 3\n"b" 2 5\n"c" 3 7\n"d" 4 9\n'],
    ['the index that pandas prints', '   x  y\n0  1  3\n1  2  5\n2  3  7\n3  4  9\n'],
    ['a run in front of each header', `"Run 1: x (s)","Run 1: y (N)"\n${body}`],
    ['units in the cells', 'x,y\n1 mM,3%\n2 mM,5%\n3 mM,7%\n4 mM,9%\n'],
    ['labels that all start with #', 'well,x,y\n#1,1,3\n#2,2,5\n#3,3,7\n#4,4,9\n'],
    ['a row of means', 'name,x,y\na,1,3\nb,2,5\nc,3,7\nd,4,9\nMean,2.5,6\n'],
    ['a second block', `x,y\n${body}\nt,z\n1,100\n2,100\n`],
    ['JSON columns in two orders', '{"x":{"a":1,"b":2,"c":3,"d":4},"y":{"b":5,"a":3,"c":7,"d":9}}'],
  ])('%s', async (_, content) => {
    expect(pairs(await read(content))).toEqual(clean);
    expect(pairs(await readCurveTable(bytesOf(content), {}))).toEqual(clean);
  });
});

test.each([
  ['a total', `n,x,y\n${body.replace(/^\d/gm, 's,$&')}\nTotal,10,24`, /"Total".*line 7/],
  ['a block', `# x y\n${parted(' ')}\n\n# t z\n1 0\n2 0\n`, /first block.*line 8/],
  ['blocks with no header', `x,y\n${body}\n\n${body}`, /new block may start at line 8/],
  ['a header amid the rows', `# x y\n${parted(' ')}# t z\n${parted(' ')}`, /new block may start at line 7/],
  ['a total with no label', `x,y\n${body}10,24`, /Line 6 .* total/],
  ['rows behind #', 'id,x,y\n1,1,3\n2,2,5\n#3,3,7\n', /look like data: line 4/],
  ['two stray quotes', 'x,y,n\n1,3,"a\n2,5,b\n3,7,c"\n4,9,d\n5,11,e', /quote on line 2/],
  ['a point that may mark thousands', 'x\ty\n1\t20\n2\t900\n3\t31.250', /"31.250" with a decimal point/],
])('a warning tells of %s', async (_, content, warning) => {
  expect((await read(content)).warnings.join()).toMatch(warning);
});

test('the reading names the delimiter, the marks, the header and what was skipped', async () => {
  expect((await read('Run 7\n\nx;y\n1;1.200,5\n2;3\n')).reading).toBe(
    'Read 2 rows from text with semicolons between cells; decimal comma; point between thousands; header on line 3; skipped line 1 above the data.',
  );
});

test('the header line picks a later block', async () => {
  expect(pairs(await read(`t,z\n5,0\n6,0\n\nx,y\n${body}`, LINE, { headerLine: 5 }))).toEqual(clean);
});

test.each(['t/s', 't in s', 't, s', 't (s)', 't / s'])(
  'the header %s answers to t, and titles the axis',
  async (name) => {
    const table = await read(`${name};y\n${parted(';')}`, 'y = a*t + b');
    expect([table.parameters, table.titles.x]).toEqual([['a', 'b'], [name]]);
  },
);

test('a row of units reaches the titles', async () => {
  expect((await read(`x,y\n[nm],mV\n${body}`)).titles).toMatchObject({ x: ['x (nm)'], y: 'y (mV)' });
});

test('a parameter is not taken for a column in another case', async () => {
  expect((await read('t,V,A (mA)\n1,3,7\n2,5,7\n', 'V = a*t + b')).parameters).toEqual(['a', 'b']);
  expect((await read('X,Y,B\n1,3,7\n2,5,7\n')).parameters).toEqual(['a', 'b']);
});

test('replicates make a row each, and columns of one name answer to their positions', async () => {
  const rows = '1,2,3\n2,4,\n3,8,9\n';
  for (const header of ['x,y,', 'x,y,y', 'x,y:Y1,y:Y2'])
    expect(pairs(await read(`${header}\n${rows}`))).toEqual(['1,2', '1,3', '2,4', '3,8', '3,9']);
  expect(pairs(await read('x,y,\n1,20,0.1\n2,30,0.2\n'))).toEqual(['1,20', '2,30']);
  expect(pairs(await read('t,F,t,F\n1,2,5,6\n3,4,7,8\n', 'c4 = a*c3'))).toEqual(['5,6', '7,8']);
});

describe('dates and times', () => {
  const column = (cells) => `x;y\n${cells.map((cell) => `${cell};1`).join('\n')}`;

  test.each([
    [['2024-03-01', '2024-02-28', '2024-03-05'], [2, 0, 6], 'days since 2024-02-28'],
    [['01.02.2023', '01.03.2023'], [0, 28], 'days since 2023-02-01'],
    [['1/2/2023', '1/13/2023'], [0, 11], 'month first'],
    [['1/2/23', '13/2/23'], [0, 12], 'day first'],
    [['5-Jan-24', '5-Feb-24'], [0, 31], 'days since 2024-01-05'],
    [['March 1, 2024', 'Apr 1, 2024'], [0, 31], 'days'],
    [['2024-01-01T23:59:59.5Z', '2024-01-02T01:00:00+01:00'], [0, 0.5], 'seconds since 2024-01-01 23:59:59.5'],
    [['0:00:01', '1:02:03,5', '100:00:00'], [1, 3723.5, 360_000], 'seconds since 0:00:00'],
    [['11:30 AM', '12:15 PM'], [41_400, 44_100], 'seconds'],
    [['0 days 00:00:05', '1 day, 0:00:00'], [5, 86_400], 'seconds'],
    [['0:30', '1:00'], [1800, 3600], 'hours:minutes'],
    [['23:59:50', '00:00:10'], [86_390, 86_410], 'past midnight'],
  ])('%j', async (cells, values, remark) => {
    const table = await read(column(cells));
    expect(xOf(table)).toEqual(values);
    expect([...table.notes, ...table.warnings].join()).toContain(remark);
  });

  test('are refused where day and month are in doubt, or the day does not exist', async () => {
    const doubtful = column(['01/02/2024', '01/03/2024']);
    expect(await refusal(doubtful)).toMatchObject({ code: 'ambiguous', line: 2, settings: ['dateOrder'] });
    expect(xOf(await read(doubtful, LINE, { dateOrder: 'dmy' }))).toEqual([0, 29]);
    expect(await refusal(column(['2023-02-27', '2023-02-28', '2023-02-29']))).toMatchObject({ line: 4, column: 1 });
  });
});

test('an error has a code, a place, and advice in the words of any face', async () => {
  const error = await refusal('x;y\n1;1,234\n');
  expect(error).toMatchObject({ code: 'ambiguous', line: 2, column: 2, settings: ['decimal'] });
  expect(error.describe({ decimal: 'Decimal mark' })).toMatch(/with Decimal mark point or Decimal mark comma\.$/);
  expect(await refusal('n,x,y\na,1,2,5\nb,2,3,5')).toMatchObject({ code: 'row-width', line: 2 });
  expect(await refusal('x,y\n1 mM,1\n2 mM,2\n3 µM,3')).toMatchObject({ code: 'bad-cell', line: 4, column: 1 });
  expect(await refusal(`x,y,n\n1,3,"a\n${'2,5,b\n'.repeat(1100)}`)).toMatchObject({ code: 'quotes', line: 2 });
});

test('groups keep their labels, and a header needs no back quotes as an axis', async () => {
  const content = 'Drug,Dose (nM),Effect\nnone,1,2\n,2,3\n7,10,4\n';
  const table = await readCurveTable(bytesOf(content), { x: 'Dose (nM)', y: '2*effect' }, { by: 'drug' });
  expect([pairs(table), table.groups]).toEqual([
    ['1,4', '10,8'],
    ['none', '7'],
  ]);
});

test('a hidden sheet is read only when asked for, and a cell that is only formatted is no cell', async () => {
  const rows = (y) => [['x', 'y'], ...[1, 2, 3].map((x) => [x, y])];
  const book = workbook({ Old: rows(0), New: rows(1) }, { hidden: ['Old'] });
  expect([...(await read(book)).y]).toEqual([1, 1, 1]);
  expect([...(await read(book, LINE, { sheet: 'Old' })).y]).toEqual([0, 0, 0]);
  const far = '<row><c><v>1</v></c><c><v>2</v></c></row><row r="1048576"><c r="XFD1048576" s="1"/></row>';
  expect(pairs(await read(workbook({ Data: far })))).toEqual(['1,2']);
});

test.each([
  ['text', (rows) => `x,y\n${rows.join('\n')}`],
  ['JSON rows', (rows) => JSON.stringify(rows.map(([x, y]) => ({ note: '"]}', x, y })))],
  [
    'JSON columns',
    (rows) => JSON.stringify({ y: rows.map(([, y]) => y), z: rows.map(() => 0), x: rows.map(([x]) => x) }),
  ],
  ['a workbook', (rows) => workbook({ Data: [['x', 'y'], ...rows] })],
])('every row of a long table in %s is read', async (_, write) => {
  const rows = Array.from({ length: 3500 }, (_, row) => [row, 2 * row]);
  expect(pairs(await read(write(rows)))).toEqual(rows.map(String));
});

test("a plain function's parameters may have the names of an array's members", () => {
  const model = (x, p) => p.length * x * x + p.constructor * x + p.shift;
  const { params } = curveFit(model, [0, 1, 2, 3], [3, 6, 11, 18]);
  expect(params).toEqual({ length: expect.closeTo(1), constructor: expect.closeTo(2), shift: expect.closeTo(3) });
  expect(curveFit(model, [0, 1, 2, 3], [3, 6, 11, 18], { start: params }).success).toBe(true);
  expect(() => curveFit((x, p) => p.reduce((sum, c) => sum * x + c), [0, 1], [0, 1])).toThrow(/Give start/);
});
