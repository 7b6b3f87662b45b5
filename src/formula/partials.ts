// The derivative of each operation by each of its operands, as new nodes of the graph.
import {
  ABS,
  ADD,
  AT_MOST,
  ATAN2,
  CHAIN,
  COS,
  DIVIDE,
  EQUAL,
  EXP,
  FADDEEVA,
  HYPOT,
  LIBRARY,
  LOG,
  MAX,
  MIN,
  MULTIPLY,
  NEGATE,
  POWER,
  SELECT,
  SIN,
  SQRT,
  SUBTRACT,
} from '../kernels/opcodes.ts';
import { TWO_OVER_ROOT_PI } from '../kernels/special.ts';
import { type LibraryName, libraryCode, libraryNames } from './functions.ts';
import { type Graph, type Node, ONE, ZERO } from './graph.ts';

/** What operand `index` of a node receives of the node's adjoint: the adjoint times the partial derivative. */
export function pullBack(graph: Graph, node: Node, index: number, adjoint: Node): Node {
  const operation = graph.operation(node);
  const a = graph.operand(node, 0);
  const b = graph.operand(node, 1);
  const chain = (partial: Node, factor = adjoint) => graph.apply(CHAIN, factor, partial);
  const inverse = (divisor: Node) => graph.apply(DIVIDE, ONE, divisor);
  const negate = (operand: Node) => graph.apply(NEGATE, operand);
  const onlyIf = (condition: Node, holds: boolean) =>
    graph.apply(SELECT, condition, holds ? adjoint : ZERO, holds ? ZERO : adjoint);

  switch (operation) {
    case ADD:
      return adjoint;
    case SUBTRACT:
      return index === 0 ? adjoint : negate(adjoint);
    case NEGATE:
      return negate(adjoint);
    case MULTIPLY:
    case CHAIN:
      return chain(index === 0 ? b : a);
    case DIVIDE:
      return index === 0 ? chain(inverse(b)) : chain(node, chain(negate(inverse(b))));
    case SELECT:
      return index === 0 ? ZERO : onlyIf(a, index === 1);
    case MIN:
      return onlyIf(graph.apply(AT_MOST, a, b), index === 0);
    case MAX:
      return onlyIf(graph.apply(AT_MOST, b, a), index === 0);
    case SQRT:
      return chain(graph.apply(DIVIDE, graph.constant(0.5), node));
    case ABS:
      return chain(graph.apply(libraryCode('sign'), a));
    case EXP:
      return chain(node);
    case LOG:
      return chain(inverse(a));
    case SIN:
      return chain(graph.apply(COS, a));
    case COS:
      return negate(chain(graph.apply(SIN, a)));
    case POWER:
      if (index === 0) return chain(chain(b, graph.apply(POWER, a, graph.apply(SUBTRACT, b, ONE))));
      // 0^b does not change with b, so a base of 0 is given the logarithm of 1.
      return chain(chain(node, graph.apply(LOG, graph.apply(ADD, a, graph.apply(EQUAL, a, ZERO)))));
    case HYPOT:
      return chain(chain(index === 0 ? a : b, inverse(node)));
    case ATAN2: {
      const perRadius = inverse(graph.apply(HYPOT, a, b));
      return chain(chain(perRadius, chain(index === 0 ? b : negate(a), perRadius)));
    }
    case FADDEEVA: {
      // With fₘ = w⁽ᵐ⁾/iᵐ: ∂fₘ/∂x = i·fₘ₊₁ and ∂fₘ/∂y = −fₘ₊₁.
      if (index === 2) return ZERO;
      const part = graph.constantValue(graph.operand(node, 2)) as number;
      const next = chain(graph.apply(FADDEEVA, a, b, graph.constant((index === 0 ? part ^ 1 : part) + 2)));
      return index === 0 && part & 1 ? next : negate(next);
    }
    default:
      return operation < LIBRARY ? ZERO : chain(librarySlope(graph, libraryNames[operation - LIBRARY], a, node));
  }
}

/** The derivative of y = name(x), in a form that does not cancel in the tails or near the ends of the domain. */
function librarySlope(graph: Graph, name: LibraryName, x: Node, y: Node): Node {
  const over = (numerator: number, divisor: Node) => graph.apply(DIVIDE, graph.constant(numerator), divisor);
  const times = (a: Node, b: Node) => graph.apply(MULTIPLY, a, b);
  const square = (a: Node) => times(a, a);
  const onePlus = (a: Node) => graph.apply(ADD, ONE, a);
  const root = (a: Node) => graph.apply(SQRT, a);
  const call = (other: LibraryName, a: Node) => graph.apply(libraryCode(other), a);
  const oneMinusSquare = () => times(graph.apply(SUBTRACT, ONE, x), onePlus(x));

  switch (name) {
    case 'expm1':
      return graph.apply(EXP, x);
    case 'log1p':
      return over(1, onePlus(x));
    case 'log2':
      return over(Math.LOG2E, x);
    case 'log10':
      return over(Math.LOG10E, x);
    case 'cbrt':
      return over(1 / 3, square(y));
    case 'tan':
      return onePlus(square(y));
    case 'asin':
    case 'acos':
      return over(name === 'asin' ? 1 : -1, root(oneMinusSquare()));
    case 'atan':
      return over(1, onePlus(square(x)));
    case 'sinh':
      return call('cosh', x);
    case 'cosh':
      return call('sinh', x);
    case 'tanh':
      return square(over(1, call('cosh', x)));
    case 'asinh':
      return over(1, graph.apply(HYPOT, x, ONE));
    case 'acosh':
      return over(1, times(root(graph.apply(SUBTRACT, x, ONE)), root(onePlus(x))));
    case 'atanh':
      return over(1, oneMinusSquare());
    case 'erf':
    case 'erfc': {
      const height = graph.constant(name === 'erf' ? TWO_OVER_ROOT_PI : -TWO_OVER_ROOT_PI);
      return times(height, graph.apply(EXP, graph.apply(NEGATE, square(x))));
    }
    case 'normcdf':
      return times(graph.constant((2 * Math.PI) ** -0.5), graph.apply(EXP, times(graph.constant(-0.5), square(x))));
    case 'sigmoid':
      return times(y, call('sigmoid', graph.apply(NEGATE, x)));
    case 'softplus':
      return call('sigmoid', x);
    case 'sign':
    case 'floor':
    case 'heaviside':
      return ZERO;
  }
}
