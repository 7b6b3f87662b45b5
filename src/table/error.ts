/** A table, or a model for one, that cannot be read without guessing. The message is one line. */
export class TableError extends Error {
  override readonly name = 'TableError';
}

/** A cell or a name as a message shows it. */
export function quote(text: string | number): string {
  const line = String(text).replace(/\p{Cc}+/gu, ' ');
  return `"${line.length > 40 ? `${line.slice(0, 40)}…` : line}"`;
}

/** Some names as a message lists them. */
export function listOf(names: readonly string[]): string {
  return names.slice(0, 12).map(quote).join(', ') + (names.length > 12 ? ', …' : '');
}
