import ts from 'typescript';

/** The declarations of what the library hands out, whose optional fields are missing or present but never `undefined`. */
const OUTPUT = /^(\w*(Result|State)|Evidence)(\$\d+)?$/;

/** Declarations in which every optional field of an argument also takes `undefined`. */
export function acceptUndefined(code) {
  const file = ts.createSourceFile('types.d.ts', code, ts.ScriptTarget.Latest);
  const insertions = [];
  const isUndefined = ({ kind }) => kind === ts.SyntaxKind.UndefinedKeyword || kind === ts.SyntaxKind.UnknownKeyword;
  function visit(node) {
    if ((ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)) && OUTPUT.test(node.name.text)) return;
    const { type, questionToken } = node;
    const isField = ts.isPropertySignature(node) || ts.isMappedTypeNode(node);
    const isOptional = isField && type && questionToken && questionToken.kind !== ts.SyntaxKind.MinusToken;
    if (isOptional && !(ts.isUnionTypeNode(type) ? type.types : [type]).some(isUndefined)) {
      const needsBrackets = ts.isFunctionTypeNode(type) || ts.isConditionalTypeNode(type);
      if (needsBrackets) insertions.push([type.getStart(file), '('], [type.end, ') | undefined']);
      else insertions.push([type.end, ' | undefined']);
    }
    node.forEachChild(visit);
  }
  visit(file);
  return insertions
    .sort(([a], [b]) => b - a)
    .reduce((text, [at, insertion]) => text.slice(0, at) + insertion + text.slice(at), code);
}

/**
 * An option that is `undefined` counts as not given. Under `exactOptionalPropertyTypes` each declaration must say so,
 * and this says it once for all of them.
 */
export const undefinedOptions = {
  name: 'undefined-options',
  generateBundle: {
    order: 'post',
    handler(_, bundle) {
      for (const chunk of Object.values(bundle)) {
        if (chunk.code && chunk.fileName.endsWith('.d.ts')) chunk.code = acceptUndefined(chunk.code);
      }
    },
  },
};
