// The numbers and lists that are typed into fields. Each function throws a mistake that is placed in its field.
import { readNumeral } from '../src/table/numbers.ts';
import { MistakeError, type Mistake } from './mistake.ts';

type Place = Pick<Mistake, 'field' | 'span'>;

/** A number with a decimal point or a decimal comma. */
export function readNumber(text: string, place: Place): number {
  const typed = text.trim();
  const reading = readNumeral(typed);
  if (!reading || !Number.isFinite(reading.value)) throw new MistakeError({ ...place, message: 'Give a number.' });
  if (reading.doubt === ',') {
    const message = `Write ${typed.replace(',', '.')} or ${typed.replace(',', '')}: the comma could mean either.`;
    throw new MistakeError({ ...place, message });
  }
  return reading.doubt ? reading.value / 1000 : reading.value;
}

/** The entries of a list. A comma before a digit is decimal, and one within brackets is part of its entry. */
export function readList(text: string, field: string): (Place & { text: string })[] {
  return [...text.matchAll(/[^,;\s](?:[^,;]|,(?=\d|[^([]*[)\]]))*/g)].map(({ 0: entry, index }) => ({
    text: entry.trim(),
    field,
    span: [index, index + entry.trimEnd().length],
  }));
}

/** Entries of the form NAME = VALUE. `form` shows how to write one. */
export function readNamed<Value>(
  text: string,
  field: string,
  read: (text: string, place: Place) => Value,
  form = 'NAME = NUMBER',
): Map<string, Value> {
  const entries = readList(text, field).map(({ text: entry, ...place }) => {
    const [, name, value] = /^`?(.+?)`?\s*=([^=]+)$/.exec(entry) ?? [];
    if (!value) throw new MistakeError({ ...place, message: `Write each as ${form}, with commas between them.` });
    return [name, read(value, place)] as const;
  });
  return new Map(entries);
}

/** LOW:HIGH, where an empty side is open. */
export function readRange(text: string, place: Place): [low: number | null, high: number | null] {
  const sides = text.split(':').map((side) => (side.trim() === '' ? null : readNumber(side, place)));
  const [low, high] = sides;
  if (sides.length === 2 && (low ?? -Infinity) <= (high ?? Infinity)) return [low, high];
  throw new MistakeError({ ...place, message: 'Write LOW:HIGH, the lower first. A side may be empty.' });
}
