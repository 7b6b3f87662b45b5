/** The known word nearest to a mistyped one, if any is near enough to be what was meant. */
export function nearest(word: string, known: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let least = Math.max(2, typed.length / 2) + 0.5;
  for (const candidate of known) {
    const other = candidate.toLowerCase();
    const edits = editDistance(typed, other);
    // An abbreviation such as maxiter is many edits from its word, but plainly means it.
    const distance = typed.length > 2 && other.startsWith(typed) ? Math.min(edits, 1.5) : edits;
    if (distance < least && distance < Math.max(typed.length, other.length)) [best, least] = [candidate, distance];
  }
  return best;
}

/** A sentence that offers the nearest known word, or else lists them all. */
export function suggest(word: string, known: readonly string[]): string {
  const match = nearest(word, known);
  return match === undefined ? `Choose from: ${known.join(', ')}.` : `Did you mean "${match}"?`;
}

/** How many characters must be added, dropped or changed to turn one word into the other. */
export function editDistance(a: string, b: string): number {
  const row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    let diagonal = row[0]++;
    for (let j = 0; j < b.length; j++) {
      const substitution = diagonal + (a[i] === b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = Math.min(substitution, diagonal + 1, row[j] + 1);
    }
  }
  return row[b.length];
}
