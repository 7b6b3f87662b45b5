// The functions that a formula may call.
import {
  ABS,
  ATAN2,
  COS,
  DIVIDE,
  EXP,
  FADDEEVA,
  HYPOT,
  LIBRARY,
  LOG,
  MAX,
  MIN,
  MULTIPLY,
  POWER,
  SIN,
  SQRT,
} from '../kernels/opcodes.ts';
import { libraryFunctions } from '../kernels/operations.ts';
import type { Graph, Node } from './graph.ts';

export type LibraryName = keyof typeof libraryFunctions;

export const libraryNames = Object.keys(libraryFunctions) as LibraryName[];

export function libraryCode(name: LibraryName): number {
  return LIBRARY + libraryNames.indexOf(name);
}

export interface FormulaFunction {
  operation: number;
  /** How many arguments it takes. */
  arity: 1 | 2 | 3 | 'two or more';
}

function listFunctions(): ReadonlyMap<string, FormulaFunction> {
  const all = new Map<string, FormulaFunction>();
  const define = (arity: FormulaFunction['arity'], operations: Record<string, number>) => {
    for (const name in operations) all.set(name, { operation: operations[name], arity });
  };
  define(1, { exp: EXP, log: LOG, ln: LOG, sqrt: SQRT, abs: ABS, sin: SIN, cos: COS });
  define(2, { pow: POWER, atan2: ATAN2 });
  define(3, { voigt: FADDEEVA });
  define('two or more', { min: MIN, max: MAX, hypot: HYPOT });
  for (const name of libraryNames) define(1, { [name]: libraryCode(name) });
  // NumPy and NIST write the inverses out, as in arctan.
  for (const [name, entry] of [...all]) if (/^a(sin|cos|tan)/.test(name)) all.set(`arc${name.slice(1)}`, entry);
  return all;
}

export const functions = listFunctions();

/** The Voigt profile of unit area: Re w((x + iγ)/(σ√2))/(σ√(2π)). */
export function voigt(graph: Graph, [x, sigma, gamma]: readonly Node[]): Node {
  const times = (factor: number, node: Node) => graph.apply(MULTIPLY, graph.constant(factor), node);
  // A floor under σ that changes no digit lets σ = 0 give the Lorentzian.
  const width = times(Math.SQRT2, graph.apply(HYPOT, sigma, times(1e-9, gamma)));
  const over = (node: Node) => graph.apply(DIVIDE, node, width);
  return times(Math.PI ** -0.5, over(graph.apply(FADDEEVA, over(x), over(graph.apply(ABS, gamma)))));
}
