import { FormulaError } from './error.ts';

/** The most characters in a formula, or in a list of them. */
export const MAX_LENGTH = 4_000_000;

const SPACE = /\s*/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+\-−]?\d+)?/y;
const NAME = /[\p{L}_][\p{L}\p{M}\p{Nd}_₀-₉]{0,999}/uy;
const SYMBOL = /\*\*|\/\/|[<>=!]=|[-+*/%^()[\]<>=?:,−×·⋅÷≤≥≠]/y;

// prettier-ignore
const SPELLINGS: Readonly<Record<string, string>> = {
  '**': '^', '−': '-', '×': '*', '·': '*', '⋅': '*', '÷': '/', '≤': '<=', '≥': '>=', '≠': '!=',
};

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/[{}]/, 'Use round brackets.'],
  [/[⁰¹²³⁴-⁹⁻]/, 'Write a power with ^, as in x^2.'],
  [/\./, 'Write functions with no prefix, as in exp(x), and put a name with a dot between back-quotes.'],
  [/[&|]/, 'Write abs(x) for a magnitude, and join conditions with "and" and "or".'],
  [/√/, 'Write sqrt(x).'],
  [/~/, 'Write an equation with =.'],
];

/** Reads a text one token at a time. Its fields describe the current token. */
export class Scanner {
  readonly text: string;
  /** A quoted name is one written between back-quotes. */
  kind: 'number' | 'name' | 'quoted' | 'symbol' | 'end' = 'end';
  /** A name without its quotes, or a symbol or a number in its usual spelling. */
  token = '';
  start = 0;
  end = 0;

  constructor(text: string) {
    this.text = text;
    if (text.length > MAX_LENGTH) this.fail(`A formula may have at most ${MAX_LENGTH} characters.`, MAX_LENGTH);
    this.advance();
  }

  /** The current token if it is a symbol, and otherwise ''. */
  get symbol(): string {
    return this.kind === 'symbol' ? this.token : '';
  }

  /** The current token if it is a name without quotes, and otherwise ''. */
  get word(): string {
    return this.kind === 'name' ? this.token : '';
  }

  /** Moves to the token that starts at `position`. */
  seek(position: number): void {
    this.end = position;
    this.advance();
  }

  advance(): void {
    SPACE.lastIndex = this.end;
    SPACE.test(this.text);
    this.start = this.end = SPACE.lastIndex;
    if (this.start === this.text.length) [this.kind, this.token] = ['end', ''];
    else if (this.take(SYMBOL, 'symbol')) this.token = SPELLINGS[this.token] ?? this.token;
    else if (this.take(NUMBER, 'number')) this.token = this.token.replace('−', '-');
    else if (this.text[this.start] === '`') this.takeQuoted();
    else if (!this.take(NAME, 'name')) this.refuseCharacter();
  }

  fail(reason: string, position = this.start): never {
    throw new FormulaError(reason, this.text, position);
  }

  private take(pattern: RegExp, kind: Scanner['kind']): boolean {
    pattern.lastIndex = this.start;
    if (!pattern.test(this.text)) return false;
    this.kind = kind;
    this.end = pattern.lastIndex;
    this.token = this.text.slice(this.start, this.end);
    return true;
  }

  private takeQuoted(): void {
    const close = this.text.indexOf('`', this.start + 1);
    if (close < 0) this.fail('This back-quote is never closed. Add a ` after the name.');
    if (close === this.start + 1) this.fail('Put a name between the back-quotes.');
    this.kind = 'quoted';
    this.token = this.text.slice(this.start + 1, close);
    this.end = close + 1;
  }

  private refuseCharacter(): never {
    const [character] = this.text.slice(this.start, this.start + 2);
    const advice = ADVICE.find(([pattern]) => pattern.test(character))?.[1];
    this.fail(
      `Unexpected ${JSON.stringify(character)}. ${advice ?? 'If it is part of a name, put the name between back-quotes.'}`,
    );
  }
}
