import { TableError } from '../src/table/error.ts';
import { readCurveTable, readModelTable } from '../src/table/model-table.ts';
import { workbook } from '../test/support/workbook.js';
import { mutate, pick } from './mutate.js';

const SAMPLES = [
  'x,y,note\n1,2.5,a\n2,3.5,"b, c"\n3,-4e2,\n',
  '\ufeffsep=;\nTitle\n\nX (s);Y [m]\ns;m\n1,5;1.234,5\n2;NA\n3;7\nSource\n',
  '# x y\n 1 2\n 3 4D0\n 5 6\n',
  'x;y\n13/1/2024 23:59:01;5%\n14/1/2024 0:00:02;6%\n15/1/2024;7%\n',
  'id,x,y,\na,0:01,2,2\n#b,0:02,4,5\nc,0:03,9,8\n\nTotal,,15,15\n\nt,z\n1,2\n',
  '"x" "y"\n"1" 1 2\n"2" 3 4\n',
  '1\t2\r\n3\t4\r\n',
  '[{"x":1,"y":2},{"x":2,"y":null},{"x":3,"y":"4"}]',
  '{"x":[1,2],"y":[3,NaN]}',
  '{"columns":["x","y"],"data":[[1,2],[3,4]]}',
].map((text) => Buffer.from(text));
const SHEET =
  '<row r="1"><c r="A1"><v>1</v></c><c r="B1" t="n"><v>2</v></c></row><row r="2"><c r="A2"><v>3</v></c><c r="B2"><v>4</v></c></row>';
const ODD = [...',;\t "\n\r#.-−eD0189[]{}:|%', '""', 'NA', '1,234', 'x', 'y', 'null', '__proto__', '1e400', 'sep='];

function randomFile(random) {
  const novel = () => (random.uniform() < 0.9 ? [...Buffer.from(pick(random, ODD))] : [random.integer(256)]);
  const kind = random.uniform();
  if (kind < 0.02) return workbook({ Data: Buffer.from(mutate(random, Buffer.from(SHEET), novel)).toString() });
  const sample = kind < 0.04 ? workbook({ Data: SHEET }) : pick(random, SAMPLES);
  return Buffer.from(mutate(random, kind > 0.95 ? Buffer.from(sample.toString(), 'utf16le') : sample, novel));
}

/** Any bytes give columns of finite numbers, or a TableError of one line. */
export async function fuzzTable(random) {
  const bytes = randomFile(random);
  const options = pick(random, [{}, {}, {}, { decimal: ',' }, { delimiter: ' ' }, { headerLine: random.integer(4) }]);
  const shown = `${JSON.stringify(Buffer.from(bytes).toString('latin1'))} with ${JSON.stringify(options)}`;
  try {
    const { x, y } = await (random.uniform() < 0.7
      ? readModelTable([bytes], 'y = a*x + b', options)
      : readCurveTable([bytes], {}, options));
    const isSound = [y, ...Object.values(x)].every(
      (column) => column.length === y.length && column.every(Number.isFinite),
    );
    if (!isSound) return `${shown}: the columns are not sound`;
  } catch (error) {
    if (!(error instanceof TableError) || error.message.includes('\n')) return `${shown}: ${error.stack}`;
  }
}
