import { clamp } from '../src/core/numbers.ts';
import type { MinimizeMethodName } from '../src/index.ts';
import { find, make, widthFor } from './dom.ts';
import { PATH_EXAMPLES } from './examples.ts';
import { readNumber } from './fields.ts';
import { MistakeError } from './mistake.ts';
import { PathCard } from './path-card.ts';
import type { PathsReply, PathsRequest } from './paths-job.ts';
import { View } from './view.ts';

/** Every method, and whether it is ticked at first. */
const METHODS: Record<MinimizeMethodName, boolean> = {
  bfgs: true,
  'nelder-mead': true,
  'trust-exact': true,
  'l-bfgs-b': false,
  cg: false,
  powell: false,
  bobyqa: false,
  cobyla: false,
  cobyqa: false,
  'newton-cg': false,
  tnc: false,
  dogleg: false,
  'trust-ncg': false,
  'trust-krylov': false,
  'trust-constr': false,
  slsqp: false,
  'interior-point': false,
  ralg: false,
};

const LEAST_CARD_WIDTH = 280;
/** The gap between cards and their borders, as in the style sheet. */
const CARD_GAP = 18;
const NUDGE = 1 / 40;
const STEP_MS = 160;

export class PathsView extends View<'paths'> {
  private readonly cards = new Map<string, PathCard>();
  private readonly slider = find<HTMLInputElement>('#step');
  private readonly playButton = find('#play');
  private reply: PathsReply | undefined;
  private player: ReturnType<typeof setInterval> | undefined;

  constructor() {
    for (const [name, checked] of Object.entries(METHODS))
      find('.methods').append(make('label', Object.assign(make('input'), { type: 'checkbox', name, checked }), name));
    super('paths', PATH_EXAMPLES);
    const jump = (by: number): void => {
      this.pause();
      this.stepTo(this.slider.valueAsNumber + by);
    };
    this.slider.addEventListener('input', () => jump(0));
    find('#back').addEventListener('click', () => jump(-1));
    find('#forward').addEventListener('click', () => jump(1));
    this.playButton.addEventListener('click', () => (this.player === undefined ? this.play() : this.pause()));
  }

  protected read(): PathsRequest {
    const start = { x: this.number('x'), y: this.number('y') };
    const view = { x: this.range('x'), y: this.range('y') };
    const empty = (['x', 'y'] as const).find((name) => view[name][0] >= view[name][1]);
    if (empty)
      throw new MistakeError({ field: `${empty}High`, message: `The range of ${empty} must end above its start.` });
    const methods = (Object.keys(METHODS) as MinimizeMethodName[]).filter((name) => this.control(name).checked);
    if (methods.length === 0) throw new MistakeError({ field: 'bfgs', message: 'Pick at least one method.' });

    const room = widthFor(find('.cards', this.root)) + CARD_GAP;
    const columns = clamp(Math.floor(room / (LEAST_CARD_WIDTH + CARD_GAP)), 1, Math.max(2, methods.length));
    find('.cards', this.root).style.setProperty('--columns', String(columns));
    return {
      objective: this.control('objective').value,
      start,
      view,
      follows: this.control('follows').checked,
      methods,
      mapWidth: Math.max(240, Math.floor(room / columns) - CARD_GAP),
      width: widthFor(find('.picture', this.root)),
    };
  }

  protected show(reply: PathsReply): void {
    const { paths } = (this.reply = reply);
    // Cards are kept while the methods stay the same, so that the one with the focus keeps it.
    if ([...this.cards.keys()].join() !== paths.map(({ method }) => method).join()) {
      this.cards.clear();
      for (const { method } of paths) this.cards.set(method, this.makeCard());
      find('.cards', this.root).replaceChildren(...[...this.cards.values()].map(({ element }) => element));
    }
    for (const path of paths) this.cards.get(path.method)?.show(path, reply);
    find('.picture', this.root).innerHTML = reply.convergence;
    const last = Math.max(...paths.map(({ steps }) => steps.length - 1));
    this.slider.max = String(last);
    this.pause();
    this.stepTo(last);
    const converged = paths.filter(({ status }) => status === 'converged').length;
    const text = `${converged} of ${paths.length} converged. Click a map to start elsewhere.`;
    this.setStatus(converged === paths.length ? 'done' : 'failed', text);
  }

  private number(name: string): number {
    return readNumber(this.control(name).value, { field: name });
  }

  private range(name: string): [number, number] {
    return [this.number(`${name}Low`), this.number(`${name}High`)];
  }

  private makeCard(): PathCard {
    const share = (name: 'x' | 'y'): number => {
      const [low, high] = this.reply?.view[name] ?? [];
      return (parseFloat(this.control(name).value.replace(',', '.')) - Number(low)) / (Number(high) - Number(low));
    };
    return new PathCard(
      (across, up) => this.startAt(across, up),
      (across, up) => this.startAt(share('x') + NUDGE * across, share('y') + NUDGE * up),
    );
  }

  /** Moves the start to shares of the view, rounded to about a pixel. */
  private startAt(...shares: number[]): void {
    const entries = Object.entries(this.reply?.view ?? {}).flatMap(([name, [low, high]], j) => {
      const unit = 10 ** Math.floor(Math.log10((high - low) / 200));
      const value = Math.round((low + clamp(shares[j], 0, 1) * (high - low)) / unit) * unit;
      return Number.isFinite(value) ? [[name, String(Number(value.toPrecision(14)))]] : [];
    });
    this.change(Object.fromEntries(entries));
  }

  private stepTo(index: number): void {
    this.slider.valueAsNumber = index;
    find('#step-count').textContent = `${this.slider.value} / ${this.slider.max}`;
    for (const card of this.cards.values()) card.stepTo(this.slider.valueAsNumber);
  }

  private play(): void {
    if (this.slider.value === this.slider.max) this.stepTo(0);
    this.playButton.textContent = 'Pause';
    this.player = setInterval(() => {
      this.stepTo(this.slider.valueAsNumber + 1);
      if (this.slider.value === this.slider.max) this.pause();
    }, STEP_MS);
  }

  private pause(): void {
    clearInterval(this.player);
    this.player = undefined;
    this.playButton.textContent = 'Play';
  }
}
