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
  const { nodes, positions } = jacobianNodes(graph, [output], inputs);
  const gradient = inputs.map(() => ZERO);
  positions.forEach((column, i) => (gradient[column] = nodes[i]));
  return gradient;
}

/** The Jacobian of the outputs, or as much of it as was done when more than `budget` nodes had been visited. */
export function jacobianNodes(
  graph: Graph,
  outputs: readonly Node[],
  inputs: readonly Node[],
  budget = Infinity,
): SparseNodes & { isWhole: boolean } {
  const columns = graph.indexBy(inputs);
  const isActive = dependents(graph, columns);
  const adjoints = new Int32Array(graph.size);
  const nodes: Node[] = [];
  const positions: number[] = [];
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
      if (columns[node] < 0) propagate(graph, node, adjoint, isActive, adjoints);
      else {
        nodes.push(adjoint);
        positions.push(row * inputs.length + columns[node]);
      }
    }
  }
  return { nodes, positions, isWhole: row === outputs.length };
}

/** Σ weights[i]·terms[i], in which a term of weight zero does not count, whatever it is. */
export function weightedSum(graph: Graph, terms: readonly Node[], weights: readonly Node[]): Node {
  return terms.reduce((sum, term, i) => graph.apply(ADD, sum, graph.apply(CHAIN, weights[i], term)), ZERO);
}

/** Marks the inputs that have a column, and whatever depends on them. */
function dependents(graph: Graph, columns: Int32Array): Uint8Array {
  const isActive = new Uint8Array(graph.size);
  for (let node = 0; node < graph.size; node++) {
    if (columns[node] >= 0) isActive[node] = 1;
    for (let i = 0; i < 3; i++) isActive[node] |= isActive[graph.operand(node, i)];
  }
  return isActive;
}

/** Adds to the adjoint of each active operand its share of the node's. */
function propagate(graph: Graph, node: Node, adjoint: Node, isActive: Uint8Array, adjoints: Int32Array): void {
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
