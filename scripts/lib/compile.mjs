import ts from "typescript";

const host = { ...ts.sys, getCanonicalFileName: (name) => name, getNewLine: () => "\n" };

function fail(diagnostics) {
  console.error(ts.formatDiagnostics(diagnostics, host));
  process.exit(1);
}

/** A module of types alone compiles to nothing, and nothing imports it. */
function writeUnlessEmpty(path, text) {
  const boilerplate = /"use strict";|Object\.defineProperty\(exports, "__esModule".*|export \{\};/g;
  if (text.replace(boilerplate, "").trim()) ts.sys.writeFile(path, text);
}

/**
 * Runs tsc on a project. Comments stay in the types, where editors show them, and leave the
 * JavaScript, which every user downloads twice.
 */
export function compile(project, { files, ...overrides } = {}) {
  const config = ts.getParsedCommandLineOfConfigFile(project, overrides, {
    ...host,
    onUnRecoverableConfigFileDiagnostic: (diagnostic) => fail([diagnostic]),
  });
  const roots = files ?? config.fileNames;

  const program = ts.createProgram(roots, {
    ...config.options,
    removeComments: !config.options.declaration,
  });
  const diagnostics = [...config.errors, ...ts.getPreEmitDiagnostics(program)];
  if (diagnostics.length) fail(diagnostics);
  const result = program.emit(undefined, writeUnlessEmpty);
  if (result.diagnostics.length) fail(result.diagnostics);
}
