// The term of a sum or a family, bound to a vector z that holds the variables, then the value of every sum, then the
// outputs. Its derivatives are taken by the entries of z that it reads.
import { CHAIN } from '../kernels/opcodes.ts';
import { gradientNodes, jacobianNodes } from './differentiate.ts';
import { type Node, ZERO } from './graph.ts';
import { checkEntries, type Entries } from './pattern.ts';
import { addUp, type Feed, type Scope } from './scope.ts';

/** The most nodes to visit in writing out the Hessian of one term. */
const HESSIAN_BUDGET = 5_000_000;

/** A leaf that depends on the variables, and where it lies in z in each row. */
export interface Operand {
  node: Node;
  positions: Int32Array;
  /** The element that adds up to it, if it is a sum. */
  source?: Element;
}

/** Some derivatives of an element, and the way to bring them up to date with z. */
export interface Derivatives {
  entries: Entries[];
  update(): void;
}

export class Element {
  /** Adds the terms up, into z. */
  readonly evaluate: () => void;
  readonly scope: Scope;
  readonly term: Node;
  readonly operands: readonly Operand[];
  readonly targets: Int32Array;
  private readonly feeds: Map<Node, Feed>;
  private readonly slopes: readonly Node[];

  /** Row r is added into `z[targets[r]]`. */
  constructor(scope: Scope, term: Node, operands: readonly Operand[], targets: Int32Array, z: Float64Array) {
    this.scope = scope;
    this.term = term;
    this.operands = operands;
    this.targets = targets;
    this.feeds = new Map(scope.data);
    for (const { node, positions } of operands) this.feeds.set(node, [z, positions]);
    this.slopes = gradientNodes(scope.graph, term, this.leaves());
    const { columns, update } = this.tabulate([term]);
    this.evaluate = () => {
      update();
      addUp(columns[0], targets, z);
    };
  }

  isLinear(): boolean {
    return this.operands.every(({ source }, k) => this.scope.isFixed(this.slopes[k]) && (source?.isLinear() ?? true));
  }

  isQuadratic(): boolean {
    const { scope, slopes } = this;
    return (
      this.curvatures().nodes.every((node) => scope.isFixed(node)) &&
      this.operands.every(
        ({ source }, k) => !source || (scope.isFixed(slopes[k]) ? source.isQuadratic() : source.isLinear()),
      )
    );
  }

  first(): Derivatives {
    const used = this.operands.filter((_, k) => this.slopes[k] !== ZERO);
    const { columns, update } = this.tabulate(this.slopes.filter((slope) => slope !== ZERO));
    return { entries: used.map(({ positions }, k) => [this.targets, positions, columns[k]]), update };
  }

  /** The second derivatives, each times the entry of `weights` for its row's target. */
  second(weights: Float64Array): Derivatives & { hasSums: boolean } {
    const { graph } = this.scope;
    const weight = graph.extraInput(0);
    this.feeds.set(weight, [weights, this.targets]);
    const { nodes, rows, columns } = this.curvatures();
    const lower = [...nodes.keys()].filter((k) => columns[k] <= rows[k]);
    const table = this.tabulate(lower.map((k) => graph.apply(CHAIN, weight, nodes[k])));
    const entries: Entries[] = [];
    let hasSums = false;
    lower.forEach((k, at) => {
      const [a, b] = [this.operands[rows[k]], this.operands[columns[k]]];
      entries.push([a.positions, b.positions, table.columns[at]]);
      if (a !== b) entries.push([b.positions, a.positions, table.columns[at]]);
      if (a.source ?? b.source) hasSums = true;
    });
    return { entries, hasSums, update: table.update };
  }

  private leaves(): Node[] {
    return this.operands.map(({ node }) => node);
  }

  private curvatures() {
    const found = jacobianNodes(this.scope.graph, this.slopes, this.leaves(), HESSIAN_BUDGET);
    if (!found.isWhole)
      throw new RangeError('One term has too many second derivatives. Write its long sums with sum().');
    return found;
  }

  /** A column for each node. Those that no variable changes are computed now, and never again. */
  private tabulate(nodes: readonly Node[]): { columns: Float64Array[]; update: () => void } {
    const { scope } = this;
    checkEntries(nodes.length * scope.rows, 'derivative');
    const changing = new Map<Node, Float64Array>();
    for (const node of new Set(nodes)) if (!scope.isFixed(node)) changing.set(node, new Float64Array(scope.rows));
    return {
      columns: nodes.map((node) => changing.get(node) ?? scope.column(node)),
      update: scope.compile(this.feeds, [...changing.keys()], [...changing.values()]),
    };
  }
}
