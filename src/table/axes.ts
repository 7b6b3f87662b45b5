// Picks x and y where the user has not named them.
import { listOf, TableError } from './error.ts';
import { asName } from './expressions.ts';
import { matchColumns } from './names.ts';
import type { OpenTable } from './table.ts';

/** Columns called x and y, or else the first columns of numbers that are not `taken` and do not count the rows. */
export function chooseAxes(
  table: OpenTable,
  givenX: string | undefined,
  givenY: string | undefined,
  taken: readonly string[],
): { x: string; y: string; notes: string[] } {
  if (givenX && givenY) return { x: givenX, y: givenY, notes: [] };
  const { names } = table;
  const used = [...matchColumns(taken, names).values()].flat();
  const free = [...names.keys()].filter(
    (column) =>
      names[column] !== '' &&
      names[column] !== names[column - 1] &&
      !used.includes(column) &&
      !taken.includes(`c${column + 1}`) &&
      !['text', 'missing'].includes(table.kindOf(column)),
  );
  const isIndex = (column: number): boolean => /^(#|id|no\.?|nr\.?|index|row(names)?)$/i.test(names[column]);
  free.sort((a, b) => Number(isIndex(a)) - Number(isIndex(b)));
  const all = free.map((column) => names[column]);
  const take = (index: number): string | undefined => {
    const [column] = index < 0 ? [] : free.splice(index, 1);
    if (column === undefined) return undefined;
    // Neighbours under one header may be replicates, but a header that comes again elsewhere means no one column.
    const isRepeated = names.some((name, j) => j !== column && name === names[column] && names[j - 1] !== name);
    return isRepeated || names[column].includes('`') ? `c${column + 1}` : asName(names[column]);
  };
  const named = (name: string): string | undefined => take(free.findIndex((j) => names[j].toLowerCase() === name));
  const [namedX, namedY] = [givenX ?? named('x'), givenY ?? named('y')];
  const [x, y] = [namedX ?? take(0), namedY ?? take(0)];
  if (!x || !y)
    throw new TableError('no-data', `A fit needs two columns of numbers. The columns are ${listOf(names)}.`);
  const isGuess = free.length > 0 && !(namedX && namedY);
  return { x, y, notes: isGuess ? [`Took ${x} as x and ${y} as y. The columns of numbers are ${listOf(all)}.`] : [] };
}
