// The box that holds the table: as text to edit, or as the locked preview of a workbook or a long file.
import { find } from './dom.ts';
import type { Settings } from './examples.ts';
import { keepFile } from './file-store.ts';

/** A text box grows sluggish beyond this many characters, so a longer table stays out of it. */
const LONGEST_SHOWN = 200_000;
const PREVIEW_BYTES = 4000;

/** Watches for a new table by paste, drop or the file picker, and gives the settings that hold it. */
export function watchForTables(root: HTMLElement, onTable: (settings: Settings) => void): void {
  const [box, picker] = ['table', 'file'].map((name) => find<HTMLInputElement>(`[name="${name}"]`, root));
  const open = async (file: File | undefined): Promise<void> => file && onTable(await settingsFor(file));
  box.addEventListener('paste', (event) => {
    const text = event.clipboardData?.getData('text') ?? '';
    if (text.length <= LONGEST_SHOWN && !(box.readOnly && text.includes('\n'))) return;
    event.preventDefault();
    void open(new File([text], 'The pasted table'));
  });
  find('.open', root).addEventListener('click', () => picker.click());
  picker.addEventListener('input', (event) => event.stopPropagation());
  picker.addEventListener('change', () => void open(picker.files?.[0]).then(() => (picker.value = '')));
  find('.remove', root).addEventListener('click', () => {
    onTable({ table: '', held: '', heldName: '' });
    box.focus();
  });

  root.addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    box.classList.add('target');
  });
  root.addEventListener('dragleave', () => box.classList.remove('target'));
  root.addEventListener('drop', (event) => {
    box.classList.remove('target');
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    void open(event.dataTransfer.files[0]);
  });
}

async function settingsFor(file: File): Promise<Settings> {
  const isShort = file.size <= LONGEST_SHOWN;
  const text = await file.slice(0, isShort ? file.size : PREVIEW_BYTES).text();
  // Anything but UTF-8 goes to the reader as bytes.
  if (isShort && !text.includes('\0') && !text.includes('\uFFFD')) return { table: text, held: '', heldName: '' };
  const heldName = `${file.name} (${Math.ceil(file.size / 1000).toLocaleString('en')} kB)`;
  const preview = text.includes('\0') ? `${heldName} is loaded.` : `${text.slice(0, PREVIEW_BYTES)}…`;
  return { table: preview, held: await keepFile(file), heldName };
}
