import { find, make, widthFor } from './dom.ts';
import { FIT_EXAMPLES } from './examples.ts';
import { fileOf } from './file-store.ts';
import type { FitForm } from './fit-form.ts';
import type { FitReply } from './fit-job.ts';
import { MistakeError } from './mistake.ts';
import { watchForTables } from './table-box.ts';
import { View } from './view.ts';

/** How one table is read says nothing of the next. */
const READING = { delimiter: '', decimal: '', dateOrder: '', headerLine: '', sheet: '', replicates: '' };

export class FitView extends View<'fit'> {
  private readonly picker = find<HTMLSelectElement>('.picker', this.root);

  /** `models` are the named ones, for the picker. */
  constructor(models: readonly { name: string; description: string }[]) {
    super('fit', FIT_EXAMPLES);
    watchForTables(this.root, (table) => {
      // An example's model and columns mean nothing for the user's own table.
      const isExample = Object.values(FIT_EXAMPLES).some(({ model }) => model === this.control('model').value);
      this.change({ ...(isExample && this.isUntouched ? this.blank() : READING), ...table }, true);
    });
    this.picker.append(
      ...models.map(({ name, description }) => Object.assign(make('option', name), { title: description })),
    );
    this.picker.addEventListener('input', (event) => {
      event.stopPropagation();
      this.change({ model: this.picker.value });
    });
  }

  protected read(): FitForm {
    const settings = this.settings();
    const { held, heldName, table, model } = settings as Record<string, string>;
    this.control('table').readOnly = held !== '';
    find('.held', this.root).hidden = held === '';
    find('.held span', this.root).textContent = heldName;
    find('.axes', this.root).hidden = model.includes('=');
    this.picker.value = model.trim();
    if (this.picker.selectedIndex < 0) this.picker.selectedIndex = 0;

    const file = held === '' ? new Blob([table]) : fileOf(held);
    if (!file) throw new MistakeError({ field: 'table', message: `${heldName} was too large to keep. Open it again.` });
    return { settings: { ...settings, table: '' }, file, width: widthFor(find('.picture', this.root)) };
  }

  protected show({ svg, success, verdict, heading, parameters, quality, notes, reading, ...more }: FitReply): void {
    find('.picture', this.root).innerHTML = svg;
    find('.equation', this.root).textContent = heading;
    const rows = parameters.map(([name, ...cells]) =>
      make('tr', Object.assign(make('th', name), { scope: 'row' }), ...cells.map((cell) => make('td', cell))),
    );
    find('tbody', this.root).replaceChildren(...rows);
    const figures = quality.map(([label, value]) => make('div', make('dt', label), make('dd', value)));
    find('.quality', this.root).replaceChildren(...figures);
    find('.notes', this.root).replaceChildren(...notes.map((note) => make('li', note)));
    find('.reading', this.root).textContent = reading;
    find('#columns').replaceChildren(...more.columns.map((name) => new Option(name)));
    this.showSuggestions(more.suggestions);
    this.setStatus(success ? 'done' : 'failed', verdict);
    for (const link of this.downloads()) link.href = URL.createObjectURL(more.files[link.download]);
  }

  /** Nothing can be saved that the form no longer asks for. */
  protected override outdate(): void {
    for (const link of this.downloads()) {
      URL.revokeObjectURL(link.href);
      link.removeAttribute('href');
    }
  }

  private downloads(): NodeListOf<HTMLAnchorElement> {
    return this.root.querySelectorAll('a[download]');
  }

  private showSuggestions(suggestions: FitReply['suggestions']): void {
    find('.suggestions', this.root).hidden = !suggestions;
    find('.suggestions p', this.root).textContent = suggestions?.message ?? '';
    const buttons = (suggestions?.ranked ?? []).map(({ name, delta }) => {
      const button = make('button', name, make('small', `ΔAICc ${delta.toFixed(1)}`));
      button.addEventListener('click', () => this.change({ model: name }));
      return button;
    });
    find('.suggestions .chips', this.root).replaceChildren(...buttons);
  }
}
