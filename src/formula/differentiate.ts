// Reverse-mode differentiation that writes the derivatives into the graph, where they share its parts and can be
// differentiated in turn. A derivative that is zero by structure never becomes a node.
import { ADD, CHAIN, NEGATE, SUBTRACT } from '../kernels/opcodes.ts';
import { type Graph, type Node, ONE, ZERO } from './graph.ts';
import { pullBack } from './partials.ts';

/** The entries of a matrix that are not zero by structure. */
export interface SparseNodes {
  nodes: Node[];
  rows: number[];
  columns: number[];
}

/** The derivative of `output` by each of the inputs. */
export function gradientNodes(graph: Graph, output: Node, inputs: readonly Node[]): Node[] {
  const { nodes, columns } = jacobianNodes(graph, [output], inputs);
  const gradient = inputs.map(() => ZERO);
  columns.forEach((column, i) => (gradient[column] = nodes[i]));
  return gradient;
}

/** The Jacobian of the outputs, or as much of it as was done when more than `budget` nodes had been visited. */
export function jacobianNodes(
  graph: Graph,
  outputs: readonly Node[],
  inputs: readonly Node[],
  budget = Infinity,
): SparseNodes & { isWhole: boolean } {
  const columnOf = graph.indexBy(inputs);
  const isActive = dependents(graph, inputs);
  const adjoints = new Int32Array(graph.size);
  const nodes: Node[] = [];
  const rows: number[] = [];
  const columns: number[] = [];
  let row = 0;
  for (; row < outputs.length && budget >= 0; row++) {
    const order = graph.reach([outputs[row]]);
    budget -= order.length;
    adjoints[outputs[row]] = ONE;
    for (let i = order.length - 1; i >= 0; i--) {
      const node = order[i];
      const adjoint = adjoints[node];
      if (adjoint === ZERO) continue;
      adjoints[node] = ZERO;
      if (columnOf[node] < 0) propagate(graph, node, adjoint, isActive, adjoints);
      else {
        nodes.push(adjoint);
        rows.push(row);
        columns.push(columnOf[node]);
      }
    }
  }
  return { nodes, rows, columns, isWhole: row === outputs.length };
}

/** Σ weights[i]·terms[i], in which a term of weight zero does not count, whatever it is. */
export function weightedSum(graph: Graph, terms: readonly Node[], weights: readonly Node[]): Node {
  return terms.reduce((sum, term, i) => graph.apply(ADD, sum, graph.apply(CHAIN, weights[i], term)), ZERO);
}

/** For each node, the union of the marks of the inputs that it depends on. Input k is marked with bit k mod 32. */
export function dependents(graph: Graph, inputs: readonly Node[]): Int32Array {
  const marks = new Int32Array(graph.size);
  inputs.forEach((input, k) => (marks[input] = 1 << k));
  for (let node = 0; node < graph.size; node++) {
    for (let i = 0; i < 3; i++) marks[node] |= marks[graph.operand(node, i)];
  }
  return marks;
}

/** Adds to the adjoint of each active operand its share of the node's. */
function propagate(graph: Graph, node: Node, adjoint: Node, isActive: Int32Array, adjoints: Int32Array): void {
  for (let index = 0; index < 3; index++) {
    const operand = graph.operand(node, index);
    if (isActive[operand])
      adjoints[operand] = accumulate(graph, adjoints[operand], pullBack(graph, node, index, adjoint));
  }
}

function accumulate(graph: Graph, sum: Node, term: Node): Node {
  const isSubtracted = sum !== ZERO && graph.operation(term) === NEGATE;
  return isSubtracted ? graph.apply(SUBTRACT, sum, graph.operand(term, 0)) : graph.apply(ADD, sum, term);
}
