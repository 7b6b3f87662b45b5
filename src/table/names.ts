// Matches the names in a model with the headers of a table.
import { editDistance } from '../core/suggest.ts';
import { listOf, quote, TableError } from './error.ts';

/** A header or a name without its unit, its letter case and its spaces: `Flow rate (l/s)` gives `flowrate`. */
function plain(name: string): string {
  return withoutUnit(name)
    .toLowerCase()
    .replace(/[\s_.-]+/g, '');
}

function withoutUnit(name: string): string {
  const normal = name
    .slice(0, 200)
    .normalize('NFKC')
    .replace(/[\u200b-\u200d\ufeff]/g, '');
  return normal.replace(/\s*(\([^()]*\)|\[[^[\]]*\]|\s\/\s.*)$/, '').trim() || normal;
}

/** The ways in which a name can mean a header, strictest first. */
const MATCHES: readonly ((name: string, header: string) => boolean)[] = [
  (name, header) => name === header,
  (name, header) => name.normalize('NFKC') === withoutUnit(header),
  (name, header) => name.toLowerCase() === header.toLowerCase(),
  (name, header) => name === withoutUnit(name) && plain(name) === plain(header),
];

export function couldMean(name: string, header: string): boolean {
  return MATCHES.some((matches) => matches(name, header));
}

/** The column of each name that has one. A column that one name matches strictly is not open to a looser match. */
export function matchColumns(names: readonly string[], headers: readonly string[]): Map<string, number> {
  const columns = new Map<string, number>();
  for (const matches of MATCHES) {
    const taken = new Set(columns.values());
    for (const name of names) {
      if (columns.has(name)) continue;
      const found = headers.flatMap((header, index) => (!taken.has(index) && matches(name, header) ? [index] : []));
      if (found.length > 1) {
        const which = `columns ${found.map((index) => index + 1).join(' and ')} (${listOf(found.map((index) => headers[index]))})`;
        throw new TableError(
          `${quote(name)} could mean ${which}. Write the whole header in back quotes, or rename one.`,
        );
      }
      if (found.length === 1) columns.set(name, found[0]);
    }
  }
  return columns;
}

/** Whether a name looks like a slip of the pen for a header, which the model may use elsewhere too (`isUsed`). */
export function resembles(name: string, header: string, isUsed: boolean): boolean {
  const [typed, meant] = [plain(name), plain(header)];
  // Such as t0 or x_max: named after a column on purpose.
  if (
    isUsed &&
    (typed.length < 3 || typed === meant || /^(\d+|max|min|inf|ref|off|mid|half)$/.test(typed.replace(meant, '')))
  )
    return false;
  if (typed.length < 3) return meant.length <= 3 && typed[0] === meant[0] && /\d/.test(typed + meant);
  const isShuffled = [...typed].sort().join() === [...meant].sort().join();
  const isShortened = !isUsed && (meant.startsWith(typed) || (meant.length >= 3 && typed.startsWith(meant)));
  return isShuffled || isShortened || editDistance(typed, meant) <= (typed.length < 7 ? 1 : 2);
}
