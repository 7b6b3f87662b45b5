// Matches the names in a model with the headers of a table.
import { editDistance } from '../core/suggest.ts';
import { listOf, quote, TableError } from './error.ts';

/** A unit in brackets, or after a slash, a comma or "in". */
const WITH_UNIT = [
  /^(.*?)[\s/,]*\(([^()]*)\)$/,
  /^(.*?)[\s/,]*\[([^[\]]*)\]$/,
  /^(.+?)\s+in\s+(\S+)$/,
  /^([^/,]+?)\s*[/,]\s*(.+)$/,
];
const COMMON_UNIT =
  /^([[(].*[\])]|[%°].*|.+\/.+|[fpnuµμmckMG]?(s|m|g|[lL]|M|V|A|W|J|N|K|Hz|Pa|mol|eV|Ω|bar)|sec(ond)?s?|min|h|d|deg|rpm|ppm|dB|a\.?u\.?|[Vv]olts?|cps)$/;

/** A header's name and its unit, if it has one: `t/s`, `t in s`, `t, s`, `t (s)` and `t [s]` are alike. */
export function splitHeader(header: string): { name: string; unit?: string } {
  const text = header
    .slice(0, 200)
    .replace(/[\u200b-\u200d\ufeff]/g, '')
    .replace(/\s+/g, ' ');
  for (const pattern of WITH_UNIT) {
    const [, name, unit] = pattern.exec(text) ?? [];
    if (name) return { name: name.trim(), unit: unit.trim() };
  }
  return { name: text.trim() };
}

/** Whether a cell is written as a unit, or is one of the commonest. */
export function isUnit(text: string): boolean {
  return text.length < 30 && COMMON_UNIT.test(text);
}

function withoutUnit(name: string): string {
  return splitHeader(name).name.normalize('NFKC');
}

/** A header or a name without its unit, its letter case and its spaces: `Flow rate (l/s)` gives `flowrate`. */
function plain(name: string): string {
  return withoutUnit(name)
    .toLowerCase()
    .replace(/[\s_.-]+/g, '');
}

const isBare = (name: string): boolean => splitHeader(name).unit === undefined;

/** The ways in which a name can mean a header, strictest first. */
const MATCHES: readonly ((name: string, header: string) => boolean)[] = [
  (name, header) => name === header,
  (name, header) => name.normalize('NFKC') === withoutUnit(header),
  (name, header) => name.toLowerCase() === header.toLowerCase(),
  (name, header) => isBare(name) && plain(name) === plain(header),
  // Loggers put the name of the run in front: `Latest: Time (s)`.
  (name, header) => header.includes(':') && isBare(name) && plain(name) === plain(header.replace(/^[^([]*:/, '')),
];

export function couldMean(name: string, header: string): boolean {
  return MATCHES.some((matches) => matches(name, header));
}

/** The columns that each name could mean. A column that one name matches strictly is not open to a looser match. */
export function matchColumns(names: readonly string[], headers: readonly string[]): Map<string, number[]> {
  const columns = new Map<string, number[]>();
  for (const matches of MATCHES) {
    const taken = new Set([...columns.values()].flat());
    for (const name of names) {
      if (columns.has(name)) continue;
      const found = headers.flatMap((header, index) => (!taken.has(index) && matches(name, header) ? [index] : []));
      if (found.length > 0) columns.set(name, found);
    }
  }
  return columns;
}

/** The column that a name such as `c2` means by its position. */
export function positionOf(name: string, headers: readonly string[]): number | undefined {
  const index = /^c[1-9]\d*$/.test(name) ? Number(name.slice(1)) - 1 : Infinity;
  return index < headers.length ? index : undefined;
}

export function ambiguousColumn(name: string, found: readonly number[], headers: readonly string[]): TableError {
  const positions = found.slice(0, 12).map((index) => index + 1);
  const which = `columns ${positions.join(' and ')} (${listOf(found.map((index) => headers[index]))})`;
  const isRepeated = found.every((index) => headers[index] === headers[found[0]]);
  const areNeighbours = found.every((index, k) => index === found[0] + k);
  const advice = isRepeated
    ? `Name the columns by position, such as c${positions[0]}${areNeighbours ? ', or set {replicates} if they repeat one measurement' : ''}.`
    : `Write the whole header in back quotes, or name the columns by position, such as c${positions[0]}.`;
  return new TableError('ambiguous-column', `${quote(name)} could mean ${which}.`, { subject: name, advice });
}

/**
 * The letters of a model that are more likely parameters than the columns which they resemble: `a` beside a column
 * `A (mA)`, where the model has another predictor.
 */
export function chanceMatches(
  names: readonly string[],
  matches: ReadonlyMap<string, readonly number[]>,
  headers: readonly string[],
): string[] {
  const matched = names.filter((name) => matches.has(name));
  const hasOwnCase = (name: string): boolean => withoutUnit(headers[matches.get(name)?.[0] ?? 0]).includes(name);
  const letters = matched.filter((name) => /^[^xyz]$/.test(name) && !hasOwnCase(name));
  const others = matched.filter((name) => !letters.includes(name));
  return others.some(hasOwnCase) ? letters : letters.filter((name) => others.length > 0 && /[a-dkmn]/.test(name));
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
