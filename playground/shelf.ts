// The user's own work, beside the examples. It lasts as long as the browser's tab, through a reload too.
import { make } from './dom.ts';
import type { Settings } from './examples.ts';

/** Older work makes way beyond this many pieces. */
const MOST_KEPT = 8;

interface Stored {
  chosen: string;
  count: number;
  own: [name: string, settings: Settings][];
}

export class Shelf {
  private readonly chooser: HTMLSelectElement;
  private readonly key: string;
  private readonly examples: Readonly<Record<string, Settings>>;
  private readonly own: Map<string, Settings>;
  private count: number;
  private isStored = true;

  constructor(chooser: HTMLSelectElement, key: string, examples: Readonly<Record<string, Settings>>) {
    this.chooser = chooser;
    this.key = key;
    this.examples = examples;
    const { chosen, count, own } = this.restore() ?? { chosen: '', count: 0, own: [] };
    this.own = new Map(own);
    this.count = count;
    this.list(this.own.has(chosen) || Object.hasOwn(examples, chosen) ? chosen : Object.keys(examples)[0]);
    chooser.addEventListener('change', () => this.store());
    addEventListener('beforeunload', (event) => !this.isStored && event.preventDefault());
  }

  get chosen(): Settings {
    return this.own.get(this.chooser.value) ?? this.examples[this.chooser.value];
  }

  /** Keeps the form's settings. An example that has been changed, or a new table, is a new piece of work. */
  keep(settings: Settings, isNew = false): void {
    const name = !isNew && this.own.has(this.chooser.value) ? this.chooser.value : `Your work ${++this.count}`;
    this.own.set(name, settings);
    if (this.own.size > MOST_KEPT) this.own.delete([...this.own.keys()][0]);
    if (name !== this.chooser.value) this.list(name);
    this.store();
  }

  private list(chosen: string): void {
    this.chooser.replaceChildren(
      ...[...this.own.keys(), ...Object.keys(this.examples)].map((name) => make('option', name)),
    );
    this.chooser.value = chosen;
  }

  private restore(): Stored | undefined {
    try {
      return JSON.parse(sessionStorage.getItem(this.key) ?? 'null') ?? undefined;
    } catch {
      return undefined;
    }
  }

  /** Where storage is full or forbidden, the browser asks before the page is left. */
  private store(): void {
    const stored: Stored = { chosen: this.chooser.value, count: this.count, own: [...this.own] };
    try {
      sessionStorage.setItem(this.key, JSON.stringify(stored));
      this.isStored = true;
    } catch {
      this.isStored = this.own.size === 0;
    }
  }
}
