// The words of a file in CPLEX LP format.

export interface Token {
  readonly kind: 'number' | 'name' | 'sign' | 'relation' | 'colon' | 'other' | 'end';
  readonly text: string;
  readonly line: number;
  readonly startsLine: boolean;
}

const KINDS = ['number', 'name', 'sign', 'relation', 'colon', 'other'] as const;
/** A line break, a comment, or a group for each of `KINDS`. */
const PATTERN = new RegExp(
  [
    /\r\n?|\n|\\\*[^\\]*?\*\\|\\.*|\/\*[^]*?\*\//,
    /((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)/,
    /((?:subject[ \t]+to|such[ \t]+that|semi-continuous)\b|[\p{L}_!"#$%&()?@'`{}|~][\p{L}\p{N}_!"#$%&()?@'`{}|~/,.;[\]]*)/u,
    /([+-])/,
    /([<>]=?|=[<>=]?)/,
    /(:)/,
    /(\S)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'giu',
);

export class Tokens {
  private readonly matches: Iterator<RegExpMatchArray, undefined>;
  private readonly ahead: Token[] = [];
  private line = 1;
  private lastLine = 0;

  constructor(text: string) {
    this.matches = text.matchAll(PATTERN);
  }

  peek(distance = 0): Token {
    while (this.ahead.length <= distance) this.ahead.push(this.scan());
    return this.ahead[distance];
  }

  take(): Token {
    return this.ahead.shift() ?? this.scan();
  }

  private scan(): Token {
    for (let match; (match = this.matches.next().value);) {
      const text = match[0];
      const kind = KINDS[match.indexOf(text, 1) - 1];
      if (kind) {
        const startsLine = this.line > this.lastLine;
        return { kind, text, line: (this.lastLine = this.line), startsLine };
      }
      this.line += text.match(/\r\n?|\n/g)?.length ?? 0;
    }
    return { kind: 'end', text: '', line: this.lastLine || 1, startsLine: true };
  }
}
