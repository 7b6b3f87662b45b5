import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { TableError } from '../../src/table/error.ts';
import { readModelTable } from '../../src/table/model-table.ts';
import { workbook } from '../support/workbook.js';

const LINE = 'y = a*x + b';
const clean = { x: [-1, 2.5, 3], y: [0.5, 1500.25, 0.003] };

async function read(content, model = LINE, options = {}) {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  const table = await readModelTable([bytes], model, options);
  return { ...table, columns: { x: [...Object.values(table.x)[0]], y: [...table.y] } };
}

const refusal = (...args) =>
  read(...args).then(
    () => 'read without complaint',
    (error) => (error instanceof TableError ? error.message : `a foreign error: ${error.stack}`),
  );

describe('a table gives the clean result with', () => {
  const body = '-1,0.5\n2.5,1500.25\n3,0.003\n';
  const csv = `x,y\n${body}`;
  test.each([
    ['nothing odd', csv],
    ['a byte-order mark', `\ufeff${csv}`],
    ['UTF-16', Buffer.from(`\ufeff${csv}`, 'utf16le')],
    ['big-endian UTF-16 and no mark', Buffer.from(csv, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from('x (\xb5m),y (\x80)\n\x961,0.5\n2.5,1500.25\n3,0.003', 'latin1')],
    ['CRLF', csv.replaceAll('\n', '\r\n')],
    ['CR', csv.replaceAll('\n', '\r')],
    ['tabs', csv.replaceAll(',', '\t')],
    ['spaces', csv.replaceAll(',', '    ').replace(/^/gm, '  ')],
    ['spaces after commas', csv.replaceAll(',', ', ')],
    ['a sep= line', `sep=|\n${csv.replaceAll(',', '|')}`],
    ['semicolons and decimal commas', 'x;y\n-1;0,5\n2,5;1.500,25\n3;0,003'],
    ['spaces and decimal commas', 'x y\n-1 0,5\n2,5 1500,25\n3 0,003'],
    ['quoted decimal commas', '"x","y"\n"-1","0,5"\n"2,5","1500,25"\n"3","0,003"'],
    ['thousands separators', 'x,y\n-1,0.5\n2.5,"1,500.25"\n3,0.003'],
    ['spaces in thousands', 'x;y\n-1;0,5\n2,5;1\u202f500,25\n3;0,003'],
    ['a Unicode minus and Fortran exponents', 'x,y\n−1,.5\n+2.5,1.50025D+3\n3.,3d−3'],
    ['a title and comments', `Run 7, 12 March\nOperator,A\n\nx,y\n# warm\n${body}# end, 3 rows\n`],
    ['a padded title', `Results,,\n,,\n${csv.replaceAll('\n', ',\n')},,\n`],
    ['a header behind #', `# made by a logger\n# x y\n${body.replaceAll(',', ' ')}`],
    ['a row of units', `x,y\ns,m\n${body}`],
    ['no header', body],
    ['a title and no header', `Some measured values\n${body}`],
    ['headers in another case, with units', `X (s),Y [m/s]\n${body}`],
    ['units between blanks', `x (s)   y (m / s)\n${body.replaceAll(',', ' ')}`],
    ['the columns in another order', 'y,x\n0.5,-1\n1500.25,2.5\n0.003,3'],
    ['a text column', 'note,x,y\n"a, ""b""\nc",-1,0.5\n5" disk,2.5,1500.25\n,3,0.003'],
    ['a footnote', `${csv}\nSource: our own\n`],
    ['a Markdown table', '| x | y |\n|---|---|\n| -1 | 0.5 |\n| 2.5 | 1500.25 |\n| 3 | 0.003 |'],
    ['JSON rows', JSON.stringify(clean.x.map((x, i) => ({ y: clean.y[i], x, tags: [] })))],
    ['JSON columns', JSON.stringify(clean)],
    ['JSON lists', JSON.stringify([['x', 'y'], ...clean.x.map((x, i) => [x, clean.y[i]])])],
    ['JSON lines', clean.x.map((x, i) => JSON.stringify({ x, y: clean.y[i] })).join('\n')],
    [
      'a workbook',
      workbook({ Notes: [['none']], Data: [['Title'], [], ['x', 'y'], [-1, 0.5], [2.5, '1500.25'], [3, 0.003]] }),
    ],
  ])('%s', async (_, content) => {
    expect((await read(content)).columns).toEqual(clean);
  });

  test('chunks that cut characters and line endings in two', async () => {
    const bytes = Buffer.from(`x,y\r\n${'−1,0.5\r\n'.repeat(3000)}3,oops`);
    const chunks = Array.from({ length: Math.ceil(bytes.length / 7) }, (_, i) => bytes.subarray(7 * i, 7 * i + 7));
    await expect(readModelTable(chunks, LINE)).rejects.toThrow(/^Line 3002, column 2 \("y"\): "oops"/);
  });
});

test('rows with an empty or NA cell in a used column are left out and counted', async () => {
  const { columns, notes } = await read('x,y,z\n1,NA,1\n2,4,\n,5,1\n4,8,x\n#N/A,1,1\n5,NaN,1\n');
  expect(columns).toEqual({ x: [2, 4], y: [4, 8] });
  expect(notes).toEqual(['Left out 4 of 6 rows for an empty or NA cell: lines 2, 4, 6, 7.']);
});

describe('a cell such as 1,234', () => {
  const doubtful = 'x;y\n1;1,234\n2;2,500\n';

  test('is refused where nothing settles it, and settled by --decimal', async () => {
    expect(await refusal(doubtful)).toMatch(/^Line 2, column 2 \("y"\): "1,234" is ambiguous.*--decimal/);
    expect((await read(doubtful, LINE, { decimal: ',' })).columns.y).toEqual([1.234, 2.5]);
    expect((await read(doubtful, LINE, { decimal: '.' })).columns.y).toEqual([1234, 2500]);
  });

  test('is settled by a later cell or by another column', async () => {
    expect((await read(`${doubtful}3;0,5`)).columns.y).toEqual([1.234, 2.5, 0.5]);
    expect((await read(`${doubtful}3.5;7`)).columns.y).toEqual([1234, 2500, 7]);
    expect((await read('x,y\n1,1.234\n2,2.500')).columns.y).toEqual([1.234, 2.5]);
  });
});

test.each([
  ['text in the first row', 'x,y\n1,abc\n2,3\n3,4\n4,5', /^Line 2, column 2 \("y"\): "abc" is not a number/],
  ['text in the first row, with no header', '1,abc\n2,3\n3,4\n4,5', /^Line 1, column 2/],
  ['a repeated header', 'x,y\n1,2\nx,y\n3,4\n4,5', /^Line 3, column/],
  ['a line of text among the rows', 'x,y\n1,2\nsecond run\n3,4', /^Line 3, column 1/],
  ['a row of totals', 'x,y\n1,2\n3,4\nTotal,6', /^Line 4, column 1/],
  ['a cell too many', 'x,y\n1,2\n3,1,400\n4,5', /^Line 3 has 3 cells, but the table has 2/],
  ['decimal commas between commas', 'x,y\n1,5,2,5\n3,5,4,5', /^Line 2 has 4 cells/],
  ['a cell too few between blanks', 'x y z\n1 2 3\n4 5\n6 7 8', /^Line 3 has 2 cells/],
  ['two decimal marks', 'x;y\n1;0.5\n2;0,5', /^Line 3, column 2.*decimal comma/],
  ['a percent sign on one cell', 'x,y\n1,5%\n2,6', /"5%" is not a number/],
  ['a hexadecimal number', 'x,y\n1,0x10\n2,6', /"0x10" is not a number/],
  ['infinity', 'x,y\n1,2\n2,1e999', /too large/],
  ['an open quote', 'x,y,z\n1,2,a\n2,3,"b\n3,4,c', /^Line 3: a quote is never closed/],
  ['two columns of one name', 'x,y,y\n1,2,3', /could mean columns 2 and 3/],
  ['no rows', 'x,y\n', /no row of numbers/],
  ['nothing', '', /empty/],
  ['binary data', Buffer.from([1, 2, 0, 0, 0, 3, 4, 5, 6, 7, 8, 9]), /not text/],
  ['broken JSON', '[{"x": 1,', /not valid JSON/],
  ['a broken workbook', workbook({ Data: [['x', 'y']] }).subarray(0, 100), /not a readable/],
  [
    'a workbook with one cell very far out',
    workbook({ Data: '<row r="999999"><c r="XFD999999"><v>1</v></c></row>' }),
    /over the limit/,
  ],
])('%s is refused with its place', async (_, content, message) => {
  expect(await refusal(content)).toMatch(message);
});

test('a workbook that unpacks to too much is refused before it is unpacked', { tags: 'long' }, async () => {
  const bytes = zipSync({ 'xl/worksheets/sheet1.xml': new Uint8Array(2 ** 28 + 1) }, { level: 1 });
  expect(await refusal(bytes)).toMatch(/256 MiB unpacked/);
});

test.each([
  ['<row r="11e400"><c r="A1"><v>1</v></c></row>', /bad cell address 11e400/],
  ['<row r="1"><c r="A9e9"><v>1</v></c></row>', /bad cell address A9e9/],
  ['<row r = "900000000"><c><v>1</v></c></row>', /limit of 20000000 cells/],
  ['<row a="<t>" r="900000000"><c r="A1"><v>1</v></c></row>', /limit of 20000000 cells/],
  ['<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>', /limit of 20000000 cells/],
])('a sheet whose addresses could span too many cells is refused: %s', async (rows, message) => {
  expect(await refusal(workbook({ Data: rows }))).toMatch(message);
});

test('text in a cell is not taken for an address', async () => {
  const book = workbook({
    Data: [
      ['x', 'y', 'note'],
      [1, 2, 'with r="0.95"'],
    ],
  });
  expect((await read(book, LINE)).columns).toEqual({ x: [1], y: [2] });
});

test('--sheet picks a sheet by name or number', async () => {
  const book = workbook({
    One: [
      ['x', 'y'],
      [1, 2],
    ],
    Two: [
      ['x', 'y'],
      [3, 4],
    ],
  });
  for (const sheet of ['two', '2']) expect((await read(book, LINE, { sheet })).columns).toEqual({ x: [3], y: [4] });
  expect(await refusal(book, LINE, { sheet: 'Three' })).toMatch(/sheets are "One", "Two"/);
});

describe('the names in a model', () => {
  const table = 'Time (s),Flow rate,err\n1,2,0.1\n2,3,0.2\n3,-1,0.1\n';

  test('match headers loosely, which is said aloud, or exactly in back quotes', async () => {
    const { parameters, notes } = await read(table, 'flow_rate = a*time + b');
    expect(parameters).toEqual(['a', 'b']);
    expect(notes).toContain('time is the column "Time (s)".');
    expect((await read(table, '`Flow rate` = a*`Time (s)`')).notes).toEqual([]);
  });

  test('are not taken for parameters when they look like a misspelt column', async () => {
    expect(await refusal(table, 'flow_rate = a*tmie + b')).toMatch(/Did you mean "Time \(s\)"/);
    expect(await refusal(table, 'flow_rate = a*time + b*tyme^2')).toMatch(/no column "tyme"/);
    expect(await refusal(table, 'flow_rate = a*x + b')).toMatch(/no column "x"/);
    expect(await refusal(table, 'flow_rate = a*q + b')).toMatch(/None of/);
    expect((await read(table, 'flow_rate = a*time + tyme', { declared: ['tyme'] })).parameters).toEqual(['a', 'tyme']);
    expect((await read(table, 'flow_rate = a*(time - time0)')).parameters).toEqual(['a', 'time0']);
  });

  test('may differ from a column only in case', async () => {
    expect((await read('t,y\n1,2\n2,3', 'y = exp(t/T)')).parameters).toEqual(['T']);
  });

  test('may be __proto__ or constructor', async () => {
    const { x, parameters } = await read('__proto__,y\n1,2\n2,3', 'y = constructor*__proto__');
    expect([Object.keys(x), parameters]).toEqual([['__proto__'], ['constructor']]);
  });

  test('make a response or a sigma, whose faults name the line', async () => {
    expect([...(await read(table, 'flow_rate = a*time', { sigma: '2*err' })).sigma]).toEqual([0.2, 0.4, 0.2]);
    expect(await refusal(table, 'log(flow_rate) = a*time')).toMatch(/^Line 4: "log\(flow_rate\)" is NaN/);
  });
});
