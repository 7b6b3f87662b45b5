// Lists the public API of the built package. Run as a script, it rewrites public-api.txt.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const inRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const listingFile = inRoot('public-api.txt');

/** The build writes the members of an inferred union in the order that it met them, which differs from run to run. */
function sortUnion(_, node) {
  if (!ts.isUnionTypeNode(node)) return node;
  const textOf = (member) => member.getText().replace(/\$\d+\b/g, '');
  return ts.factory.updateUnionTypeNode(
    node,
    node.types.toSorted((a, b) => (textOf(a) < textOf(b) ? -1 : 1)),
  );
}

/** The listing, and the public names that have no doc comment. */
export function readPublicApi() {
  const entries = Object.entries(JSON.parse(readFileSync(inRoot('package.json'), 'utf8')).exports)
    .filter(([, target]) => /\.js$/.test(target.default ?? target))
    .map(([path, target]) => [`nadir${path.slice(1)}`, inRoot((target.default ?? target).replace(/\.js$/, '.d.ts'))]);
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const printer = ts.createPrinter({ removeComments: true }, { substituteNode: sortUnion });
  const declarations = new Map();

  /** Notes a symbol's declarations, and those of every type of ours that they mention. */
  function follow(symbol) {
    for (const node of symbol.declarations ?? []) {
      const file = node.getSourceFile();
      const isTopLevel = node.parent === file || ts.isVariableDeclaration(node);
      if (declarations.has(node) || !isTopLevel || !file.fileName.startsWith(inRoot('dist').replaceAll('\\', '/')))
        continue;
      const text = printer.printNode(ts.EmitHint.Unspecified, node, file);
      declarations.set(node, text.replace(/^declare |^ +private .*\n|\$\d+\b/gm, ''));
      node.forEachChild(visit);
    }
  }
  function visit(node) {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) follow(resolve(symbol));
    node.forEachChild(visit);
  }

  const undocumented = [];
  const lists = entries.map(([entry, file]) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    const names = symbols.map((symbol) => {
      const target = resolve(symbol);
      follow(target);
      if (target.getDocumentationComment(checker).length === 0) undocumented.push(`${entry}: ${symbol.name}`);
      const isValue = target.flags & ts.SymbolFlags.Value && !symbol.declarations.some(ts.isTypeOnlyExportDeclaration);
      return `  ${isValue ? '' : 'type '}${symbol.name}`;
    });
    return [entry, ...names.sort()].join('\n');
  });
  const head =
    'The public API: the names of each entry, then every declaration that they reach. `npm run api` rewrites it.';
  return { listing: `${[head, ...lists, [...declarations.values()].sort().join('\n')].join('\n\n')}\n`, undocumented };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(listingFile, readPublicApi().listing);
