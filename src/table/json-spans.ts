// Walks JSON text without building it, so that a large table is parsed a row at a time.
import { TableError } from './error.ts';

/** Where a value lies in the text, and its key if it is in an object. */
export interface Span {
  start: number;
  end: number;
  key?: string;
}

const [QUOTE, BACKSLASH, COMMA, SPACE] = [34, 92, 44, 32];
const BATCH = 2 ** 15;
const opens = (code: number): boolean => code === 91 || code === 123;
const closes = (code: number): boolean => code === 93 || code === 125;

export class JsonText {
  private readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  /** The outermost values: one, or one for each line of JSON Lines. */
  *values(): Generator<Span> {
    for (let start = this.skipBlanks(0); start < this.text.length;) {
      const end = this.endOf(start);
      yield { start, end };
      start = this.skipBlanks(end);
    }
  }

  /** The entries of a list or an object. */
  *entries(container: Span): Generator<Span> {
    const { text } = this;
    const isObject = this.isObject(container);
    let start = this.skipBlanks(container.start + 1);
    while (start < container.end - 1) {
      let key: string | undefined;
      if (isObject) {
        const end = this.endOf(start);
        const colon = this.skipBlanks(end);
        if (text[start] !== '"' || text[colon] !== ':') throw this.invalid(start);
        key = this.parse({ start, end }) as string;
        start = this.skipBlanks(colon + 1);
      }
      const end = this.endOf(start);
      yield { start, end, key };
      start = this.skipBlanks(end);
      if (start === container.end - 1) return;
      if (text[start] !== ',') throw this.invalid(start);
      start = this.skipBlanks(start + 1);
    }
  }

  first(container: Span): Span | undefined {
    return this.entries(container).next().value ?? undefined;
  }

  isList({ start }: Span): boolean {
    return this.text[start] === '[';
  }

  isObject({ start }: Span): boolean {
    return this.text[start] === '{';
  }

  parse({ start, end }: Span): unknown {
    const text = this.text.slice(start, end);
    // Python writes these bare.
    const strict = /NaN|Infinity/.test(text)
      ? text.replace(/"(?:[^"\\]|\\.){0,1000}"|(-?Infinity|NaN)/g, (all, bare?: string) => (bare ? `"${bare}"` : all))
      : text;
    try {
      return JSON.parse(strict);
    } catch {
      throw this.invalid(start);
    }
  }

  /** The values of some spans, parsed many at a time. */
  *parseAll(spans: Iterable<Span>): Generator<unknown[]> {
    let batch: Span[] = [];
    const flush = (): unknown[] => {
      const taken = batch;
      batch = [];
      try {
        return JSON.parse(`[${taken.map(({ start, end }) => this.text.slice(start, end)).join()}]`);
      } catch {
        return taken.map((span) => this.parse(span));
      }
    };
    for (const span of spans) if (batch.push(span) > 1 && span.end - batch[0].start > BATCH) yield flush();
    yield flush();
  }

  private skipBlanks(at: number): number {
    while (this.text.charCodeAt(at) <= SPACE) at++;
    return at;
  }

  private endOf(start: number): number {
    const { text } = this;
    const isWord = text.charCodeAt(start) !== QUOTE && !opens(text.charCodeAt(start));
    for (let at = start, depth = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (isWord) {
        if (code > SPACE && code !== COMMA && !closes(code)) continue;
        if (at === start) break;
        return at;
      }
      if (code === QUOTE) {
        while (++at < text.length && text.charCodeAt(at) !== QUOTE) if (text.charCodeAt(at) === BACKSLASH) at++;
      } else if (opens(code)) depth++;
      else if (closes(code)) depth--;
      if (depth === 0 && at < text.length) return at + 1;
    }
    throw this.invalid(start);
  }

  private invalid(at: number): TableError {
    let line = 1;
    for (let end = this.text.indexOf('\n'); end >= 0 && end < at; end = this.text.indexOf('\n', end + 1)) line++;
    return new TableError('format', `The file is not valid JSON: see line ${line}, character ${at + 1} of the file.`, {
      line,
    });
  }
}
