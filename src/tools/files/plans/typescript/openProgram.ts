// Opens a file with the app's own compiler. The file is never run.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, relative, resolve } from "node:path";
import type TypeScript from "typescript";
import { attempt, ignore } from "../../../../support/safely.js";
import { InputError } from "../../../InputError.js";

export type Compiler = typeof TypeScript;

export interface Opened {
  ts: Compiler;
  program: TypeScript.Program;
  checker: TypeScript.TypeChecker;
  file: TypeScript.SourceFile;
}

function loadCompiler(path: string): Compiler {
  const found = [resolve(path), resolve("package.json"), __filename]
    .map((from) => attempt(() => createRequire(from).resolve("typescript")))
    .find(Boolean);
  const ts = found && (attempt(() => createRequire(found)(found)) as Partial<Compiler> | undefined);
  if (ts && ts.createProgram) return ts as Compiler;
  const cause = found
    ? "the installed typescript has no compiler API"
    : "typescript is not installed";
  throw new InputError(
    `${path} cannot be read, since ${cause}. Run: npm install --save-dev typescript@5`,
  );
}

/** A Vite project's `tsconfig.json` only refers to the one that has its options. */
function optionsFor(ts: Compiler, path: string): TypeScript.CompilerOptions {
  const host = { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic: ignore };
  const read = (config?: string) =>
    config ? ts.getParsedCommandLineOfConfigFile(config, {}, host) : undefined;
  const main = read(ts.findConfigFile(dirname(path), ts.sys.fileExists));
  const others =
    main?.projectReferences?.map((each) => read(ts.resolveProjectReferencePath(each))) ?? [];
  return ([main, ...others].find((each) => each?.options.paths) ?? main)?.options ?? {};
}

export function placeOf(node: TypeScript.Node, offset = node.getStart()): string {
  const file = node.getSourceFile();
  return `${relative(".", file.fileName)}:${file.getLineAndCharacterOfPosition(offset).line + 1}`;
}

export function openProgram(path: string): Opened {
  if (!existsSync(path)) throw new InputError(`Cannot read ${path}: there is no such file.`);
  const ts = loadCompiler(path);
  const program = ts.createProgram([resolve(path)], {
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    ...optionsFor(ts, resolve(path)),
    // Without it, the compiler drops `null` from every type.
    strictNullChecks: true,
    target: ts.ScriptTarget.ES2020,
    lib: ["lib.es2020.d.ts"],
    types: [],
  });
  const file = program.getSourceFile(resolve(path))!;
  const [error] = program.getSyntacticDiagnostics(file);
  if (error)
    throw new InputError(
      `${placeOf(file, error.start)}: ${ts.flattenDiagnosticMessageText(error.messageText, " ")}`,
    );
  return { ts, program, checker: program.getTypeChecker(), file };
}

/** The compiler takes what it cannot resolve for `any`, which would let every value pass. */
export function refuseUnresolved({ ts, program, checker }: Opened, start: TypeScript.Node): void {
  const declarations = new Set([start]);
  function visit(node: TypeScript.Node): void {
    const { parent } = node;
    const isReference =
      ts.isIdentifier(node) &&
      (ts.isTypeReferenceNode(parent) ||
        ts.isTypeQueryNode(parent) ||
        ts.isExpressionWithTypeArguments(parent) ||
        ts.isSpreadAssignment(parent) ||
        ts.isSpreadElement(parent) ||
        ts.isComputedPropertyName(parent) ||
        ts.isQualifiedName(parent) ||
        ts.isPropertyAccessExpression(parent));
    if (!isReference || node.text === "const") return ts.forEachChild(node, visit);
    const symbol = checker.getSymbolAtLocation(node);
    const target =
      symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    if (!target?.declarations?.length)
      throw new InputError(
        `${placeOf(node)}: "${node.text}" cannot be resolved. Is its file or package there?`,
      );
    for (const each of target.declarations) {
      const source = each.getSourceFile();
      const isOwn =
        !program.isSourceFileDefaultLibrary(source) &&
        !program.isSourceFileFromExternalLibrary(source);
      if (isOwn && !ts.isSourceFile(each)) declarations.add(each);
    }
  }
  declarations.forEach(visit);
}
