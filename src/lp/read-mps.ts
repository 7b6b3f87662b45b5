// Reads MPS format, free or fixed. HiGHS's own reader takes any word for a number, and names no line.
import { asLimit, ModelBuilder, type Column, type ModelFile, type Row } from './model-builder.ts';
import { INTEGER, SEMICONTINUOUS } from './program.ts';

const SECTIONS = ['NAME', 'OBJSENSE', 'OBJNAME', 'ROWS', 'COLUMNS', 'RHS', 'RANGES', 'BOUNDS', 'ENDATA'];
const UNSOLVABLE = /^(QUADOBJ|QMATRIX|QSECTION|QCMATRIX|CSECTION|SOS|SETS|INDICATORS|GENCONS|PWLOBJ)$/;
/** The six fields of fixed format, in which names may hold spaces. */
const FIXED_FIELDS = /^ (..) (.{8}) {2}(.{8}) {2}(.{12}) {3}(.{8}) {2}(.{12})\s*$/;

/** A row as it was declared. The objective and other free rows have no `row`. */
interface Declared {
  readonly type: string;
  readonly row: Row | undefined;
  /** The column of its latest entry. */
  column?: Column;
  RHS?: number;
  RANGES?: number;
  /** The line of its side. */
  line: number;
}

/** `what` names the file in errors. */
export function readMps(text: string, what: string): ModelFile {
  const free = new MpsReader(what, false);
  try {
    return free.read(text);
  } catch (freeError) {
    const fixed = new MpsReader(what, true);
    try {
      return fixed.read(text);
    } catch (fixedError) {
      // The reading that came further is the one that was meant.
      throw fixed.line > free.line ? fixedError : freeError;
    }
  }
}

class MpsReader {
  line = 0;
  private readonly model: ModelBuilder;
  private readonly isFixed: boolean;
  private readonly declared = new Map<string, Declared>();
  private section = '';
  private objective: string | undefined = undefined;
  private isInteger = false;
  /** Variables between integer markers, with the line of each. */
  private readonly marked = new Map<Column, number>();

  constructor(what: string, isFixed: boolean) {
    this.model = new ModelBuilder(what, 'MPS');
    this.isFixed = isFixed;
  }

  read(text: string): ModelFile {
    for (const [, content] of text.matchAll(/(?!$)([^\r\n]*)(?:\r\n?|\n|$)/g)) {
      this.line++;
      if (/^\*SENSE:Max/i.test(content)) this.model.warn(this.line, 'a comment sets no sense: write OBJSENSE MAX');
      if (content.startsWith('*') || content.trim() === '') continue;
      this.readLine(content);
    }
    if (this.section !== 'ENDATA') throw this.refusal('there is no ENDATA, so the file may have been cut short');
    if (this.objective !== undefined && this.declared.get(this.objective)?.type !== 'N') {
      throw this.refusal(`there has been no row "${this.objective}" of type N`);
    }
    for (const declared of this.declared.values()) this.setSides(declared);
    const binaries = [...this.marked].filter(([column]) => column.boundLine === 0);
    for (const [column] of binaries) column.upper = 1;
    if (binaries.length > 0) this.model.warn(binaries[0][1], 'integer variables with no bounds are taken to be 0 or 1');
    return this.model.finish(this.line);
  }

  private readLine(content: string): void {
    let fields = content.trim().split(/\s+/);
    const word = fields[0].toUpperCase();
    const isFlush = !/^\s/.test(content);
    if (UNSOLVABLE.test(word) && isFlush && fields.length <= 2) {
      throw this.refusal(`${word} holds ${word.startsWith('Q') ? 'quadratic terms' : 'what cannot be solved'}`);
    }
    const takesValue = word === 'NAME' ? this.section === '' : word.startsWith('OBJ') && fields.length === 2;
    if (SECTIONS.includes(word) && (fields.length === 1 || takesValue)) {
      this.section = word;
      if (fields.length === 1 || word === 'NAME') return;
      fields = fields.slice(1);
    } else if (this.isFixed && !this.section.startsWith('OBJ')) {
      const match = FIXED_FIELDS.exec(content.padEnd(61));
      if (!match) throw this.refusal('the fields are not in their columns');
      fields = match.slice(1).flatMap((field) => field.trim() || []);
    }
    switch (this.section) {
      case 'OBJSENSE':
        if (!/^(max|min)(imi[sz]e)?$/i.test(fields.join(' '))) throw this.refusal('expected MAX or MIN');
        this.model.sign = /^max/i.test(fields[0]) ? -1 : 1;
        return;
      case 'OBJNAME':
        this.objective = fields.join(' ');
        return;
      case 'ROWS':
        return this.readRow(fields);
      case 'COLUMNS':
        return this.readEntries(fields);
      case 'RHS':
      case 'RANGES':
        return this.readSides(fields, this.section);
      case 'BOUNDS':
        return this.readBound(fields);
      default:
        throw this.refusal(this.section === 'ENDATA' ? 'expected nothing after ENDATA' : 'expected ROWS');
    }
  }

  private readRow(fields: string[]): void {
    const [type, name] = [fields[0].toUpperCase(), fields[1]];
    if (fields.length !== 2 || !/^[NLGE]$/.test(type)) throw this.refusal('expected N, L, G or E, and a name');
    if (this.declared.has(name)) throw this.refusal(`there is a row "${name}" already`);
    if (type === 'N') this.objective ??= name;
    this.declared.set(name, { type, row: type === 'N' ? undefined : this.model.addRow(name), line: this.line });
  }

  private readEntries(fields: string[]): void {
    if (fields[1] === "'MARKER'") {
      if (!/^'INT(ORG|END)'$/.test(fields[2])) throw this.refusal("expected 'INTORG' or 'INTEND'");
      this.isInteger = fields[2] === "'INTORG'";
      return;
    }
    const column = this.model.column(fields[0]);
    if (this.isInteger) {
      column.kind = INTEGER;
      this.marked.set(column, this.line);
    }
    for (const [name, value] of this.readPairs(fields.slice(1))) {
      const declared = this.declared.get(name);
      if (!declared) throw this.refusal(`there is no row "${name}"`);
      if (declared.column === column) throw this.refusal(`"${fields[0]}" has an entry in row "${name}" already`);
      if (!Number.isFinite(value)) throw this.refusal('a coefficient must be finite');
      declared.column = column;
      if (name === this.objective) column.cost += value;
      declared.row?.indices.push(column.index);
      declared.row?.values.push(value);
    }
  }

  private readSides(fields: string[], section: 'RHS' | 'RANGES'): void {
    // The name of the set may be left out.
    for (const [name, value] of this.readPairs(fields.slice(fields.length % 2))) {
      const declared = this.declared.get(name);
      if (!declared) this.model.warn(this.line, `there is no row "${name}", so its ${section} entry is passed over`);
      else if (declared[section] !== undefined) throw this.refusal(`row "${name}" is in ${section} already`);
      else Object.assign(declared, { [section]: asLimit(value), line: this.line });
      if (name === this.objective && section === 'RHS') this.model.offset = -value;
    }
  }

  private setSides({ type, row, RHS: side = 0, RANGES: range, line }: Declared): void {
    if (!row) return;
    const width = Math.abs(range ?? (type === 'E' ? 0 : Infinity));
    const isUpper = type === 'L' || (type === 'E' && (range ?? 0) < 0);
    if (isUpper) [row.lower, row.upper] = [width < Infinity ? side - width : -Infinity, side];
    else [row.lower, row.upper] = [side, width < Infinity ? side + width : Infinity];
    this.model.checkRange(row.name, row, line);
  }

  private readBound([first, ...rest]: string[]): void {
    const type = first.toUpperCase();
    const needsValue = /^(UP|LO|FX|LI|UI|SC|SI)$/.test(type);
    if (!needsValue && !/^(FR|MI|PL|BV)$/.test(type)) throw this.refusal(`"${first}" is not a type of bound`);
    // The name of the set may be left out, and some programs write a value where none is needed.
    const hasValue = needsValue || rest.length === 3 || (rest.length === 2 && this.isColumnAndValue(rest));
    const value = hasValue ? asLimit(this.readNumber(rest.pop() ?? '')) : NaN;
    if (rest.length < 1 || rest.length > 2) throw this.refusal('expected a type of bound, a set, a column and a value');
    const column = this.model.knownColumn(rest[rest.length - 1], this.line);
    column.boundLine = this.line;
    if (/LO|LI|FX/.test(type)) column.lower = value;
    if (/UP|UI|FX|SC|SI/.test(type)) column.upper = value;
    if (/FR|MI/.test(type)) column.lower = -Infinity;
    if (/FR|PL/.test(type)) column.upper = Infinity;
    if (type === 'BV') [column.lower, column.upper] = [0, 1];
    if (/BV|LI|UI|SI/.test(type)) column.kind |= INTEGER;
    if (/SC|SI/.test(type)) column.kind |= SEMICONTINUOUS;
  }

  private isColumnAndValue([first, second]: string[]): boolean {
    return this.model.columns.has(first) && !this.model.columns.has(second);
  }

  private readPairs(fields: string[]): [string, number][] {
    if (fields.length !== 2 && fields.length !== 4) throw this.refusal('expected one or two rows, each with a number');
    const first: [string, number] = [fields[0], this.readNumber(fields[1])];
    return fields.length === 2 ? [first] : [first, [fields[2], this.readNumber(fields[3])]];
  }

  private readNumber(text: string): number {
    if (/^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i.test(text)) return Number(text.replace(/d/i, 'e'));
    if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
    throw this.refusal(`expected a number, but found ${JSON.stringify(text.slice(0, 40))}`);
  }

  private refusal(fault: string): RangeError {
    return this.model.refusal(this.line, fault);
  }
}
