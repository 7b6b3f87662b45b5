export const figure = (value, digits = 3) => String(Number(value.toPrecision(digits)));
export const times = (ratio, digits) => (ratio ? `${figure(ratio, digits)}×` : '');

export function duration(ms) {
  if (ms < 1) return `${figure(ms * 1000)} µs`;
  return ms < 1000 ? `${figure(ms)} ms` : `${figure(ms / 1000)} s`;
}

/** The first `textColumns` are set to the left, and the others to the right. No rows make no table. */
export function table(columns, textColumns, rows) {
  if (rows.length === 0) return '';
  const rule = columns.map((_, j) => (j < textColumns ? '---' : '--:'));
  return [columns, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export const paragraphs = (...parts) => parts.filter(Boolean).join('\n\n');

/** A Map from each key, in the order of first appearance, to its items. */
export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}
