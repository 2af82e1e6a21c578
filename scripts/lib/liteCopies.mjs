import { readFileSync } from "node:fs";
import { join, posix } from "node:path";

const ROOT_MODULE = "AvoInspector.ts";
const REGION = /^[ \t]*\/\/ #region full\n[^]*?^[ \t]*\/\/ #endregion\n/gm;
const IMPORT = /(from ")(\.[^"]*)\.js"/g;
/** State that full and lite would share if they shared the module. */
const CLASS_LEVEL_STATE = /^(export )?let |^\s+(private )?static /m;

const resolve = (from, specifier) => posix.join(posix.dirname(from), specifier) + ".ts";
const copyName = (path) => posix.basename(path, ".ts") + "Lite.ts";

/** Reads the modules that lite needs, without their full-only regions. */
function readGraph(src, path, graph = new Map()) {
  if (graph.has(path)) return graph;
  const original = readFileSync(join(src, path), "utf8");
  const text = original.replace(REGION, "");
  if (/#(end)?region/.test(text)) throw new Error(`src/${path} has an unpaired region marker.`);
  const imports = [...text.matchAll(IMPORT)].map((match) => resolve(path, match[2]));
  graph.set(path, { text, imports, differs: text !== original || CLASS_LEVEL_STATE.test(text) });
  for (const imported of imports) readGraph(src, imported, graph);
  return graph;
}

function findCopied(graph) {
  const copied = new Set();
  for (let before = -1; before < copied.size;) {
    before = copied.size;
    for (const [path, { differs, imports }] of graph) {
      if (differs || imports.some((imported) => copied.has(imported))) copied.add(path);
    }
  }
  return copied;
}

/** What src/lite should hold besides its entry: file name → text. */
export function liteCopies(src) {
  const graph = readGraph(src, ROOT_MODULE);
  const copied = findCopied(graph);
  const copies = new Map();
  for (const path of copied) {
    const text = graph
      .get(path)
      .text.replace(/(?<=class |[ (])AvoInspector(?= \{|\.\w)/g, "AvoInspectorLite")
      .replace(IMPORT, (_, from, specifier) => {
        const target = resolve(path, specifier);
        const moved = copied.has(target) ? `./${copyName(target)}` : `../${target}`;
        return `${from}${moved.replace(/\.ts$/, ".js")}"`;
      });
    const header = `// Generated from src/${path} by \`npm run sync:lite\`. Do not edit.\n`;
    copies.set(copyName(path), header + text);
  }
  return copies;
}
