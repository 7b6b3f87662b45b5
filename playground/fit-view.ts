import { find, make, widthFor } from './dom.ts';
import { FIT_EXAMPLES, type Settings } from './examples.ts';
import type { FitReply, FitRequest } from './fit-job.ts';
import type { Mistake } from './mistake.ts';
import { View } from './view.ts';

/** A text box grows sluggish beyond this many characters, so a longer table stays out of it. */
const LONGEST_SHOWN = 200_000;

export class FitView extends View<'fit'> {
  /** A table that is not in the text box: a workbook, or a long one. */
  private file: File | undefined;

  constructor() {
    super('fit', FIT_EXAMPLES);
    const [box, picker] = [this.control('table'), this.control('file')];
    box.addEventListener('input', () => this.hold(undefined));
    box.addEventListener('paste', (event) => {
      const text = event.clipboardData?.getData('text') ?? '';
      if (text.length <= LONGEST_SHOWN) return;
      event.preventDefault();
      void this.open(new File([text], 'The pasted table'));
    });
    find('.open', this.root).addEventListener('click', () => picker.click());
    picker.addEventListener('change', () => void this.open(picker.files?.[0]).then(() => (picker.value = '')));

    this.root.addEventListener('dragover', (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      box.classList.add('target');
    });
    this.root.addEventListener('dragleave', () => box.classList.remove('target'));
    this.root.addEventListener('drop', (event) => {
      box.classList.remove('target');
      if (!event.dataTransfer?.files.length) return;
      event.preventDefault();
      void this.open(event.dataTransfer.files[0]);
    });
  }

  protected override load(example: Settings): void {
    this.form.reset();
    this.hold(undefined);
    super.load(example);
  }

  protected read(): FitRequest | Mistake {
    const given = (name: string): string | undefined => this.control(name).value || undefined;
    const number = (name: string): number | undefined => (given(name) ? Number(given(name)) : undefined);
    const invalid = ['headerLine', 'lossScale'].find((name) => !this.control(name).checkValidity());
    if (invalid) return { field: invalid, message: this.control(invalid).validationMessage };
    return {
      table: this.file ?? new Blob([this.control('table').value]),
      model: this.control('model').value,
      start: this.control('start').value,
      sigma: given('sigma')?.trim() || undefined,
      loss: given('loss') as FitRequest['loss'],
      lossScale: number('lossScale'),
      delimiter: given('delimiter'),
      decimal: given('decimal') as FitRequest['decimal'],
      headerLine: number('headerLine'),
      sheet: given('sheet'),
      logX: this.control('logX').checked,
      logY: this.control('logY').checked,
      width: widthFor(find('.picture', this.root)),
    };
  }

  protected show({ svg, success, verdict, parameters, quality, notes }: FitReply): void {
    find('.picture', this.root).innerHTML = svg;
    const save = find<HTMLAnchorElement>('.save', this.root);
    URL.revokeObjectURL(save.href);
    save.href = URL.createObjectURL(new Blob([svg], { type: 'image/svg+xml' }));
    const rows = parameters.map(([name, ...cells]) =>
      make('tr', Object.assign(make('th', name), { scope: 'row' }), ...cells.map((cell) => make('td', cell))),
    );
    find('tbody', this.root).replaceChildren(...rows);
    const figures = quality.map(([label, value]) => make('div', make('dt', label), make('dd', value)));
    find('.quality', this.root).replaceChildren(...figures);
    find('.notes', this.root).replaceChildren(...notes.map((note) => make('li', note)));
    this.setStatus(success ? 'done' : 'failed', verdict);
  }

  private async open(file: File | undefined): Promise<void> {
    if (!file) return;
    const text = file.size <= LONGEST_SHOWN ? await file.text() : undefined;
    // Anything but UTF-8 goes to the reader as bytes.
    const isEditable = text !== undefined && !text.includes('\0') && !text.includes('\uFFFD');
    this.control('table').value = isEditable ? text : '';
    this.hold(isEditable ? undefined : file);
    this.update();
  }

  private hold(file: File | undefined): void {
    this.file = file;
    this.control('table').placeholder = file
      ? `${file.name} (${Math.ceil(file.size / 1000).toLocaleString('en')} kB) is loaded, but not shown.`
      : 'Paste a table here, or drop a file.';
  }
}
