export const pick = (random, list) => list[random.integer(list.length)];

/** A list with a few pieces dropped, repeated, or replaced by those that `novel` gives. */
export function mutate(random, original, novel) {
  const pieces = [...original];
  for (let edits = 1 + random.integer(5); edits > 0; edits--) {
    const at = random.integer(pieces.length + 1);
    const inserted = pick(random, [[], novel(), novel(), pieces.slice(at, at + 1 + random.integer(20))]);
    pieces.splice(at, random.integer(3), ...inserted);
  }
  return pieces;
}
