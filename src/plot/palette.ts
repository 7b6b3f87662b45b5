export const INK = '#1f2937';
export const MUTED = '#6b7280';
export const GRID = '#e8eaee';
export const FRAME = '#b9bfc9';
export const BLUE = '#1668b3';
export const RED = '#d4491a';
export const BAND = '#f9d8c7';
export const UNDEFINED = '#efe6d8';

const SERIES = [
  RED,
  BLUE,
  '#0a8a66',
  '#9b46b5',
  '#b77c00',
  '#d43d83',
  '#374151',
  '#0e9fbd',
  '#6b8e00',
  '#7a4a2b',
  '#5145e0',
  '#8f1340',
  '#f08c00',
  '#0b4f4a',
  '#8a8f9c',
  '#e879d9',
  '#35b52f',
  '#12306e',
];

/** The colour of one of several runs. */
export function seriesColour(index: number): string {
  return SERIES[index % SERIES.length];
}

/** A colour between two, at a fraction of the way from the first. */
export function blend(from: string, to: string, share: number): string {
  const channel = (colour: string, at: number): number => parseInt(colour.slice(at, at + 2), 16);
  const mixed = [1, 3, 5].map((at) => Math.round(channel(from, at) * (1 - share) + channel(to, at) * share));
  return `#${mixed.map((level) => level.toString(16).padStart(2, '0')).join('')}`;
}
