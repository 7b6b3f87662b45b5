// What the command line needs to know of a text before it makes a formula of it.
import { Graph } from './graph.ts';
import { parse } from './parse.ts';
import { Scanner } from './scanner.ts';

/** A part of a text, and the index at which it starts. */
export interface Side {
  text: string;
  offset: number;
}

export interface Relation {
  left: Side;
  relation: '=' | '<=' | '>=';
  right: Side;
}

/**
 * Splits a text at its `=`, or else at a `<=` or `>=`, outside all brackets and conditions. Gives `undefined` if there
 * is none. The whole text is checked first, so the position of a `FormulaError` refers to it.
 */
export function splitRelation(text: string): Relation | undefined {
  listNames(text);
  const side = (start: number, end: number): Side => {
    const part = text.slice(start, end);
    return { text: part.trim(), offset: end - part.trimStart().length };
  };
  let found: Relation | undefined;
  let isConditional = false;
  for (let scanner = new Scanner(text), depth = 0; scanner.kind !== 'end'; scanner.advance()) {
    const { symbol } = scanner;
    if (symbol === '(' || symbol === ')') depth += symbol === '(' ? 1 : -1;
    if (depth > 0) continue;
    if (symbol === '?') isConditional = true;
    if (symbol === '=' || symbol === '<=' || symbol === '>=') {
      found = { left: side(0, scanner.start), relation: symbol, right: side(scanner.end, text.length) };
      if (symbol === '=') return found;
    }
  }
  return isConditional ? undefined : found;
}

/** The free names of a text, each with the index of its first appearance, in that order. */
export function listNames(text: string): { name: string; position: number }[] {
  const graph = new Graph();
  const unknown = graph.input();
  const positions = new Map<string, number>();
  parse(text, graph, (name, position, builtIn) => {
    if (builtIn === undefined && !positions.has(name)) positions.set(name, position);
    return unknown;
  });
  return Array.from(positions, ([name, position]) => ({ name, position }));
}
