// Stacks panels of Observable Plot's marks into one standalone SVG. Plot's own titles and legends are HTML, and it
// clips by ids and styles by a sheet, which would clash between plots on a page: so none of those is used.
import { axisX, axisY, frame, gridX, gridY, plot, type Markish, type PlotOptions } from '@observablehq/plot';
import type { Axis, Tick } from './axis.ts';
import { svgDocument } from './document.ts';
import { drawLegend, drawShades, type Key, type Shades } from './legend.ts';
import type { PictureOptions } from './options.ts';
import { FRAME, GRID, INK, MUTED } from './palette.ts';
import { element, escape, FONT_SIZE, shorten, widthOf } from './text.ts';

/** Marks over a vertical axis of their own. */
export interface Panel {
  y: Axis;
  label: string;
  marks: Markish[];
  /** Its height beside that of the other panels. Default 1. */
  weight?: number;
}

/** Panels above one horizontal axis. */
export interface Figure {
  /** What a screen reader says where there is no title. */
  description: string;
  x: Axis;
  xLabel: string;
  /** Whether the horizontal axis counts something, so that only integers are marked. */
  isCount?: boolean;
  panels: Panel[];
  keys: Key[];
  shades?: Shades;
  /** The default height, as a fraction of the width. */
  aspect: number;
}

interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

const EDGE = 14;
const TITLE_SIZE = 15;
const TITLE_HEIGHT = 26;
const LABEL_HEIGHT = 18;
const TICK_ROOM = 8;
const X_AXIS_HEIGHT = 40;
const SHADES_HEIGHT = 32;
const PANEL_GAP = 14;
const LEAST_PANELS_HEIGHT = 120;

export function drawFigure(figure: Figure, options: PictureOptions): string {
  const { title, width = 640, xLabel = figure.xLabel } = options;
  const { panels, shades } = figure;
  const legendTop = EDGE - 4 + (title ? TITLE_HEIGHT : 0);
  const legend = drawLegend(figure.keys, width - 2 * EDGE);
  const top = Math.max(EDGE, legendTop + legend.height);
  const reserved = top + PANEL_GAP * (panels.length - 1) + X_AXIS_HEIGHT + (shades ? SHADES_HEIGHT : 0) + EDGE - 4;
  const asked = options.height ?? Math.max(340, Math.round(width * figure.aspect));
  const height = Math.max(asked, reserved + LEAST_PANELS_HEIGHT);

  const weights = panels.reduce((sum, { weight = 1 }) => sum + weight, 0);
  const heights = panels.map(({ weight = 1 }) => Math.floor(((height - reserved) * weight) / weights));
  const yTicks = panels.map(({ y }, index) => verticalTicks(y, heights[index]));
  const left = Math.ceil(EDGE + LABEL_HEIGHT + widest(yTicks.flat()) + TICK_ROOM);
  const inner = width - left - EDGE - 4;
  const xTicks = horizontalTicks(figure, inner);

  let y = top;
  const drawn = panels.map((panel, index) => {
    const box = { x: left, y, width: inner, height: heights[index] };
    y += box.height + PANEL_GAP;
    const label = shorten((index === 0 ? options.yLabel : undefined) ?? panel.label, box.height + PANEL_GAP);
    const turn = `translate(${EDGE + 9},${box.y + box.height / 2}) rotate(-90)`;
    return (
      drawPanel(panel, figure.x, box, xTicks, yTicks[index], index === panels.length - 1) +
      element('text', { transform: turn, 'text-anchor': 'middle' }, escape(label))
    );
  });
  const bottom = y - PANEL_GAP + X_AXIS_HEIGHT;
  const heading = title && escape(shorten(title, (width - 2 * EDGE) / 1.06, TITLE_SIZE));
  const parts = [
    element('title', {}, escape(title || figure.description)),
    element('rect', { width, height, rx: 6, fill: '#fff' }),
    heading && element('text', { x: EDGE, y: EDGE + 12, 'font-size': TITLE_SIZE, 'font-weight': 600 }, heading),
    element('g', { class: 'legend', transform: `translate(${EDGE},${legendTop})` }, legend.markup),
    ...drawn,
    element('text', { x: left + inner / 2, y: bottom - 4, 'text-anchor': 'middle' }, escape(shorten(xLabel, inner))),
    shades && element('g', { transform: `translate(${left},${bottom + 8})` }, drawShades(shades, inner)),
  ];
  const font = { 'font-family': 'Helvetica, Arial, sans-serif', 'font-size': FONT_SIZE, fill: INK };
  const size = { width, height, viewBox: `0 0 ${width} ${height}` };
  return `${element('svg', { xmlns: 'http://www.w3.org/2000/svg', ...size, role: 'img', ...font }, parts.join(''))}\n`;
}

function widest(ticks: readonly Tick[]): number {
  return Math.max(0, ...ticks.map(({ label }) => widthOf(label)));
}

function verticalTicks(y: Axis, height: number): Tick[] {
  let free = -Infinity;
  return y.ticks(Math.max(3, height / 50)).filter(({ value }) => {
    if (y.share(value) * height < free) return false;
    free = y.share(value) * height + FONT_SIZE + 1;
    return true;
  });
}

/** As many ticks as leave room between their labels and at the plot's right edge. */
function horizontalTicks({ x, isCount }: Figure, width: number): Tick[] {
  const all = x.ticks(Math.max(3, isCount ? Math.min(width / 75, x.high - x.low) : width / 75));
  let free = -Infinity;
  return all.flatMap(({ value, label }) => {
    const [middle, reach] = [x.share(value) * width, widthOf(label) / 2];
    if (middle - reach < free || middle + reach > width + EDGE + 2 || (isCount && !Number.isInteger(value))) return [];
    free = middle + reach + 10;
    return [{ value, label: isCount ? label.replace(/\.0+$/, '') : label }];
  });
}

/** The grid, the marks and the axes. The marks are in an inner `<svg>`, which clips them. */
function drawPanel(panel: Panel, x: Axis, box: Box, xTicks: Tick[], yTicks: Tick[], hasXAxis: boolean): string {
  const layer = (marks: Markish[]): string => render({ ...scales(x, panel.y), ...size, margin: 0, marks });
  const size = { width: box.width, height: box.height };
  const values = (ticks: Tick[]): number[] => ticks.map(({ value }) => value);
  const labels = (ticks: Tick[]) => ({
    text: ticks.map(({ label }) => label),
    tickSize: 4,
    label: null,
    stroke: FRAME,
    fill: MUTED,
  });
  const faint = { stroke: GRID, strokeOpacity: 1 };
  const behind = layer([gridX(values(xTicks), faint), gridY(values(yTicks), faint)]);
  const axes = [axisY(values(yTicks), labels(yTicks)), hasXAxis ? axisX(values(xTicks), labels(xTicks)) : null];
  return element(
    'g',
    { transform: `translate(${box.x},${box.y})`, 'text-anchor': 'middle' },
    behind +
      element('svg', { class: 'panel', ...size }, layer(panel.marks)) +
      layer([frame({ stroke: FRAME }), ...axes]),
  );
}

function scales(x: Axis, y: Axis): PlotOptions {
  const scale = ({ isLog, low, high }: Axis) =>
    ({ type: isLog ? 'log' : 'linear', domain: [low, high], axis: null }) as const;
  return { x: scale(x), y: scale(y) };
}

/** The markup of some marks. It is drawn on our own document everywhere, so that a Web Worker can draw too. */
function render(options: PlotOptions): string {
  const document = svgDocument as unknown as Document;
  const groups = [...plot({ ...options, document }).children].filter(({ localName }) => localName !== 'style');
  const toTenths = (digits: string): string => String(Number(Number(digits).toFixed(1)));
  return groups
    .map((group) => group.outerHTML)
    .join('')
    .replace(/ (d|c?[xy][12]?|transform)="[^"]*"/g, (pair) => pair.replace(/\d+\.\d{2,}(e-\d+)?/g, toTenths));
}
