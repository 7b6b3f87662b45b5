// A formula that is a relation, such as x + y >= 1, as a constraint on its left side minus its right.
import { isSymbolic, type Symbolic } from '../../core/symbolic.ts';
import type { ConstraintSides } from './types.ts';

const SIDES: Readonly<Record<string, readonly [low: number, high: number] | undefined>> = {
  '=': [0, 0],
  '==': [0, 0],
  '<=': [-Infinity, 0],
  '>=': [0, Infinity],
};

/** Turns a relation, alone or as a `fun` with no sides, into `{ fun, lower, upper }`. Anything else is passed on. */
export function readRelation(given: unknown, position: string): unknown {
  const constraint = (isSymbolic(given) ? { fun: given } : (given ?? {})) as ConstraintSides & { fun?: unknown };
  const formulas = [constraint.fun].flat();
  if (formulas.length === 0 || !formulas.every(isSymbolic)) return given;
  const parts = formulas.flatMap((source) => source.parts);
  if (constraint.lower !== undefined || constraint.upper !== undefined) {
    const comparison = parts.find(({ relation }) => relation && relation !== '=');
    if (!comparison) return given;
    throw new TypeError(
      `${position}.fun is a comparison, whose value is only 0 or 1. Give the relation alone, with no lower or upper: constraints: [formula('${shorten(comparison.text)}')].`,
    );
  }
  const sides = parts.map(({ relation, text }) => {
    const pair = SIDES[relation ?? ''];
    if (pair) return pair;
    throw new TypeError(
      relation
        ? `${position} has "${relation}", but a constraint takes <=, >= or =.`
        : `${position} constrains nothing: write '${shorten(text)}' with <=, >= or =, or give it as { fun, lower, upper }.`,
    );
  });
  const side = (end: number) => parts.flatMap(({ outputs }, k) => new Array<number>(outputs).fill(sides[k][end]));
  const fun = formulas.map(difference);
  return { ...constraint, fun: fun.length === 1 ? fun[0] : fun, lower: side(0), upper: side(1) };
}

/** How a message names a row of a constraint that is made of formulas, if they say more than its number does. */
export function describeRow(fun: unknown, row: number, label: string): string | undefined {
  const formulas = [fun].flat().filter(isSymbolic);
  const parts = formulas.flatMap((source) => source.parts);
  let entry = 0;
  for (; entry < parts.length && row >= parts[entry].outputs; entry++) row -= parts[entry].outputs;
  if (entry === parts.length) return undefined;
  const place = parts[entry].scope?.place(row) ?? '';
  const isRelation = differences.has(formulas[0]);
  if (!place && !isRelation) return undefined;
  const owner = parts.length > 1 ? `formula ${entry} of ${label}` : label;
  return isRelation ? `left − right of ${owner}${place}` : owner + place;
}

const differences = /* @__PURE__ */ new WeakSet<Symbolic>();

function difference(source: Symbolic): Symbolic {
  const view: Symbolic = {
    ...source,
    bind: (variables) => source.bind(variables, true),
    bindRows: (binding) => source.bindRows(binding),
  };
  differences.add(view);
  return view;
}

function shorten(text: string): string {
  const line = text.trim().replace(/\s+/g, ' ');
  return line.length > 60 ? `${line.slice(0, 60)}…` : line;
}
