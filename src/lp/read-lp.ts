// Reads CPLEX LP format. HiGHS's own reader drops or misreads what it does not expect, and names no line.
import { Tokens, type Token } from './lp-tokens.ts';
import { asLimit, ModelBuilder, type Column, type ModelFile, type Row } from './model-builder.ts';
import { INTEGER, SEMICONTINUOUS } from './program.ts';

const HEADINGS = {
  constraints: /^(subject\s+to|such\s+that|st\.?|s\.t\.?)$/i,
  bounds: /^bounds?$/i,
  general: /^(gen|generals?|integers?)$/i,
  binary: /^(bin|binary|binaries)$/i,
  semicontinuous: /^(semis?|semi-continuous)$/i,
  sos: /^sos$/i,
  end: /^end$/i,
};
type Section = keyof typeof HEADINGS | 'objective';
const SECTIONS = Object.keys(HEADINGS) as (keyof typeof HEADINGS)[];
const ANY_HEADING = new RegExp(SECTIONS.map((section) => HEADINGS[section].source).join('|'), 'i');

/** `what` names the file in errors. */
export function readLp(text: string, what: string): ModelFile {
  return new LpReader(text, what).read();
}

class LpReader {
  private readonly tokens: Tokens;
  private readonly model: ModelBuilder;
  private section: Section = 'objective';

  constructor(text: string, what: string) {
    this.tokens = new Tokens(text);
    this.model = new ModelBuilder(what, 'LP');
  }

  read(): ModelFile {
    const { tokens, model } = this;
    this.readObjective();
    while (tokens.peek().kind !== 'end') {
      if (this.section === 'end') throw this.unexpected('nothing after End');
      const heading = this.heading();
      if (heading) {
        this.section = heading;
        tokens.take();
        if (tokens.peek().kind === 'colon') tokens.take();
      } else if (this.section === 'objective') throw this.unexpected('+, - or Subject To');
      else if (this.section === 'constraints') this.readConstraint();
      else if (this.section === 'bounds') this.readBound();
      else if (this.section === 'sos') throw model.refusal(tokens.peek().line, 'special ordered sets cannot be solved');
      else this.readKind();
    }
    const { line } = tokens.peek();
    if (this.section !== 'end') model.warn(line, 'there is no End, so the file may have been cut short');
    return model.finish(line);
  }

  /** The section that the next word opens. Variables and rows may have such names too. */
  private heading(): Section | undefined {
    const { tokens } = this;
    const { text, startsLine } = tokens.peek();
    if (!ANY_HEADING.test(text)) return undefined;
    const section = SECTIONS.find((name) => HEADINGS[name].test(text));
    if (this.model.columns.has(text) && !(startsLine && tokens.peek(1).startsLine)) return undefined;
    // Only constraints and bounds can begin with a sign.
    const { kind, startsLine: isAlone } = tokens.peek(1);
    const isOperand = kind === 'relation' || (kind === 'sign' && section !== 'constraints' && section !== 'bounds');
    if (isOperand && !isAlone) return undefined;
    const isRowName = this.section === 'constraints' && this.isLabel() && !tokens.peek(2).startsLine;
    return isRowName ? undefined : section;
  }

  private isLabel(): boolean {
    return ['name', 'number'].includes(this.tokens.peek().kind) && this.tokens.peek(1).kind === 'colon';
  }

  private readLabel(): string | undefined {
    if (!this.isLabel() || this.heading()) return undefined;
    const { text } = this.tokens.take();
    this.tokens.take();
    return text;
  }

  private readObjective(): void {
    const { tokens, model } = this;
    const sense = /^(?:(max)|min)(?:imi[sz]e|imum)?$/i.exec(tokens.peek().text);
    if (!sense) throw this.unexpected('Minimize or Maximize');
    model.sign = sense[1] ? -1 : 1;
    tokens.take();
    if (tokens.peek().kind === 'colon') tokens.take();
    this.readLabel();
    this.readSum(
      (column, factor) => (column.cost += factor),
      (constant) => (model.offset += constant),
    );
  }

  private readConstraint(): void {
    const { tokens, model } = this;
    const row = model.addRow(this.readLabel() ?? `row ${model.rows.length}`);
    const hasLeftSide = this.readLeftSide(row);
    this.readSum(
      ({ index }, factor) => {
        row.indices.push(index);
        row.values.push(factor);
      },
      (constant, line) => {
        if (constant !== 0) throw model.refusal(line, 'move the constant to the right of the constraint');
      },
    );
    const { line, kind } = tokens.peek();
    if (!hasLeftSide || kind === 'relation') this.readRightSide(row);
    const next = tokens.peek();
    if (!next.startsLine && !this.isLabel() && !this.heading()) {
      throw this.unexpected('one number on the right of the constraint, and all variables on the left');
    }
    model.checkRange(row.name, row, line);
  }

  private readBound(): void {
    const { tokens } = this;
    const given = { lower: NaN, upper: NaN };
    const hasLeftSide = this.readLeftSide(given);
    const { line } = tokens.peek();
    const column = this.readVariable();
    if (!hasLeftSide && /^free$/i.test(tokens.peek().text)) {
      tokens.take();
      [given.lower, given.upper] = [-Infinity, Infinity];
    } else if (!hasLeftSide || tokens.peek().kind === 'relation') this.readRightSide(given);
    if (!Number.isNaN(given.lower)) column.lower = given.lower;
    if (!Number.isNaN(given.upper)) column.upper = given.upper;
    column.boundLine = line;
    const next = tokens.peek();
    if (!next.startsLine && !this.heading()) throw this.unexpected('one bound on a line');
  }

  private readKind(): void {
    const { line } = this.tokens.peek();
    const column = this.readVariable();
    column.kind |= this.section === 'semicontinuous' ? SEMICONTINUOUS : INTEGER;
    if (this.section !== 'binary') return;
    [column.lower, column.upper, column.boundLine] = [Math.max(column.lower, 0), Math.min(column.upper, 1), line];
  }

  private readVariable(): Column {
    if (this.tokens.peek().kind !== 'name') throw this.unexpected('a variable');
    const { text, line } = this.tokens.take();
    return this.model.knownColumn(text, line);
  }

  /** Reads terms for as long as signs join them. */
  private readSum(
    onTerm: (column: Column, factor: number) => void,
    onConstant: (value: number, line: number) => void,
  ): void {
    const { tokens, model } = this;
    for (let isFirst = true; isFirst || tokens.peek().kind === 'sign'; isFirst = false) {
      if (isFirst && (this.heading() || ['relation', 'end'].includes(tokens.peek().kind))) return;
      let factor = this.readSigns();
      const number = tokens.peek().kind === 'number' ? tokens.take() : undefined;
      if (number) factor *= Number(number.text);
      const next = tokens.peek();
      if (next.text === '[') throw model.refusal(next.line, 'there is a quadratic term');
      if (!Number.isFinite(factor) || /^(nan|inf|infinity)$/i.test(next.text)) {
        throw model.refusal((number ?? next).line, 'a coefficient must be finite');
      }
      const isVariable = next.kind === 'name' && !this.isLabel() && !(next.startsLine && this.heading());
      if (isVariable && next.text.endsWith(';')) throw this.unexpected('no semicolon');
      if (isVariable) onTerm(model.column(tokens.take().text), factor);
      else if (number) onConstant(factor, number.line);
      else throw this.unexpected('a number or a variable');
    }
  }

  private readSigns(): number {
    let sign = 1;
    while (this.tokens.peek().kind === 'sign') if (this.tokens.take().text === '-') sign = -sign;
    return sign;
  }

  /** Reads the `2 <=` of `2 <= x`, if there is one. */
  private readLeftSide(range: Range): boolean {
    const { tokens } = this;
    const start = tokens.peek().kind === 'sign' ? 1 : 0;
    if (!isLimit(tokens.peek(start)) || tokens.peek(start + 1).kind !== 'relation') return false;
    const value = this.readLimit();
    const { text } = tokens.take();
    if (!text.includes('>')) range.lower = value;
    if (!text.includes('<')) range.upper = value;
    return true;
  }

  private readRightSide(range: Range): void {
    if (this.tokens.peek().kind !== 'relation') throw this.unexpected('<=, >= or =');
    const { text, line } = this.tokens.take();
    const value = this.readLimit();
    for (const [side, other] of [['lower', '<'] as const, ['upper', '>'] as const]) {
      if (text.includes(other)) continue;
      if (Number.isFinite(range[side]))
        throw this.model.refusal(line, 'the two relations of a range must point one way');
      range[side] = value;
    }
  }

  private readLimit(): number {
    const sign = this.readSigns();
    if (!isLimit(this.tokens.peek())) throw this.unexpected('a number, with all variables on the left');
    const { kind, text } = this.tokens.take();
    return sign * (kind === 'number' ? asLimit(Number(text)) : Infinity);
  }

  private unexpected(wanted: string): RangeError {
    const { kind, text, line } = this.tokens.peek();
    const found = kind === 'end' ? 'the end of the file' : JSON.stringify(text.slice(0, 40));
    return this.model.refusal(line, `expected ${wanted}, but found ${found}`);
  }
}

type Range = Pick<Row, 'lower' | 'upper'>;

function isLimit({ kind, text }: Token): boolean {
  return kind === 'number' || /^inf(inity)?$/i.test(text);
}
