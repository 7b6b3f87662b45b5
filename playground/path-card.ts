import { brief, clamp } from '../src/core/numbers.ts';
import { find } from './dom.ts';
import type { Path, PathsReply, Place } from './paths-job.ts';

const NUDGES: Readonly<Record<string, [across: number, up: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/** Seven digits, and more where the view is narrow beside its distance from zero. */
function coordinate(value: number, [low, high]: number[]): string {
  return brief(value, clamp(7 + Math.floor(Math.log10(Math.abs(value) / (high - low))) || 7, 7, 15));
}

/** One method's map. Its path is drawn here, over the worker's picture, so that a step costs no new contours. */
export class PathCard {
  readonly element = find('article', find<HTMLTemplateElement>('#path-card').content).cloneNode(true) as HTMLElement;
  private readonly map = find('.map', this.element);
  private shown: { path: Path; view: PathsReply['view'] } | undefined;

  /** `onPick` is given the shares of the width and the height at a click, and `onNudge` an arrow's direction. */
  constructor(onPick: (across: number, up: number) => void, onNudge: (across: number, up: number) => void) {
    this.map.addEventListener('click', ({ clientX, clientY }) => {
      const { panel, width, height } = this.area();
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(panel.getScreenCTM()?.inverse());
      if (x >= 0 && x <= width && y >= 0 && y <= height) onPick(x / width, 1 - y / height);
    });
    this.map.addEventListener('keydown', (event) => {
      if (!Object.hasOwn(NUDGES, event.key)) return;
      event.preventDefault();
      onNudge(...NUDGES[event.key]);
    });
  }

  show(path: Path, { map, view }: PathsReply): void {
    this.shown = { path, view };
    this.map.innerHTML = map;
    this.map.ariaLabel = `The path of ${path.method}. Arrow keys move the start.`;
    this.element.style.setProperty('--colour', path.colour);
    find('h3', this.element).textContent = path.method;
    this.area().panel.append(find('g', find<HTMLTemplateElement>('#trail').content).cloneNode(true));
  }

  stepTo(index: number): void {
    if (!this.shown) return;
    const { path, view } = this.shown;
    const { width, height } = this.area();
    const share = (value: number, [low, high]: number[]): number => clamp((value - low) / (high - low), -1e3, 1e3);
    const pixels = ({ x, y }: Place): string => `${share(x, view.x) * width},${(1 - share(y, view.y)) * height}`;
    const dots = (places: Place[]): string => places.map((place) => `M${pixels(place)}h0`).join('');
    const steps = path.steps.slice(0, index + 1);
    const places = steps.filter(({ isCheck }) => !isCheck).map(({ x }) => x);
    const { x, value, iteration, evaluations, simplex = [], isCheck } = steps[steps.length - 1];
    const set = (part: string, name: string, text: string): void => find(part, this.map).setAttribute(name, text);
    set('.trail-simplex', 'points', simplex.map(pixels).join(' '));
    set('.trail-line', 'points', places.map(pixels).join(' '));
    set('.trail-check', 'points', isCheck ? [places[places.length - 1], x].map(pixels).join(' ') : '');
    set('.trail-dots', 'd', dots(places));
    set('.trail-start', 'd', dots([places[0]]));
    set('.trail-head', 'd', dots([x]));

    const isOver = steps.length === path.steps.length;
    const badge = find('.badge', this.element);
    badge.textContent = badge.dataset.status = isOver ? path.status : 'running';
    find('.message', this.element).textContent = isOver ? path.message : '';
    const readings = [
      iteration,
      evaluations,
      brief(value, 7),
      `${coordinate(x.x, view.x)}, ${coordinate(x.y, view.y)}`,
    ];
    this.element.querySelectorAll('dd').forEach((cell, i) => (cell.textContent = String(readings[i])));
  }

  private area(): { panel: SVGSVGElement; width: number; height: number } {
    const panel = find<SVGSVGElement>('svg.panel', this.map);
    return { panel, width: panel.width.baseVal.value, height: panel.height.baseVal.value };
  }
}
