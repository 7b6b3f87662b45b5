// What the two views share: a form whose every change runs a job, and the place of its mistakes.
import { find, make } from './dom.ts';
import { Engine } from './engine.ts';
import type { Settings } from './examples.ts';
import type { Mistake } from './mistake.ts';
import type { Jobs } from './worker.ts';

export abstract class View<Job extends keyof Jobs> {
  protected readonly root: HTMLElement;
  protected readonly form: HTMLFormElement;
  private readonly engine: Engine<Job>;
  private width = 0;

  constructor(job: Job, examples: Readonly<Record<string, Settings>>) {
    this.root = find(`#${job}-view`);
    this.form = find('form', this.root);
    this.engine = new Engine(job, (outcome) => {
      if (!outcome) return this.setStatus('failed', 'The worker could not run. Reload the page.');
      if ('mistake' in outcome) return this.showMistake(outcome.mistake);
      this.clearMistake();
      this.show(outcome.reply);
    });

    const chooser = find<HTMLSelectElement>('.examples', this.root);
    chooser.append(...Object.keys(examples).map((name) => new Option(name)));
    this.fill(Object.values(examples)[0]);
    chooser.addEventListener('change', () => this.load(examples[chooser.value]));
    this.form.addEventListener('input', () => this.update());
    this.form.addEventListener('submit', (event) => event.preventDefault());
    find('.stop', this.root).addEventListener('click', () => {
      this.engine.cancel();
      this.setStatus('stopped', 'Stopped. Change anything to run again.');
    });
    // This also starts the first job, when the view is first shown.
    new ResizeObserver(([{ contentRect }]) => {
      if (contentRect.width === 0 || Math.abs(contentRect.width - this.width) < 24) return;
      this.width = contentRect.width;
      this.update();
    }).observe(this.root);
  }

  /** What the form asks for, or what is wrong with it. */
  protected abstract read(): Jobs[Job]['request'] | Mistake;

  protected abstract show(reply: Jobs[Job]['reply']): void;

  protected control(name: string): HTMLInputElement {
    return find(`[name="${name}"]`, this.form);
  }

  protected load(example: Settings): void {
    this.fill(example);
    this.update();
  }

  protected update(): void {
    const request = this.read();
    if ('message' in request) {
      this.engine.cancel();
      return this.showMistake(request);
    }
    this.root.dataset.state = 'working';
    this.engine.submit(request);
  }

  protected setStatus(state: 'done' | 'failed' | 'stopped' | 'mistaken', text: string): void {
    this.root.dataset.state = state;
    find('.status', this.root).textContent = text;
  }

  private fill(settings: Settings): void {
    for (const [name, value] of Object.entries(settings)) {
      if (typeof value === 'boolean') this.control(name).checked = value;
      else this.control(name).value = value;
    }
  }

  private clearMistake(): void {
    this.form.querySelector('.mistake')?.remove();
    for (const control of this.form.querySelectorAll('[aria-invalid]')) {
      control.removeAttribute('aria-invalid');
      control.removeAttribute('aria-errormessage');
    }
  }

  private showMistake({ field, message, span, line }: Mistake): void {
    this.clearMistake();
    const control = this.control(field);
    const note = Object.assign(make('div', make('p', message)), { className: 'mistake', role: 'alert' });
    note.id = `${this.root.id}-mistake`;
    if (span && control.value) note.prepend(quoteSpan(control.value, span));
    if (line && control.value) note.append(lineButton(control, line));
    control.setAttribute('aria-invalid', 'true');
    control.setAttribute('aria-errormessage', note.id);
    (control.closest('.row') ?? control.closest('.field'))?.after(note);
    // A control that is folded away is shown if it is at fault, or if the message names it.
    for (const details of this.form.querySelectorAll('details'))
      details.open ||=
        details.contains(control) ||
        [...details.querySelectorAll('label > span')].some((name) => message.includes(name.textContent));
    this.setStatus('mistaken', 'Waiting for the marked mistake to be mended.');
  }
}

/** The text around a mistake, with the mistake marked. */
function quoteSpan(text: string, [start, end]: [number, number]): HTMLElement {
  const before = (start > 30 ? '…' : '') + text.slice(Math.max(0, start - 30), start);
  const after = text.slice(end, end + 20) + (text.length > end + 20 ? '…' : '');
  return make('code', before, make('mark', text.slice(start, end) || ' '), after);
}

function lineButton(control: HTMLInputElement, line: number): HTMLElement {
  const button = Object.assign(make('button', `Show line ${line}`), { type: 'button' });
  button.addEventListener('click', () => {
    const lines = control.value.split('\n');
    const start = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, 0);
    control.focus();
    control.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    control.scrollTop = (control.scrollHeight * (line - 3)) / lines.length;
  });
  return button;
}
