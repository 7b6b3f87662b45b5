// From text to graph, by precedence climbing: a run of terms is a loop, and only nesting uses the call stack.
import { nearest } from '../core/suggest.ts';
import { ADD, AT_MOST, DIVIDE, EQUAL, LESS, MULTIPLY, NEGATE, POWER, SELECT, SUBTRACT } from '../kernels/opcodes.ts';
import { excerpt } from './error.ts';
import { functions, libraryCode, voigt } from './functions.ts';
import { type Graph, type Node, ONE, ZERO } from './graph.ts';
import { Scanner } from './scanner.ts';

/** How deeply brackets, signs, powers and conditions may nest. */
const MAX_NESTING = 500;

export const CONDITIONAL = 1;
const OR = 2;
const AND = 3;
const COMPARISON = 4;
const SUM = 5;
const PRODUCT = 6;
const EXPONENT = 7;

// prettier-ignore
const PRECEDENCE: Readonly<Record<string, number | undefined>> = {
  '?': CONDITIONAL,
  '<': COMPARISON, '<=': COMPARISON, '>': COMPARISON, '>=': COMPARISON, '==': COMPARISON, '!=': COMPARISON,
  '+': SUM, '-': SUM, '*': PRODUCT, '/': PRODUCT, '//': PRODUCT, '%': PRODUCT, '^': EXPONENT,
};

// prettier-ignore
const OPERATIONS: Readonly<Record<string, number>> = {
  '<': LESS, '<=': AT_MOST, '==': EQUAL, '+': ADD, '-': SUBTRACT, '*': MULTIPLY, '/': DIVIDE, '^': POWER,
};

/** Gives the node for a name. `builtIn` is the value that it has unless users have claimed the name. */
export type Resolve = (name: string, position: number, builtIn: number | undefined) => Node;

/** What one text says. */
export interface Statement {
  /** Its value. That of an equation is its left side minus its right. */
  node: Node;
  /** Its `=`, or else the comparison that it is, outside all brackets. */
  relation: string | undefined;
  /** The left side of the relation minus its right. */
  difference: Node;
}

/** Adds a text with no loops or indices to the graph. */
export function parse(text: string, graph: Graph, resolve: Resolve): Statement {
  const parser = new Parser(text, graph, resolve);
  const statement = parser.equation();
  parser.finish();
  return statement;
}

export class Parser {
  protected readonly scanner: Scanner;
  protected graph: Graph;
  private readonly resolve: Resolve;
  /** The last operation that was read outside all brackets. */
  private outermost: [symbol: string, left: Node, right: Node] | undefined;
  private depth = 0;
  /** The token before the current one, as it was written. */
  private previous = '';

  constructor(text: string, graph: Graph, resolve: Resolve) {
    this.scanner = new Scanner(text);
    this.graph = graph;
    this.resolve = resolve;
  }

  equation(): Statement {
    this.outermost = undefined;
    const node = this.expression(CONDITIONAL);
    const [relation, left, right] = this.accept('=')
      ? ['=', node, this.expression(CONDITIONAL)]
      : (this.outermost ?? (['', ZERO, ZERO] as const));
    if (relation !== '=' && PRECEDENCE[relation] !== COMPARISON) return { node, relation: undefined, difference: node };
    const difference = this.graph.apply(SUBTRACT, left, right);
    return { node: relation === '=' ? difference : node, relation, difference };
  }

  finish(): void {
    if (this.scanner.kind !== 'end') this.refuseToken();
  }

  /** Reads on while operators bind at least as tightly as `least`. */
  protected expression(least: number): Node {
    const { scanner } = this;
    if (this.depth++ > MAX_NESTING) scanner.fail(`A formula may nest at most ${MAX_NESTING} levels deep.`);
    let left = this.operand();
    for (let last = 0; ;) {
      const { symbol, word } = scanner;
      const precedence = word === 'or' ? OR : word === 'and' ? AND : (PRECEDENCE[symbol] ?? 0);
      if (precedence < least) break;
      if (precedence === COMPARISON && last === COMPARISON) {
        scanner.fail('Comparisons do not chain. For a < x < b, write (a < x)*(x < b), or two constraints.');
      }
      last = precedence;
      this.advance();
      const right = precedence < COMPARISON ? ZERO : this.expression(Math.min(precedence + 1, EXPONENT));
      if (this.depth === 1) this.outermost = [symbol, left, right];
      if (symbol === '?') left = this.branches(left);
      else left = word ? this.join(precedence, left) : this.combine(symbol, left, right);
    }
    this.depth--;
    return left;
  }

  /** Reads what counts only where the condition holds, or only where it does not. */
  protected branch(_condition: Node, _holds: boolean, least: number): Node {
    return this.expression(least);
  }

  /** Reads the right side of `and` or `or`. */
  private join(precedence: number, left: Node): Node {
    const { graph } = this;
    const right = graph.apply(SELECT, this.branch(left, precedence === AND, precedence + 1), ONE, ZERO);
    return precedence === AND ? graph.apply(SELECT, left, right, ZERO) : graph.apply(SELECT, left, ONE, right);
  }

  private combine(symbol: string, left: Node, right: Node): Node {
    if (symbol === '!=') return this.graph.apply(SUBTRACT, ONE, this.combine('==', left, right));
    if (symbol === '//') return this.graph.apply(libraryCode('floor'), this.combine('/', left, right));
    if (symbol === '%') return this.combine('-', left, this.combine('*', right, this.combine('//', left, right)));
    if (symbol[0] === '>') return this.combine(symbol.replace('>', '<'), right, left);
    return this.graph.apply(OPERATIONS[symbol], left, right);
  }

  private branches(condition: Node): Node {
    const chosen = this.branch(condition, true, CONDITIONAL);
    if (!this.accept(':')) {
      if (this.scanner.kind !== 'end' && this.scanner.symbol !== ')') this.refuseToken();
      this.scanner.fail('Expected ":". Write condition ? value : otherwise.');
    }
    return this.graph.apply(SELECT, condition, chosen, this.branch(condition, false, CONDITIONAL));
  }

  private operand(): Node {
    const { scanner, graph } = this;
    const { kind, token, start } = scanner;
    if (this.accept('-')) return graph.apply(NEGATE, this.expression(EXPONENT));
    if (this.accept('+')) return this.expression(EXPONENT);
    if (this.accept('(')) {
      const inner = this.expression(CONDITIONAL);
      this.close(start);
      return inner;
    }
    if (kind === 'end' || kind === 'symbol') this.refuseGap();
    this.advance();
    if (kind === 'number') {
      if (Number(token) === Infinity) scanner.fail('This number is too large: the largest is about 1.8e308.', start);
      return graph.constant(Number(token));
    }
    if (kind === 'name' && scanner.symbol === '(') return this.call(token, start);
    return this.resolve(token, start, kind === 'name' && (token === 'pi' || token === 'π') ? Math.PI : undefined);
  }

  protected call(name: string, position: number): Node {
    const { operation, arity } = functions.get(name) ?? this.refuseFunction(name, position);
    const opening = this.scanner.start;
    this.advance();
    const operands: Node[] = [];
    if (this.scanner.symbol !== ')') {
      do operands.push(this.expression(CONDITIONAL));
      while (this.accept(','));
    }
    this.close(opening);
    if (arity === 'two or more' ? operands.length < 2 : operands.length !== arity) {
      const advice = name === 'log' && operands.length === 2 ? ' For a base b, write log(x)/log(b).' : '';
      const expected = arity === 1 ? '1 argument' : `${arity} arguments`;
      this.scanner.fail(`${name} takes ${expected}, but has ${operands.length}.${advice}`, position);
    }
    if (name === 'voigt') return voigt(this.graph, operands);
    if (arity === 1) return this.graph.apply(operation, operands[0]);
    return operands.reduce((left, right) => this.graph.apply(operation, left, right));
  }

  protected close(opening: number): void {
    if (this.accept(')')) return;
    if (this.scanner.kind === 'end') this.scanner.fail('This bracket is never closed. Add a ")".', opening);
    this.refuseToken();
  }

  protected accept(symbol: string): boolean {
    if (this.scanner.symbol !== symbol) return false;
    this.advance();
    return true;
  }

  protected acceptWord(word: string): boolean {
    if (this.scanner.word !== word) return false;
    this.advance();
    return true;
  }

  protected advance(): void {
    this.previous = this.scanner.text.slice(this.scanner.start, this.scanner.end);
    this.scanner.advance();
  }

  /** Fails where an operand should begin. */
  private refuseGap(): never {
    const { kind, token } = this.scanner;
    if (token === '[') this.refuseToken();
    if (this.previous === '' && kind === 'end') return this.scanner.fail('The formula is empty.');
    const place = this.previous === '' ? `before "${token}"` : `after "${this.previous}"`;
    return this.scanner.fail(`Expected a number, a name or "(" ${place}.`);
  }

  /** Fails at a token that cannot follow a whole operand. */
  protected refuseToken(): never {
    const scanner: Scanner = this.scanner;
    const { symbol } = scanner;
    if (symbol === ')') scanner.fail('This bracket closes nothing. Remove it, or add a "(" before it.');
    if (symbol === '[' || symbol === ']') scanner.fail('Use round brackets. Square ones hold the index of an array.');
    if (scanner.word === 'if') scanner.fail('Write condition ? value : otherwise. An "if" follows a loop.');
    if (scanner.word === 'for') scanner.fail('A loop ends a sum(…), or the whole formula.');
    if (symbol === '=') scanner.fail('A formula may have one "=", outside all brackets. To compare, write "==".');
    if (symbol === ',') scanner.fail('A comma belongs only between arguments. Write decimals with a point, as in 1.5.');
    if (symbol === ':') scanner.fail('This ":" has no "?". Write condition ? value : otherwise.');
    const before = excerpt(this.previous);
    const after = excerpt(scanner.text.slice(scanner.start, scanner.end)).replace(/\s/g, ' ');
    const mend = functions.has(before) ? `${before}(${after})` : `${before.replace(/\s/g, ' ')}*${after}`;
    scanner.fail(`Expected an operator before "${after}". Did you mean "${mend}"?`);
  }

  private refuseFunction(name: string, position: number): never {
    // A short name, such as a in a(x + 1), is near many functions but far more likely a factor.
    const match = name.length > 2 || functions.has(name.toLowerCase()) ? nearest(name, functions.keys()) : undefined;
    const advice = match ? `Did you mean "${match}"?` : `To multiply, write "${excerpt(name)}*(".`;
    return this.scanner.fail(`Unknown function "${excerpt(name)}". ${advice}`, position);
  }
}
