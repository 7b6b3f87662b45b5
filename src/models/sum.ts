// Reads a name such as `3*gaussian + constant` into terms whose parameters have distinct names.
import { editDistance } from '../core/suggest.ts';
import { decays, laws, oscillations, polynomials, saturations, sigmoids } from './curves.ts';
import { peaks } from './peaks.ts';
import type { Term, Values } from './term.ts';

const MOST_TERMS = 30;

export const terms: ReadonlyMap<string, Term> = new Map(
  [peaks, decays, saturations, sigmoids, oscillations, laws, polynomials].flatMap((kind) => Object.entries(kind)),
);

/** Sums that have a name of their own. */
export const namedSums: ReadonlyMap<string, { sum: string; description: string }> = new Map([
  ['biexponential-decay', { sum: '2*exponential-decay', description: 'Two exponential decays and a level' }],
  ['triexponential-decay', { sum: '3*exponential-decay', description: 'Three exponential decays and a level' }],
]);

/** A term in its place in a sum. */
export class Part {
  readonly term: Term;
  /** What follows the name of each of its parameters. */
  readonly suffix: string;
  /** The position of its first parameter among those of the sum. */
  readonly first: number;

  constructor(term: Term, suffix: string, first: number) {
    this.term = term;
    this.suffix = suffix;
    this.first = first;
  }

  get parameters(): string[] {
    return this.term.parameters.map((name) => name + this.suffix);
  }

  get text(): string {
    const { text, parameters } = this.term;
    return text.replace(/[a-z]\w*/gi, (name) => (parameters.includes(name) ? name + this.suffix : name));
  }

  /** The position in the sum of a parameter of the term. */
  indexOf(name: string): number {
    return this.first + this.term.parameters.indexOf(name);
  }

  read(all: Float64Array): Values {
    return Object.fromEntries(this.term.parameters.map((name, j) => [name, all[this.first + j]]));
  }

  write(values: Values, all: Float64Array): void {
    for (const name in values) all[this.indexOf(name)] = values[name];
  }
}

export function readSum(text: string): Part[] {
  const list = readTerms(text);
  if (list.length > MOST_TERMS) throw new RangeError(`A sum may have at most ${MOST_TERMS} terms.`);
  if (list.filter((term) => Object.values(polynomials).includes(term)).length > 1)
    throw new RangeError(`"${text}" has several polynomials, which no data can tell apart. Keep the highest.`);
  const levels = list.map((term) => term.level);
  if (levels.includes('offset') && !levels.includes('own')) list.push(polynomials.constant);

  // Terms that share a name, directly or through a third, are numbered together.
  const families = list.map((_, i) => i);
  list.forEach((term, i) => {
    for (let j = 0; j < i; j++) {
      if (!term.parameters.some((name) => list[j].parameters.includes(name))) continue;
      const [from, to] = [families[i], families[j]];
      families.forEach((family, k) => (families[k] = family === from ? to : family));
    }
  });
  let first = 0;
  return list.map((term, i) => {
    const members = [...families.keys()].filter((k) => families[k] === families[i]);
    const part = new Part(term, members.length > 1 ? String(members.indexOf(i) + 1) : '', first);
    first += term.parameters.length;
    return part;
  });
}

function readTerms(text: string): Term[] {
  return text.split('+').flatMap((piece) => {
    const [, count = '1', written] = /^(?:(\d+)\s*\*)?(.*)$/s.exec(piece.trim()) as string[];
    const name = written
      .trim()
      .toLowerCase()
      .replace(/[\s_]+/g, '-');
    if (name === '' || Number(count) < 1 || Number(count) > MOST_TERMS) {
      throw new RangeError(
        `Cannot read the model "${text}". Write names joined by +, each with an optional count from 1 to ${MOST_TERMS}, as in "3*gaussian + constant".`,
      );
    }
    const [term, named] = [terms.get(name), namedSums.get(name)];
    const once = term ? [term] : named ? readTerms(named.sum) : refuse(written.trim(), name);
    return Array.from({ length: Number(count) }, () => once).flat();
  });
}

function refuse(written: string, name: string): never {
  const known = [...terms.keys(), ...namedSums.keys()];
  const distance = (other: string): number =>
    name.length > 2 && (other.includes(name) || name.includes(other)) ? 1.5 : editDistance(name.slice(0, 40), other);
  const near = known.filter((other) => distance(other) <= Math.max(2, Math.min(name.length, 20) / 2));
  const advice =
    near.length > 0
      ? `The nearest are: ${near
          .sort((a, b) => distance(a) - distance(b))
          .slice(0, 5)
          .join(', ')}.`
      : `Choose from: ${known.join(', ')}.`;
  throw new RangeError(`Unknown model "${written}". ${advice}`);
}

/** Each term in its conventional form, and repeats of a term in ascending order. */
export function conventional(parts: readonly Part[], values: Float64Array): Float64Array {
  const result = values.slice();
  for (const term of new Set(parts.map((part) => part.term))) {
    const repeats = parts.filter((part) => part.term === term);
    const forms = repeats.map((part) => part.read(values)).map((own) => ({ ...own, ...term.conventional?.(own) }));
    const { order } = term;
    if (order) forms.sort((a, b) => a[order] - b[order]);
    repeats.forEach((part, i) => part.write(forms[i], result));
  }
  return result;
}
