// A sum or a family is never unrolled. As in ExaModels (Shin, Pacaud and Anitescu, 2024), it is one small graph, its
// element, and a table with a row for each term.
import type { ReplaceableConstants } from '../core/symbolic.ts';
import { copyRange } from '../kernels/block-kernels.ts';
import { fastestKernels } from '../kernels/simd.ts';
import { Graph, type Node, ONE } from './graph.ts';
import { RowTape } from './row-tape.ts';

/** Where a leaf gets its value in row r: `values[r]`, or `values[positions[r]]`. */
export type Feed = readonly [values: Float64Array, positions?: Int32Array];

/** A use of a variable. */
export interface Reference {
  node: Node;
  name: string;
  /** Its index in each row, if it is an array. */
  indices: Float64Array | undefined;
  /** Not zero in the rows in which it counts. */
  guard: Node;
  /** Where it stands in the text. */
  position: number;
}

const NO_CONSTANTS: readonly number[] = [];

/** The inside of some loops, or of none. */
export class Scope {
  readonly graph: Graph;
  readonly text: string;
  /** For each row, ascending, the row of the enclosing scope to whose sum it belongs. */
  readonly owners: Int32Array;
  /** The value of each loop name in each row. */
  readonly loops: ReadonlyMap<string, Float64Array>;
  /** The leaves that do not depend on the variables. */
  readonly data = new Map<Node, Feed>();
  /** Of those, the ones that were computed from constants that can be replaced, with the names of these. */
  readonly origins = new Map<Node, readonly string[]>();
  readonly references: Reference[] = [];
  /** The sums that depend on the variables: each is a leaf here, and a term in a scope of its own. */
  readonly sums: { node: Node; scope: Scope; term: Node }[] = [];
  /** While a branch of `?:` is being read: not zero in the rows that take it. */
  guard = ONE;
  private readonly leaves = new Map<string, Node>();
  private readonly columns = new Map<Node, Float64Array>();

  constructor(
    text: string,
    replaceable?: ReplaceableConstants,
    owners: Int32Array = new Int32Array(1),
    loops = new Map<string, Float64Array>(),
  ) {
    this.graph = new Graph(replaceable);
    this.text = text;
    this.owners = owners;
    this.loops = loops;
  }

  get rows(): number {
    return this.owners.length;
  }

  /** The one leaf for this key. `define` is called when it is new. */
  leaf(key: string, define: (node: Node) => void): Node {
    let node = this.leaves.get(key);
    if (node === undefined) {
      this.leaves.set(key, (node = this.graph.input()));
      define(node);
    }
    return node;
  }

  /** True if no variable has a part in the node. */
  isFixed(node: Node): boolean {
    const { graph } = this;
    return graph
      .reach([node])
      .every(
        (part) =>
          !graph.isLeaf(part) ||
          this.data.has(part) ||
          graph.parameters.has(part) ||
          graph.constantValue(part) !== undefined,
      );
  }

  /** The constants that can be replaced, and have a part in some nodes. */
  constantsIn(nodes: readonly Node[]): string[] {
    const { graph, origins } = this;
    if (!graph.replaceable) return [];
    return [...graph.reach(nodes)].flatMap((part) => graph.parameters.get(part) ?? origins.get(part) ?? []);
  }

  /** Computes something from these constants now, and again whenever constants are replaced. */
  derive(names: readonly string[], compute: () => void): void {
    compute();
    if (names.length > 0) this.graph.replaceable?.updates.push(compute);
  }

  /** The value of a fixed node in each row. It is shared, and must not be written. */
  column(node: Node): Float64Array {
    let column = this.data.get(node)?.[0] ?? this.columns.get(node);
    if (!column) {
      this.columns.set(node, (column = new Float64Array(this.rows)));
      const value = this.graph.constantValue(node);
      if (value === undefined) this.derive(this.constantsIn([node]), this.compile(this.data, [node], [column]));
      else column.fill(value);
    }
    return column;
  }

  /** Gives a function that computes nodes for all the rows, block by block on the kernels, each into its column. */
  compile(feeds: ReadonlyMap<Node, Feed>, nodes: readonly Node[], columns: readonly Float64Array[]): () => void {
    const { graph, rows } = this;
    const leaves = [...graph.reach(nodes)].filter((node) => feeds.has(node));
    const sources = leaves.map((leaf) => feeds.get(leaf) as Feed);
    const tape = new RowTape(graph, [], leaves, nodes);
    return () => {
      const kernels = fastestKernels();
      const memory = kernels.reserve(tape.size);
      tape.begin(kernels, memory, memory, 0, NO_CONSTANTS);
      for (let start = 0; start < rows && nodes.length > 0; start += tape.blockRows) {
        const count = Math.min(tape.blockRows, rows - start);
        for (let j = 0; j < sources.length; j++) tape.feed(memory, j, sources[j][0], start, count, sources[j][1]);
        tape.run(kernels, memory, count);
        for (let j = 0; j < columns.length; j++) copyRange(memory, j * tape.stride, count, columns[j], start);
      }
    };
  }

  /** The loops' values in a row, to follow a phrase: " at i = 3, j = 0". */
  place(row: number): string {
    const values = Array.from(this.loops, ([name, column]) => `${name} = ${column[row]}`);
    return values.length > 0 ? ` at ${values.join(', ')}` : '';
  }
}

/** Adds each run of terms with the same target into it, compensated: a million terms must not blur two close points. */
export function addUp(terms: Float64Array, targets: Int32Array, out: Float64Array): void {
  for (let row = 0; row < terms.length;) {
    const target = targets[row];
    let sum = terms[row++];
    let lost = 0;
    for (; row < terms.length && targets[row] === target; row++) {
      const next = sum + terms[row];
      const part = next - sum;
      lost += sum - (next - part) + (terms[row] - part);
      sum = next;
    }
    out[target] = lost ? sum + lost : sum;
  }
}

/** Why an index is not one of a list of this length, if it is not. */
export function indexFault(name: string, index: number, length: number): string | undefined {
  if (Number.isInteger(index) && index >= 0 && index < length) return undefined;
  return `${name} has length ${length}, and so no index ${index}`;
}
