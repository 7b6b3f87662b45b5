import { choose } from '../core/options.ts';
import { assignmentOptions } from './assignment.ts';
import {
  own,
  ownFlag,
  table,
  translate,
  type Flag,
  type Given,
  type Keywords,
  type Table,
  type When,
} from './keywords.ts';
import { minimizeOptions } from './minimize/options.ts';
import { scalarOptions } from './minimize/scalar.ts';
import { LINPROG_METHODS, programOptions } from './programs.ts';
import { rootOptions } from './roots/options.ts';
import { NEEDS } from './roots/root-scalar.ts';
import { scalarRootKeywords } from './roots/scalar.ts';

const showKeywords = table(() => ({
  solver: own<string>('the function, such as minimize'),
  method: own<string>('one of its methods'),
  disp: ownFlag('prints the text, which is the default, and otherwise returns it'),
}));

function solvers(): Record<string, Record<string, Table>> {
  const forEach = (methods: object, options: Table) =>
    Object.fromEntries(Object.keys(methods).map((name) => [name, options]));
  const { k, ...rootScalar } = scalarRootKeywords.options;
  return {
    minimize: minimizeOptions,
    minimize_scalar: scalarOptions,
    root: rootOptions,
    root_scalar: { ...forEach(NEEDS, rootScalar), toms748: { ...rootScalar, k } },
    linprog: forEach(LINPROG_METHODS, programOptions.linprog),
    quadratic_assignment: assignmentOptions,
  };
}

/**
 * Lists the `options` of each method, and what becomes of them here. `solver` and `method` may be given in order.
 *
 * @example
 * show_options('minimize', 'BFGS');
 */
export function show_options<D extends Flag = true>(
  ...values: [...names: string[], keywords: Keywords<typeof showKeywords, { disp?: D }>] | string[]
): When<D, undefined, string> {
  const [first, second] = values.filter((value) => typeof value === 'string') as string[];
  const named = values.find((value) => typeof value === 'object') as Given<typeof showKeywords> | undefined;
  const keywords = { solver: first, method: second, ...named };
  translate('show_options', keywords, showKeywords);
  const text = pick(solvers(), keywords.solver, 'solver')
    .flatMap(([solver, methods]) =>
      pick(methods, keywords.method, 'method').map(([method, options]) => describe(`${solver}: ${method}`, options)),
    )
    .join('\n\n');
  return ((keywords.disp ?? true) ? console.log(text) : text) as never;
}

/** The entry of that name, or with no name all of them. */
function pick<Entry>(entries: Record<string, Entry>, name: string | null | undefined, what: string): [string, Entry][] {
  return name ? [[name.toLowerCase(), choose(entries, name.toLowerCase(), what)]] : Object.entries(entries);
}

function describe(title: string, options: Table): string {
  return [title, ...Object.entries(options).map(([name, { meaning }]) => `  ${name} : ${meaning}`)].join('\n');
}
