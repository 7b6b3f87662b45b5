import { MUTED } from './palette.ts';
import { element, escape, shorten, widthOf } from './text.ts';

/** An entry of a legend. A note has no sample. */
export interface Key {
  label: string;
  sample: 'line' | 'dashes' | 'dot' | 'ring' | 'area' | 'note';
  colour?: string;
}

/** The colours of a contour map, each with the text of the level at which it starts. */
export type Shades = readonly { colour: string; label: string }[];

const ROW = 19;
const SAMPLE = 22;
const GAP = 14;
const MOST_KEYS = 20;

/** Lays keys out in rows, from the origin. */
export function drawLegend(keys: readonly Key[], room: number): { markup: string; height: number } {
  const more: Key = { label: `and ${keys.length - MOST_KEYS + 1} more`, sample: 'note' };
  let [x, y, markup] = [0, ROW / 2, ''];
  for (const key of keys.length > MOST_KEYS ? [...keys.slice(0, MOST_KEYS - 1), more] : keys) {
    const indent = key.sample === 'note' ? 0 : SAMPLE;
    const label = shorten(key.label, room - indent);
    const width = indent + widthOf(label);
    if (x > 0 && x + width > room) [x, y] = [0, y + ROW];
    const fill = key.sample === 'note' ? MUTED : undefined;
    markup += drawSample(key, x, y) + element('text', { x: x + indent, y: y + 4, fill }, escape(label));
    x += width + GAP;
  }
  return { markup, height: keys.length > 0 ? y + ROW / 2 + 6 : 0 };
}

function drawSample({ sample, colour }: Key, x: number, y: number): string {
  if (sample === 'note') return '';
  if (sample === 'area') return element('rect', { x, y: y - 5, width: 16, height: 10, rx: 2, fill: colour });
  if (sample === 'dot') return element('circle', { cx: x + 10, cy: y, r: 3.2, fill: colour });
  const stroke = { fill: 'none', stroke: colour, 'stroke-width': 2 };
  if (sample === 'ring') return element('circle', { cx: x + 10, cy: y, r: 5, ...stroke });
  const dashes = sample === 'dashes' ? '4 2' : undefined;
  return element('line', { x1: x, x2: x + 16, y1: y, y2: y, ...stroke, 'stroke-dasharray': dashes });
}

/** A strip of colours, with as many of their levels below it as there is room for. */
export function drawShades(shades: Shades, room: number): string {
  const width = room / shades.length;
  let free = 0;
  const parts = shades.map(({ colour, label }, index) => {
    const x = index * width;
    const patch = element('rect', { x, y: 0, width: width + 0.3, height: 7, fill: colour });
    const start = Math.max(0, x - widthOf(label, 10) / 2);
    if (start < free || start + widthOf(label, 10) > room) return patch;
    free = start + widthOf(label, 10) + 8;
    const anchor = index === 0 ? undefined : 'middle';
    return (
      patch +
      element('line', { x1: x, x2: x, y1: 0, y2: 10, stroke: MUTED }) +
      element('text', { x, y: 21, 'text-anchor': anchor, 'font-size': 10, fill: MUTED }, label)
    );
  });
  return parts.join('');
}
