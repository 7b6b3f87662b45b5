import type { ReplaceableConstants } from '../core/symbolic.ts';
import { ADD, CHAIN, DIVIDE, MULTIPLY, NEGATE, POWER, SELECT, SQRT, SUBTRACT } from '../kernels/opcodes.ts';
import { operate } from '../kernels/operations.ts';

/** An index into a graph. A node comes after its operands, so ascending order is an order of evaluation. */
export type Node = number;

export const ZERO: Node = 0;
export const ONE: Node = 1;

const CONSTANT = -1;
const INPUT = -2;

/** Whole powers up to this become products. */
const MAX_PRODUCT_POWER = 8;

/** Expressions in which equal parts are one node, and whatever is constant has been worked out. */
export class Graph {
  /** Set if constants can be replaced. Those that are numbers are then leaves, each with its name here. */
  readonly replaceable: ReplaceableConstants | undefined;
  readonly parameters = new Map<Node, string>();
  /** Four entries a node: its operation and its operands, `ZERO` for those it does not take. */
  private entries = new Int32Array(4 * 64);
  /** A hash table of the operations, with linear probing; 0 marks a free slot. */
  private table = new Int32Array(2 * 64);
  private readonly constants = new Map<number | '-0', Node>();
  /** The value of each node that is constant. */
  private readonly values: number[] = [];
  private readonly extras: Node[] = [];
  /** For `reach`, which leaves it all zero. */
  private marks = new Uint8Array(0);

  constructor(replaceable?: ReplaceableConstants) {
    this.replaceable = replaceable;
    this.constant(0);
    this.constant(1);
  }

  get size(): number {
    return this.values.length;
  }

  operation(node: Node): number {
    return this.entries[4 * node];
  }

  /** Operand 0, 1 or 2. */
  operand(node: Node, index: number): Node {
    return this.entries[4 * node + 1 + index];
  }

  isLeaf(node: Node): boolean {
    return this.operation(node) < 0;
  }

  /** The value of a node that is constant. */
  constantValue(node: Node): number | undefined {
    return this.operation(node) === CONSTANT ? this.values[node] : undefined;
  }

  constant(value: number): Node {
    const key = Object.is(value, -0) ? '-0' : value;
    let node = this.constants.get(key);
    if (node === undefined) {
      node = this.append(CONSTANT, ZERO, ZERO, ZERO);
      this.constants.set(key, node);
      this.values[node] = value;
    }
    return node;
  }

  /** A constant that has a name. */
  named(name: string, value: number): Node {
    if (!this.replaceable?.values.has(name)) return this.constant(value);
    for (const [node, known] of this.parameters) if (known === name) return node;
    const node = this.input();
    this.parameters.set(node, name);
    return node;
  }

  /** A new unknown. */
  input(): Node {
    return this.append(INPUT, ZERO, ZERO, ZERO);
  }

  /** An unknown that no name stands for, such as a weight. Tapes share these, so that compiling again adds no nodes. */
  extraInput(index: number): Node {
    return (this.extras[index] ??= this.input());
  }

  /** The node for an operation. */
  apply(operation: number, a: Node, b = ZERO, c = ZERO): Node {
    const x = this.constantValue(a);
    const y = this.constantValue(b);
    const z = this.constantValue(c);
    if (x !== undefined && y !== undefined && z !== undefined) return this.constant(operate(operation, x, y, z));
    switch (operation) {
      case ADD:
        if (x === 0 || y === 0) return x === 0 ? b : a;
        return this.intern(ADD, Math.min(a, b), Math.max(a, b), ZERO);
      case SUBTRACT:
        return y === 0 ? a : this.intern(SUBTRACT, a, b, ZERO);
      case CHAIN:
        if (x === 0 || y === 0) return ZERO;
        return this.product(Number.isFinite(x ?? y) ? MULTIPLY : CHAIN, a, b);
      case MULTIPLY:
        return this.product(MULTIPLY, a, b);
      case DIVIDE:
        // Dividing by a power of two is multiplying by its reciprocal, to the last bit.
        if (y !== undefined && isPowerOfTwo(y)) return this.product(MULTIPLY, a, this.constant(1 / y));
        break;
      case NEGATE:
        if (this.operation(a) === NEGATE) return this.operand(a, 0);
        break;
      case SELECT:
        if (x !== undefined || b === c) return x === 0 ? c : b;
        break;
      case POWER:
        if (y === 0.5) return this.apply(SQRT, a);
        if (y !== undefined && Number.isInteger(y) && Math.abs(y) <= MAX_PRODUCT_POWER) return this.wholePower(a, y);
    }
    return this.intern(operation, a, b, c);
  }

  /** Every node that the roots depend on, themselves included, in an order of evaluation. */
  reach(roots: readonly Node[]): Int32Array {
    if (this.marks.length < this.size) this.marks = new Uint8Array(2 * this.size);
    const { marks } = this;
    const found: Node[] = [];
    const visit = (node: Node) => {
      if (marks[node] === 0) found.push(node);
      marks[node] = 1;
    };
    roots.forEach(visit);
    for (let k = 0; k < found.length; k++) for (let i = 0; i < 3; i++) visit(this.operand(found[k], i));
    for (const node of found) marks[node] = 0;
    return new Int32Array(found).sort();
  }

  /** A table, by node, of where each of these nodes stands in the list; −1 for all others. */
  indexBy(nodes: readonly Node[]): Int32Array {
    const indices = new Int32Array(this.size).fill(-1);
    nodes.forEach((node, index) => (indices[node] = index));
    return indices;
  }

  private product(operation: number, a: Node, b: Node): Node {
    if (a === ONE || b === ONE) return a === ONE ? b : a;
    if (this.constantValue(a) === -1) return this.apply(NEGATE, b);
    if (this.constantValue(b) === -1) return this.apply(NEGATE, a);
    return this.intern(operation, Math.min(a, b), Math.max(a, b), ZERO);
  }

  private wholePower(base: Node, exponent: number): Node {
    if (exponent < 0) return this.apply(DIVIDE, ONE, this.wholePower(base, -exponent));
    if (exponent === 0) return ONE;
    const root = this.wholePower(base, exponent >> 1);
    const square = this.apply(MULTIPLY, root, root);
    return exponent % 2 === 0 ? square : this.apply(MULTIPLY, square, base);
  }

  private intern(operation: number, a: Node, b: Node, c: Node): Node {
    const known = this.table[this.slotOf(operation, a, b, c)];
    if (known !== 0) return known;
    const node = this.append(operation, a, b, c);
    this.table[this.slotOf(operation, a, b, c)] = node;
    return node;
  }

  /** The slot of the table that holds this operation, or else the free one where it belongs. */
  private slotOf(operation: number, a: Node, b: Node, c: Node): number {
    const { entries, table } = this;
    for (let slot = mix(mix(mix(mix(0, operation), a), b), c); ; slot++) {
      slot &= table.length - 1;
      const at = 4 * table[slot];
      if (at === 0) return slot;
      if (entries[at] === operation && entries[at + 1] === a && entries[at + 2] === b && entries[at + 3] === c)
        return slot;
    }
  }

  private append(operation: number, a: Node, b: Node, c: Node): Node {
    const at = 4 * this.size;
    if (at === this.entries.length) this.grow();
    this.entries[at] = operation;
    this.entries[at + 1] = a;
    this.entries[at + 2] = b;
    this.entries[at + 3] = c;
    return this.values.push(NaN) - 1;
  }

  private grow(): void {
    const old = this.entries;
    this.entries = new Int32Array(2 * old.length);
    this.entries.set(old);
    this.table = new Int32Array(2 * this.table.length);
    for (let node = 0, at = 0; node < this.size; node++, at += 4) {
      if (!this.isLeaf(node)) this.table[this.slotOf(old[at], old[at + 1], old[at + 2], old[at + 3])] = node;
    }
  }
}

function mix(hash: number, value: number): number {
  const product = Math.imul(hash + value, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function isPowerOfTwo(value: number): boolean {
  const exponent = Math.round(Math.log2(value));
  return Math.abs(exponent) <= 30 && value === 2 ** exponent;
}
