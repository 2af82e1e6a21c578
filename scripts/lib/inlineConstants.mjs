import ts from "typescript";

const isLiteral = (node) => node && (ts.isNumericLiteral(node) || ts.isStringLiteral(node));

/** A private, top-level `const NAME = literal`. */
function isNamedLimit(statement) {
  if (!ts.isVariableStatement(statement) || statement.modifiers) return false;
  const { flags, declarations } = statement.declarationList;
  return flags & ts.NodeFlags.Const && declarations.every((each) => isLiteral(each.initializer));
}

/**
 * A tsc transformer that puts each module's named limits where they are used. esbuild does not,
 * so without it every name given to a limit would cost users bytes.
 */
export function inlineConstants(checker) {
  return (context) => (file) => {
    const { factory } = context;

    function literalOf(symbol) {
      const declaration = symbol?.valueDeclaration;
      if (!declaration || !ts.isVariableDeclaration(declaration)) return undefined;
      const statement = declaration.parent.parent;
      if (statement.parent !== file || !isNamedLimit(statement)) return undefined;
      const { initializer } = declaration;
      return ts.isNumericLiteral(initializer)
        ? factory.createNumericLiteral(initializer.text)
        : factory.createStringLiteral(initializer.text);
    }

    function visit(node) {
      if (node.parent === file && isNamedLimit(node)) return undefined;
      if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return node;
      if (ts.isShorthandPropertyAssignment(node)) {
        const literal = literalOf(checker.getShorthandAssignmentValueSymbol(node));
        return literal ? factory.createPropertyAssignment(node.name, literal) : node;
      }
      if (ts.isIdentifier(node)) return literalOf(checker.getSymbolAtLocation(node)) ?? node;
      return ts.visitEachChild(node, visit, context);
    }

    return ts.visitEachChild(file, visit, context);
  };
}
