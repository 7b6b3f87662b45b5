// Text in a plot. There are no fonts to measure with, so widths are those of a typical sans-serif face.

export const FONT_SIZE = 12;

/** Makes any text safe inside an XML element or attribute. */
export function escape(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ')
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** An estimate in pixels, which errs on the wide side. */
export function widthOf(text: string, size = FONT_SIZE): number {
  let ems = 0;
  for (const character of text) {
    if (/[ fijlrt.,:;!|()*/'-]/.test(character)) ems += 0.34;
    else if (/[mwMW@%…]/.test(character) || character >= '\u2E80') ems += 1;
    else ems += /\p{Lu}/u.test(character) ? 0.74 : 0.59;
  }
  return ems * size;
}

/** The text, cut with an ellipsis if it is wider than `room`. */
export function shorten(text: string, room: number, size = FONT_SIZE): string {
  if (widthOf(text, size) <= room) return text;
  let kept = '';
  for (const character of text) {
    if (widthOf(`${kept}${character}…`, size) > room) break;
    kept += character;
  }
  return `${kept.trimEnd()}…`;
}

/** An SVG element. `content` is markup already. */
export function element(name: string, attributes: Record<string, string | number | undefined>, content = ''): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${typeof value === 'number' ? Number(value.toFixed(2)) : escape(value)}"`,
  );
  return `<${name}${written.join('')}${content ? `>${content}</${name}>` : '/>'}`;
}

export function countOf(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
