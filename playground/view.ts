// What the two views share: a form whose every change runs a job, and the place of its mistakes.
import { find, make } from './dom.ts';
import { Engine } from './engine.ts';
import type { Settings } from './examples.ts';
import { MistakeError, type Mistake } from './mistake.ts';
import { Shelf } from './shelf.ts';
import type { Jobs } from './worker.ts';

export abstract class View<Job extends keyof Jobs> {
  protected readonly root: HTMLElement;
  protected readonly form: HTMLFormElement;
  /** Whether the form still holds an example as it came. */
  protected isUntouched = true;
  private readonly engine: Engine<Job>;
  private readonly shelf: Shelf;
  private readonly defaults: Settings;
  private width = 0;

  constructor(job: Job, examples: Readonly<Record<string, Settings>>) {
    this.root = find(`#${job}-view`);
    this.form = find('form', this.root);
    this.defaults = this.settings();
    this.engine = new Engine(job, (outcome) => {
      if (!outcome) return this.setStatus('failed', 'The worker could not run. Reload the page.');
      if ('mistake' in outcome) return this.showMistake(outcome.mistake);
      this.clearMistake();
      this.show(outcome.reply);
    });

    const chooser = find<HTMLSelectElement>('.examples', this.root);
    this.shelf = new Shelf(chooser, job, examples);
    const load = (): void => {
      this.fill({ ...this.defaults, ...this.shelf.chosen });
      this.isUntouched = Object.hasOwn(examples, chooser.value);
    };
    load();
    chooser.addEventListener('change', () => {
      load();
      this.update();
    });
    this.form.addEventListener('input', () => this.change({}));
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

  /** What the form asks for. Throws a `MistakeError` if that is unclear. */
  protected abstract read(): Jobs[Job]['request'];

  protected abstract show(reply: Jobs[Job]['reply']): void;

  /** Called when what is shown no longer answers the form. */
  protected outdate?(): void;

  protected control(name: string): HTMLInputElement {
    return find(`[name="${name}"]`, this.form);
  }

  /** The values of all the controls. */
  protected settings(): Settings {
    return Object.fromEntries(
      this.controls().map((box) => [box.name, box.type === 'checkbox' ? box.checked : box.value]),
    );
  }

  /** The settings of a form that nobody has filled in. */
  protected blank(): Settings {
    return this.defaults;
  }

  /** Sets some controls, keeps the form as the user's own work, and runs it. */
  protected change(settings: Settings, isNewWork = false): void {
    this.fill(settings);
    this.isUntouched = false;
    this.shelf.keep(this.settings(), isNewWork);
    this.update();
  }

  protected setStatus(state: 'done' | 'failed' | 'stopped' | 'mistaken', text: string): void {
    this.root.dataset.state = state;
    find('.status', this.root).textContent = text;
  }

  private update(): void {
    this.outdate?.();
    try {
      this.engine.submit(this.read());
      this.root.dataset.state = 'working';
    } catch (error) {
      if (!(error instanceof MistakeError)) throw error;
      this.engine.cancel();
      this.showMistake(error.mistake);
    }
  }

  private controls(): HTMLInputElement[] {
    return [...this.form.querySelectorAll<HTMLInputElement>('[name]:not([type="file"])')];
  }

  private fill(settings: Settings): void {
    for (const control of this.controls()) {
      const value = settings[control.name];
      if (typeof value === 'boolean') control.checked = value;
      else if (value !== undefined) control.value = value;
    }
  }

  private clearMistake(): void {
    this.form.querySelector('.mistake')?.remove();
    for (const control of this.form.querySelectorAll('[aria-invalid]')) {
      control.removeAttribute('aria-invalid');
      control.removeAttribute('aria-errormessage');
    }
  }

  private showMistake({ field, message, span, line, excerpt, mendedBy = [] }: Mistake): void {
    this.clearMistake();
    const control = this.control(field);
    const note = Object.assign(make('div', make('p', message)), { className: 'mistake', role: 'alert' });
    note.id = `${this.root.id}-mistake`;
    if (span && control.value) note.prepend(quoteSpan(control.value, span));
    if (excerpt) note.append(make('code', excerpt));
    else if (line && !this.control('table').readOnly) note.append(lineButton(this.control('table'), line));
    control.setAttribute('aria-invalid', 'true');
    control.setAttribute('aria-errormessage', note.id);
    (control.closest('.row') ?? control.closest('.field'))?.after(note);
    // A control that is folded away is shown if it is at fault, or may mend the fault.
    for (const name of [field, ...mendedBy]) this.control(name).closest('details')?.toggleAttribute('open', true);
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
