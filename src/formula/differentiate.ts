// Reverse-mode differentiation that writes the derivatives into the graph, where they share its parts and can be
// differentiated in turn. A derivative that is zero by structure never becomes a node.
import { ADD, CHAIN, NEGATE, SUBTRACT } from '../kernels/opcodes.ts';
import { type Graph, type Node, ONE, ZERO } from './graph.ts';
import { pullBack } from './partials.ts';

/** The entries of a row-major matrix that are not zero by structure. */
export interface SparseNodes {
  nodes: Node[];
  positions: number[];
}

/** The derivative of `output` by each of the inputs. */
export function gradientNodes(graph: Graph, output: Node, inputs: readonly Node[]): Node[] {
  const adjoints = sweep(graph, output, graph.reach([output]), new Set(inputs));
  return inputs.map((input) => adjoints.get(input) ?? ZERO);
}

/** The Jacobian of the outputs, or as much of it as was done when more than `budget` nodes had been visited. */
export function jacobianNodes(
  graph: Graph,
  outputs: readonly Node[],
  inputs: readonly Node[],
  budget = Infinity,
): SparseNodes & { isWhole: boolean } {
  const columns = new Map(inputs.map((input, column) => [input, column]));
  const nodes: Node[] = [];
  const positions: number[] = [];
  let row = 0;
  for (; row < outputs.length && budget >= 0; row++) {
    const order = graph.reach([outputs[row]]);
    budget -= order.length;
    for (const [node, adjoint] of sweep(graph, outputs[row], order, columns)) {
      const column = columns.get(node);
      if (column === undefined) continue;
      nodes.push(adjoint);
      positions.push(row * inputs.length + column);
    }
  }
  return { nodes, positions, isWhole: row === outputs.length };
}

/** Σ weights[i]·terms[i], in which a term of weight zero does not count, whatever it is. */
export function weightedSum(graph: Graph, terms: readonly Node[], weights: readonly Node[]): Node {
  return terms.reduce((sum, term, i) => graph.apply(ADD, sum, graph.apply(CHAIN, weights[i], term)), ZERO);
}

/** The adjoints of the nodes in `order` that depend on the inputs. */
function sweep(graph: Graph, output: Node, order: Int32Array, inputs: { has(node: Node): boolean }): Map<Node, Node> {
  const active = new Set<Node>();
  const hasActive = (node: Node, index: number) => active.has(graph.operand(node, index));
  for (const node of order) {
    if (inputs.has(node) || hasActive(node, 0) || hasActive(node, 1) || hasActive(node, 2)) active.add(node);
  }

  const adjoints = new Map([[output, ONE]]);
  for (let i = order.length - 1; i >= 0; i--) {
    const node = order[i];
    const adjoint = adjoints.get(node) ?? ZERO;
    for (let index = 0; index < 3 && adjoint !== ZERO; index++) {
      if (!hasActive(node, index)) continue;
      const operand = graph.operand(node, index);
      adjoints.set(operand, accumulate(graph, adjoints.get(operand) ?? ZERO, pullBack(graph, node, index, adjoint)));
    }
  }
  return adjoints;
}

function accumulate(graph: Graph, sum: Node, term: Node): Node {
  const isSubtracted = sum !== ZERO && graph.operation(term) === NEGATE;
  return isSubtracted ? graph.apply(SUBTRACT, sum, graph.operand(term, 0)) : graph.apply(ADD, sum, term);
}
