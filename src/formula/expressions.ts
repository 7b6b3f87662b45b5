import { nearest } from '../core/suggest.ts';
import type { BoundFormula, Part, ReplaceableConstants, RowBinding, RowFormula, Symbolic } from '../core/symbolic.ts';
import { VectorFormula } from './bound.ts';
import { excerpt, FormulaError } from './error.ts';
import { Graph, type Node } from './graph.ts';
import { IndexedFormula } from './indexed.ts';
import { type Context, IndexedParser, isIndexed } from './parse-indexed.ts';
import { parse, type Statement } from './parse.ts';
import { type Roles, RowPlan } from './rows.ts';
import type { Scope } from './scope.ts';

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
  /** @internal */
  readonly parts: readonly (Part & Statement & { scope?: Scope })[];
  /** @internal */
  readonly array: string | undefined;
  readonly #graph: Graph;
  readonly #inputs = new Map<string, Node>();
  readonly #constantNames: readonly string[];
  readonly #bindings: { variables: readonly string[]; asDifferences: boolean; bound: BoundFormula }[] = [];
  readonly #plans: RowPlan[] = [];

  constructor(
    texts: readonly string[],
    variables: readonly string[] | undefined,
    constants: ReadonlyMap<string, unknown>,
    replaceable?: ReplaceableConstants,
  ) {
    this.#graph = new Graph(replaceable);
    const claimed = new Set(variables);
    const valueOf = (name: string, builtIn?: number) =>
      claimed.has(name) ? undefined : (constants.get(name) ?? builtIn);
    const context: Context = { constants, valueOf, names: new Map(), numbers: 0, replaceable };
    const hasIndices = texts.some(isIndexed);
    this.parts = texts.map((text) => {
      if (hasIndices) {
        const family = new IndexedParser(text, context).family();
        return { ...family, text, outputs: family.scope.rows };
      }
      const statement = parse(text, this.#graph, (name, position, builtIn) => {
        const value = valueOf(name, builtIn);
        if (typeof value === 'number') return this.#graph.named(name, value);
        if (value) throw new FormulaError(`${excerpt(name)} is a list, and needs an index.`, text, position);
        const input = this.#inputs.get(name) ?? this.#graph.input();
        this.#inputs.set(name, input);
        return input;
      });
      return { ...statement, text, outputs: 1 };
    });
    this.names = [...(hasIndices ? context.names : this.#inputs).keys()];
    this.array = this.names.length === 1 && context.names.get(this.names[0]) ? this.names[0] : undefined;
    this.variables = variables;
    this.outputs = this.parts.reduce((count, { outputs }) => count + outputs, 0);
    this.#constantNames = [...constants.keys()];
  }

  /** @internal */
  bind(variables: readonly string[], asDifferences = false): BoundFormula {
    for (const entry of this.#bindings) {
      if (entry.asDifferences === asDifferences && areSame(entry.variables, variables)) return entry.bound;
    }
    const { parts } = this;
    const roots = parts.map((part) => (asDifferences ? part.difference : part.node));
    let bound: BoundFormula;
    if (parts[0].scope) {
      const terms = parts.map(({ scope }, k) => [scope as Scope, roots[k]] as const);
      bound = new IndexedFormula(terms, variables, this.#constantNames);
    } else {
      this.#checkKnown(variables);
      bound = new VectorFormula(this.#graph, this.#inputsFor(variables), roots);
    }
    remember(this.#bindings, { variables: [...variables], asDifferences, bound });
    return bound;
  }

  /** @internal */
  bindRows(binding: RowBinding): RowFormula {
    this.refuseIndices();
    for (const plan of this.#plans) {
      const table = areSame(plan.roles.parameters, binding.parameters) && plan.over(binding);
      if (table) return table;
    }
    if (this.outputs !== 1) throw new RangeError(`Expected one formula, but got a list of ${this.outputs}.`);
    const roles = this.#rolesIn(binding);
    remember(this.#plans, new RowPlan(this.#graph, this.parts[0].node, roles, (names) => this.#inputsFor(names)));
    return this.bindRows(binding);
  }

  protected refuseIndices(): void {
    if (this.parts[0].scope) {
      throw new TypeError('A formula over a table takes no indices or sums. To fit a family, use leastSquares.');
    }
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
