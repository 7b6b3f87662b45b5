// The rows of a format that holds its cells apart, as a head and batches.
import { FEW_ROWS, HEAD_CELLS, HEAD_LINES, type Row } from './types.ts';

/** Takes the next rows: as many as a head may hold. */
export function takeRows(rows: Iterator<Row>): Row[] {
  const taken: Row[] = [];
  for (let cells = 0, spare = FEW_ROWS; taken.length < HEAD_LINES && spare > 0;) {
    const next = rows.next();
    if (next.done) break;
    taken.push(next.value);
    cells += next.value.cells.length;
    if (cells > HEAD_CELLS) spare--;
  }
  return taken;
}

export function* inBatches(rows: Iterator<Row>): Generator<Row[]> {
  for (let batch = takeRows(rows); batch.length > 0; batch = takeRows(rows)) yield batch;
}
