// From text to graph, by precedence climbing: a run of terms is a loop, and only nesting uses the call stack.
import { nearest } from '../core/suggest.ts';
import { ADD, AT_MOST, DIVIDE, EQUAL, LESS, MULTIPLY, NEGATE, POWER, SELECT, SUBTRACT } from '../kernels/opcodes.ts';
import { excerpt } from './error.ts';
import { functions, voigt } from './functions.ts';
import { type Graph, type Node, ONE } from './graph.ts';
import { Scanner } from './scanner.ts';

/** How deeply brackets, signs, powers and conditions may nest. */
const MAX_NESTING = 500;

const CONDITIONAL = 1;
const COMPARISON = 2;
const SUM = 3;
const PRODUCT = 4;
const EXPONENT = 5;

// prettier-ignore
const PRECEDENCE: Readonly<Record<string, number | undefined>> = {
  '?': CONDITIONAL,
  '<': COMPARISON, '<=': COMPARISON, '>': COMPARISON, '>=': COMPARISON, '==': COMPARISON, '!=': COMPARISON,
  '+': SUM, '-': SUM, '*': PRODUCT, '/': PRODUCT, '^': EXPONENT,
};

// prettier-ignore
const OPERATIONS: Readonly<Record<string, number>> = {
  '<': LESS, '<=': AT_MOST, '==': EQUAL, '+': ADD, '-': SUBTRACT, '*': MULTIPLY, '/': DIVIDE, '^': POWER,
};

/** Gives the node for a name. `builtIn` is the value that it has unless users have claimed the name. */
export type Resolve = (name: string, position: number, builtIn: number | undefined) => Node;

/** Adds an expression to the graph. An equation is its left side minus its right. */
export function parse(text: string, graph: Graph, resolve: Resolve): Node {
  return new Parser(text, graph, resolve).equation();
}

class Parser {
  private readonly scanner: Scanner;
  private readonly graph: Graph;
  private readonly resolve: Resolve;
  private depth = 0;
  /** The token before the current one, as it was written. */
  private previous = '';

  constructor(text: string, graph: Graph, resolve: Resolve) {
    this.scanner = new Scanner(text);
    this.graph = graph;
    this.resolve = resolve;
  }

  equation(): Node {
    let node = this.expression(CONDITIONAL);
    if (this.accept('=')) node = this.graph.apply(SUBTRACT, node, this.expression(CONDITIONAL));
    if (this.scanner.kind !== 'end') this.refuseToken();
    return node;
  }

  /** Reads on while operators bind at least as tightly as `least`. */
  private expression(least: number): Node {
    const { scanner } = this;
    if (this.depth++ > MAX_NESTING) scanner.fail(`A formula may nest at most ${MAX_NESTING} levels deep.`);
    let left = this.operand();
    for (let last = 0; ;) {
      const { symbol } = scanner;
      const precedence = PRECEDENCE[symbol] ?? 0;
      if (precedence < least) break;
      if (precedence === COMPARISON && last === COMPARISON) {
        scanner.fail('Comparisons do not chain. For a < x < b, write (a < x)*(x < b).');
      }
      last = precedence;
      this.advance();
      if (symbol === '?') left = this.branches(left);
      else left = this.combine(symbol, left, this.expression(Math.min(precedence + 1, EXPONENT)));
    }
    this.depth--;
    return left;
  }

  private combine(symbol: string, left: Node, right: Node): Node {
    if (symbol === '!=') return this.graph.apply(SUBTRACT, ONE, this.combine('==', left, right));
    if (symbol[0] === '>') return this.combine(symbol.replace('>', '<'), right, left);
    return this.graph.apply(OPERATIONS[symbol], left, right);
  }

  private branches(condition: Node): Node {
    const chosen = this.expression(CONDITIONAL);
    if (!this.accept(':')) {
      if (this.scanner.kind !== 'end' && this.scanner.symbol !== ')') this.refuseToken();
      this.scanner.fail('Expected ":". Write condition ? value : otherwise.');
    }
    return this.graph.apply(SELECT, condition, chosen, this.expression(CONDITIONAL));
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

  private call(name: string, position: number): Node {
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

  private close(opening: number): void {
    if (this.accept(')')) return;
    if (this.scanner.kind === 'end') this.scanner.fail('This bracket is never closed. Add a ")".', opening);
    this.refuseToken();
  }

  private accept(symbol: string): boolean {
    if (this.scanner.symbol !== symbol) return false;
    this.advance();
    return true;
  }

  private advance(): void {
    this.previous = this.scanner.text.slice(this.scanner.start, this.scanner.end);
    this.scanner.advance();
  }

  /** Fails where an operand should begin. */
  private refuseGap(): never {
    const { kind, token } = this.scanner;
    if (this.previous === '' && kind === 'end') return this.scanner.fail('The formula is empty.');
    const place = this.previous === '' ? `before "${token}"` : `after "${this.previous}"`;
    return this.scanner.fail(`Expected a number, a name or "(" ${place}.`);
  }

  /** Fails at a token that cannot follow a whole operand. */
  private refuseToken(): never {
    const scanner: Scanner = this.scanner;
    const { symbol } = scanner;
    if (symbol === ')') scanner.fail('This bracket closes nothing. Remove it, or add a "(" before it.');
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
