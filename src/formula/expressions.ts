import { nearest } from '../core/suggest.ts';
import type { BoundFormula, RowBinding, RowFormula, Symbolic } from '../core/symbolic.ts';
import { VectorFormula } from './bound.ts';
import { excerpt } from './error.ts';
import { Graph, type Node } from './graph.ts';
import { parse } from './parse.ts';
import { type Roles, RowPlan } from './rows.ts';

/** How many compiled bindings of each kind a formula keeps. */
const CACHE_SIZE = 16;

/** How many names a message lists. */
const LISTED_NAMES = 10;

/** Parsed expressions, as solvers see them, with what has been compiled of them so far. */
export class Expressions implements Symbolic {
  readonly kind = 'formula';
  readonly names: readonly string[];
  readonly variables: readonly string[] | undefined;
  readonly outputs: number;
  readonly #graph = new Graph();
  readonly #inputs = new Map<string, Node>();
  readonly #roots: readonly Node[];
  readonly #bindings: { variables: readonly string[]; bound: BoundFormula }[] = [];
  readonly #plans: RowPlan[] = [];

  constructor(
    texts: readonly string[],
    variables: readonly string[] | undefined,
    constants: ReadonlyMap<string, number>,
  ) {
    const claimed = new Set(variables);
    const resolve = (name: string, _position: number, builtIn: number | undefined): Node => {
      const value = claimed.has(name) ? undefined : (constants.get(name) ?? builtIn);
      if (value !== undefined) return this.#graph.constant(value);
      const input = this.#inputs.get(name) ?? this.#graph.input();
      this.#inputs.set(name, input);
      return input;
    };
    this.#roots = texts.map((text) => parse(text, this.#graph, resolve));
    this.names = [...this.#inputs.keys()];
    this.variables = variables;
    this.outputs = texts.length;
  }

  /** @internal */
  bind(variables: readonly string[]): BoundFormula {
    for (const entry of this.#bindings) if (areSame(entry.variables, variables)) return entry.bound;
    this.#checkKnown(variables);
    const bound = new VectorFormula(this.#graph, this.#inputsFor(variables), this.#roots);
    remember(this.#bindings, { variables: [...variables], bound });
    return bound;
  }

  /** @internal */
  bindRows(binding: RowBinding): RowFormula {
    for (const plan of this.#plans) {
      const table = areSame(plan.roles.parameters, binding.parameters) && plan.over(binding);
      if (table) return table;
    }
    if (this.outputs !== 1) throw new RangeError(`Expected one formula, but got a list of ${this.outputs}.`);
    const roles = this.#rolesIn(binding);
    remember(this.#plans, new RowPlan(this.#graph, this.#roots[0], roles, (names) => this.#inputsFor(names)));
    return this.bindRows(binding);
  }

  /** A name that could have several roles is first a parameter, then a constant. */
  #rolesIn({ parameters, constants = new Map(), columns }: RowBinding): Roles {
    this.#checkKnown([...parameters, ...constants.keys(), ...columns.keys()]);
    const taken = new Set(parameters);
    const others = this.names.filter((name) => !taken.has(name));
    return {
      parameters: [...parameters],
      constants: others.filter((name) => constants.get(name) !== undefined),
      columns: others.filter((name) => !constants.has(name) && columns.get(name)),
    };
  }

  /** A name that the formula does not use gets an input on which nothing depends. */
  #inputsFor(names: readonly string[]): Node[] {
    return names.map((name) => this.#inputs.get(name) ?? this.#graph.input());
  }

  #checkKnown(given: readonly string[]): void {
    const known = new Set(given);
    const missing = this.names.filter((name) => !known.has(name));
    if (missing.length === 0) return;
    const match = nearest(
      excerpt(missing[0]),
      given.filter((name) => !this.#inputs.has(name)),
    );
    let advice = given.length > 0 ? `Values are given for ${list(given)}.` : 'No names are given.';
    if (missing[0] === 'e') advice = 'For a power of e, write exp(x).';
    if (match !== undefined) advice = `Did you mean "${match}"?`;
    throw new RangeError(`The formula has no value for ${list(missing)}. ${advice}`);
  }
}

function list(names: readonly string[]): string {
  const shown = names.slice(0, LISTED_NAMES).map((name) => `"${excerpt(name)}"`);
  return shown.join(', ') + (names.length > LISTED_NAMES ? ` and ${names.length - LISTED_NAMES} more` : '');
}

function areSame(a: readonly string[], b: readonly string[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

function remember<Entry>(cache: Entry[], entry: Entry): void {
  if (cache.unshift(entry) > CACHE_SIZE) cache.pop();
}
