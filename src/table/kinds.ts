// What a cell, or a column, holds.
import { isMissing, isNumeric, splitQuantity } from './numbers.ts';
import { readMoment } from './times.ts';
import type { Cell, Row } from './types.ts';

/** A quantity is a number with its unit. */
export type Kind = 'number' | 'time' | 'quantity' | 'text' | 'missing';

export function kindOf(cell: Cell | undefined): Kind {
  if (isNumeric(cell)) return 'number';
  if (isMissing(cell)) return 'missing';
  if (readMoment(cell as string)) return 'time';
  return splitQuantity(cell as string) ? 'quantity' : 'text';
}

/** Whether a cell can be read as a number. */
export function isValue(cell: Cell | undefined): boolean {
  const kind = kindOf(cell);
  return kind !== 'text' && kind !== 'missing';
}

/** The kind of most of a column's cells that are not missing; failing a majority, plain numbers if it has any. */
export function kindOfColumn(rows: readonly Row[], column: number): Kind {
  const kinds = rows.map(({ cells }) => kindOf(cells[column])).filter((kind) => kind !== 'missing');
  const most = (['time', 'quantity', 'text'] as const).find(
    (kind) => 2 * kinds.filter((other) => other === kind).length > kinds.length,
  );
  return most ?? (kinds.includes('number') ? 'number' : (kinds[0] ?? 'missing'));
}

/** How many cells a row has, less empty ones at its end. */
export function widthOf(cells: readonly Cell[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

/** Whether a row holds nothing, or only a rule such as `-----`. */
export function isBlank(cells: readonly Cell[]): boolean {
  return cells.every((cell) => typeof cell === 'string' && /^(|[-=_+:]{3,})$/.test(cell));
}

/** Whether a row is a setting, such as `User: ann`, which no header is. */
export function isSetting([first, second]: readonly Cell[]): boolean {
  return /[:=]$/.test(String(first)) || second === '=' || second === ':';
}

/** The commonest value; of several, the largest. */
export function commonest(values: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([a, aCount], [b, bCount]) => bCount - aCount || b - a)[0]?.[0] ?? 0;
}
