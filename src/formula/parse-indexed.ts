// Reads sums, families and indices. Loops are read before the term that they govern, and run at once, so that every
// index and every entry of a constant is a column by the time the term is read.
import { isList, show } from '../core/replies.ts';
import { nearest } from '../core/suggest.ts';
import type { ReplaceableConstants } from '../core/symbolic.ts';
import { SELECT } from '../kernels/opcodes.ts';
import { excerpt } from './error.ts';
import { type Node, ZERO } from './graph.ts';
import { CONDITIONAL, Parser, type Statement } from './parse.ts';
import { addUp, indexFault, Scope } from './scope.ts';

/** The most terms in one sum or family. */
const MAX_TERMS = 10_000_000;
/** The most numbers in all the columns of a formula, or of a list. */
const MAX_NUMBERS = 100_000_000;
/** The most loops around one term. */
const MAX_LOOPS = 16;

/** What the texts of one formula share. */
export interface Context {
  constants: ReadonlyMap<string, unknown>;
  /** The value of a name that is a constant. */
  valueOf(name: string, builtIn: number | undefined): unknown;
  /** The free names so far, and whether each has an index. */
  names: Map<string, boolean>;
  numbers: number;
  replaceable: ReplaceableConstants | undefined;
}

/** Whether a text uses what only `IndexedParser` reads. None of this can occur in a plain formula. */
export function isIndexed(text: string): boolean {
  return /\[|\b(sum|len)\s*\(|\bfor\s+[\p{L}_]/u.test(text.replace(/`[^`]*`/g, '_'));
}

export class IndexedParser extends Parser {
  private scope: Scope;
  private readonly context: Context;
  /** True where no variable may stand. */
  private isInIndex = false;

  constructor(text: string, context: Context) {
    const scope = new Scope(text, context.replaceable);
    super(text, scope.graph, (name, position, builtIn) => this.named(name, position, builtIn));
    this.scope = scope;
    this.context = context;
  }

  family(): Statement & { scope: Scope } {
    const statement = this.looped(() => this.equation()) ?? this.equation();
    this.finish();
    return { ...statement, scope: this.scope };
  }

  protected override call(name: string, position: number): Node {
    if (name !== 'sum' && name !== 'len') return super.call(name, position);
    const { scanner, scope: outer } = this;
    const opening = scanner.start;
    this.advance();
    if (name === 'len') {
      const lengths = Float64Array.from(this.lists(), (list) => list.length);
      this.close(opening);
      return this.datum(`#${position}`, () => lengths);
    }
    const term =
      this.looped(() => this.expression(CONDITIONAL)) ??
      scanner.fail('A sum needs a loop, as in sum(x[i] for i in range(n)).', position);
    const { scope } = this;
    this.close(opening);
    this.enter(outer);
    if (!scope.isFixed(term)) return outer.leaf(`#${position}`, (node) => outer.sums.push({ node, scope, term }));
    const terms = scope.column(term);
    return this.derived(`#${position}`, scope.constantsIn([term]), (totals) => addUp(terms, scope.owners, totals));
  }

  /** An index may be out of range in the rows that do not take its branch. */
  protected override branch(condition: Node, holds: boolean, least: number): Node {
    const { scope, graph } = this;
    const { guard } = scope;
    if (scope.isFixed(condition)) {
      this.layOutBy(scope.constantsIn([condition]));
      scope.guard = graph.apply(SELECT, condition, holds ? guard : ZERO, holds ? ZERO : guard);
    }
    const node = this.expression(least);
    scope.guard = guard;
    return node;
  }

  /** If loops follow the term that begins here, enters them, reads the term, and moves past them. */
  private looped<Term>(read: () => Term): Term | undefined {
    const { scanner } = this;
    const first = scanner.start;
    const loops = this.findLoops();
    scanner.seek(loops ?? first);
    if (loops === undefined) return undefined;
    let owners: Int32Array = this.scope.owners.map((_, row) => row);
    while (this.acceptWord('for')) {
      owners = this.loop(owners);
      while (this.acceptWord('if')) {
        const [condition] = this.layoutColumns([this.index()]);
        owners = this.expand(owners, (row) => (condition[row] ? 1 : 0));
      }
    }
    const last = scanner.start;
    scanner.seek(first);
    const term = read();
    if (scanner.start !== loops) this.refuseToken();
    scanner.seek(last);
    return term;
  }

  /** The place of the next `for` within the current brackets. After an operator, it is an ordinary name. */
  private findLoops(): number | undefined {
    const { scanner } = this;
    for (let depth = 0, isAfterOperand = false; depth >= 0 && scanner.kind !== 'end'; scanner.advance()) {
      const { symbol } = scanner;
      if (depth === 0 && isAfterOperand && scanner.word === 'for') return scanner.start;
      const closes = symbol === ')' || symbol === ']';
      depth += symbol === '(' || symbol === '[' ? 1 : closes ? -1 : 0;
      isAfterOperand = closes || symbol === '';
    }
    return undefined;
  }

  /** Reads `i in range(…)` or `i in LIST`. */
  private loop(owners: Int32Array): Int32Array {
    const { scanner, scope } = this;
    const { token: name, start, kind } = scanner;
    this.advance();
    if (kind === 'symbol' || kind === 'number' || !this.acceptWord('in')) {
      scanner.fail('Write a loop as for i in range(n), or for i in LIST.', start);
    }
    if (scope.loops.has(name)) scanner.fail(`"${excerpt(name)}" already names a loop.`, start);
    if (scope.loops.size === MAX_LOOPS) scanner.fail(`Loops may nest at most ${MAX_LOOPS} deep.`, start);
    const position = scanner.start;
    const fail = (reason: string, row: number) => scanner.fail(`${reason}${scope.place(row)}.`, position);
    if (scanner.word !== 'range' || !/^\s*\(/.test(scanner.text.slice(scanner.end))) {
      this.layOutBy([scanner.token]);
      const lists = this.lists();
      const entry = (row: number, k: number) => {
        const value = lists[row][k];
        return Number.isFinite(value) ? (value as number) : fail(`Entry ${k} is ${show(value)}, not a number`, row);
      };
      return this.expand(owners, (row) => lists[row].length, name, entry);
    }
    this.advance();
    const opening = scanner.start;
    this.advance();
    const limits: Node[] = [];
    do limits.push(this.index());
    while (limits.length < 3 && this.accept(','));
    this.close(opening);
    if (limits.length === 1) limits.unshift(ZERO);
    const [from, to, step] = this.layoutColumns([...limits, this.graph.constant(1)]);
    const count = (row: number) => {
      const values = [from[row], to[row], step[row]];
      if (!values.every(Number.isInteger) || step[row] === 0) {
        fail(`range takes whole numbers and a step that is not 0, but has ${values.join(', ')}`, row);
      }
      return Math.max(0, Math.ceil((to[row] - from[row]) / step[row]));
    };
    return this.expand(owners, count, name, (row, k) => from[row] + k * step[row]);
  }

  /** Enters a scope in which each row is repeated `count` times, with a new loop name if one is given. */
  private expand(
    owners: Int32Array,
    count: (row: number) => number,
    name?: string,
    value?: (row: number, k: number) => number,
  ): Int32Array {
    const { scope } = this;
    const counts = scope.column(scope.guard).map((isTaken, row) => (isTaken ? count(row) : 0));
    const total = counts.reduce((sum, part) => sum + part, 0);
    if (total > MAX_TERMS) this.scanner.fail(`These loops have ${total} terms, but may have at most ${MAX_TERMS}.`);
    this.spend(total * (scope.loops.size + 2));
    const fill = <List extends Int32Array | Float64Array>(list: List, entry: (row: number, k: number) => number) => {
      for (let row = 0, at = 0; at < total; row++) for (let k = 0; k < counts[row]; k++) list[at++] = entry(row, k);
      return list;
    };
    const loops = new Map<string, Float64Array>();
    for (const [outer, column] of scope.loops)
      loops.set(
        outer,
        fill(new Float64Array(total), (row) => column[row]),
      );
    if (name && value) loops.set(name, fill(new Float64Array(total), value));
    this.enter(
      new Scope(
        scope.text,
        this.context.replaceable,
        fill(new Int32Array(total), (row) => owners[row]),
        loops,
      ),
    );
    return this.scope.owners;
  }

  /** The node for a name and the indices that follow it. */
  private named(name: string, position: number, builtIn: number | undefined): Node {
    const { scope, scanner, context } = this;
    const loop = scope.loops.get(name);
    const constant = loop ? undefined : context.valueOf(name, builtIn);
    const indices = this.indices();
    const key = `${indices.join()} ${scope.guard} ${name}`;
    if (loop && indices.length > 0) scanner.fail(`"${excerpt(name)}" names a loop, and takes no index.`, position);
    if (loop) return this.datum(key, () => loop);
    if (typeof constant === 'number' && indices.length === 0) return this.graph.named(name, constant);
    if (constant !== undefined) {
      const entry = this.lookUp(name, position, indices, Number.isFinite, 'a finite number', 0);
      return this.derived(key, [name, ...scope.constantsIn(indices)], (column) => {
        for (let row = 0; row < column.length; row++) column[row] = entry(row) as number;
      });
    }
    if (this.isInIndex) this.refuseName(name, position, 'Indices and loops cannot depend on variables');
    if (indices.length > 1) this.refuseName(name, position, 'A variable has one index');
    context.names.set(name, indices.length > 0);
    return scope.leaf(key, (node) => {
      this.spend(scope.rows);
      scope.references.push({ node, name, indices: this.layoutColumns(indices)[0], guard: scope.guard, position });
    });
  }

  /** Reads a constant that is a list in every row. */
  private lists(): ArrayLike<unknown>[] {
    const { token: name, start, kind } = this.scanner;
    if (kind !== 'name' && kind !== 'quoted') this.scanner.fail('Expected the name of a constant list.');
    if (!this.context.constants.has(name)) this.refuseName(name, start, 'A list must be among the constants');
    this.advance();
    const indices = this.indices();
    this.layOutBy(this.scope.constantsIn(indices));
    const entry = this.lookUp(name, start, indices, isList, 'a list', []);
    return Array.from(this.scope.owners, (_, row) => entry(row) as ArrayLike<unknown>);
  }

  /** Gives the entry of a constant in each row; `filler` where there is none in a branch that is not taken. */
  private lookUp(
    name: string,
    position: number,
    indices: readonly Node[],
    isRight: (entry: unknown) => boolean,
    expected: string,
    filler: unknown,
  ): (row: number) => unknown {
    const { scope } = this;
    const { guard } = scope;
    const constant = this.context.constants.get(name);
    const columns = this.indexColumns(indices);
    return (row) => {
      let entry = constant;
      let depth = 0;
      for (; depth < columns.length && isList(entry); depth++) {
        const next = entry[columns[depth][row]];
        if (next === undefined) break;
        entry = next;
      }
      if (depth === columns.length && isRight(entry)) return entry;
      if (!scope.column(guard)[row]) return filler;
      const path = columns.slice(0, depth).reduce((text, column) => `${text}[${column[row]}]`, excerpt(name));
      const reason =
        depth < columns.length && isList(entry)
          ? (indexFault(path, columns[depth][row], entry.length) ?? `${path}[${columns[depth][row]}] is missing`)
          : `${path} must be ${depth < columns.length ? 'a list' : expected}, but is ${show(entry)}`;
      return this.scanner.fail(`${reason}${scope.place(row)}.`, position);
    };
  }

  private indices(): Node[] {
    const indices: Node[] = [];
    while (this.accept('[')) {
      indices.push(this.index());
      if (!this.accept(']')) this.scanner.fail('Expected "]". Each index has its own brackets, as in a[i][j].');
    }
    return indices;
  }

  /** Reads an expression of constants and loop names. */
  private index(): Node {
    const { isInIndex } = this;
    this.isInIndex = true;
    const node = this.expression(CONDITIONAL);
    this.isInIndex = isInIndex;
    return node;
  }

  private indexColumns(nodes: readonly Node[]): Float64Array[] {
    this.spend(nodes.length * this.scope.rows);
    return nodes.map((node) => this.scope.column(node));
  }

  private datum(key: string, column: () => Float64Array): Node {
    return this.scope.leaf(key, (node) => {
      this.spend(this.scope.rows);
      this.scope.data.set(node, [column()]);
    });
  }

  /** A datum that is computed from the named constants. */
  private derived(key: string, names: readonly string[], fill: (column: Float64Array) => void): Node {
    const { scope } = this;
    const node = this.datum(key, () => {
      const column = new Float64Array(scope.rows);
      scope.derive(names, () => fill(column));
      return column;
    });
    scope.origins.set(node, names);
    return node;
  }

  /** The columns of indices that the rows, or the pattern of the derivatives, follow from. */
  private layoutColumns(nodes: readonly Node[]): Float64Array[] {
    this.layOutBy(this.scope.constantsIn(nodes));
    return this.indexColumns(nodes);
  }

  private layOutBy(names: readonly string[]): void {
    for (const name of names) this.context.replaceable?.structural.add(name);
  }

  private enter(scope: Scope): void {
    this.scope = scope;
    this.graph = scope.graph;
  }

  private spend(numbers: number): void {
    if ((this.context.numbers += numbers) > MAX_NUMBERS) {
      this.scanner.fail(`The indices and constants of all terms may come to at most ${MAX_NUMBERS} numbers.`);
    }
  }

  private refuseName(name: string, position: number, rule: string): never {
    const match = nearest(excerpt(name), [...this.scope.loops.keys(), ...this.context.constants.keys()]);
    const advice = match ? ` Did you mean "${match}"?` : '';
    return this.scanner.fail(`"${excerpt(name)}" is not a constant. ${rule}.${advice}`, position);
  }
}
