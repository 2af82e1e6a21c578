// A function may be declared anywhere in its scope, and gzip does better where like code is near.
import { deflateRawSync } from "node:zlib";
import { parse } from "acorn";
import { transformSync } from "esbuild";

/** How many neighbours move together, in each round. */
const SPANS = [1, 3, 2, 1, 4, 2, 1];

/** Returns a function that prints a scope. Each scope's list of functions is added to `lists`. */
function printerOf(code, statements, hasArrows, lists) {
  const textOf = ({ start, end }) => code.slice(start, end);
  const isMovable = (node) =>
    node.type === "FunctionDeclaration" &&
    !node.async &&
    !node.generator &&
    !(hasArrows && /\b(this|arguments)\b/.test(textOf(node)));

  const functions = statements.filter(isMovable).map(({ id, params, body }) => {
    const printBody = printerOf(code, body.body, hasArrows, lists);
    const names = params.map(textOf).join();
    if (!hasArrows) return () => `function ${id.name}(${names}){${printBody()}}`;
    const head = `${id.name}=${/^[\w$]+$/.test(names) ? names : `(${names})`}=>`;
    const result =
      body.body.length === 1 && body.body[0].type === "ReturnStatement" && body.body[0].argument;
    const isBare =
      result && result.type !== "SequenceExpression" && !textOf(result).startsWith("{");
    return () => head + (isBare ? textOf(result) : `{${printBody()}}`);
  });
  lists.push(functions);

  const others = statements.filter((node) => !isMovable(node));
  const rest = others.map((node) => textOf(node).replace(/;$/, "")).join(";");
  return () => {
    const texts = functions.map((print) => print());
    // First in their scope, arrows are defined as early as declarations would be.
    return (hasArrows && texts.length ? `let ${texts.join()};` : texts.join("")) + rest;
  };
}

/** Moves each function in turn to where the whole packs smallest, named as a bundler names them. */
export function orderFunctions(source, target) {
  const { code } = transformSync(source, { minify: true, target });
  const { body } = parse(code, { ecmaVersion: "latest", sourceType: "module" });
  const lists = [];
  const print = printerOf(
    code,
    body.filter((node) => !node.directive),
    target !== "es5",
    lists,
  );

  for (const span of SPANS) {
    for (const list of lists.filter(({ length }) => length > span)) {
      for (const first of [...list]) {
        const moved = list.splice(list.indexOf(first), span);
        const sizes = Array.from({ length: list.length + 1 }, (_, at) => {
          list.splice(at, 0, ...moved);
          const size = deflateRawSync(print(), { level: 9 }).length;
          list.splice(at, moved.length);
          return size;
        });
        list.splice(sizes.lastIndexOf(Math.min(...sizes)), 0, ...moved);
      }
    }
  }
  return (body[0].directive ? '"use strict";' : "") + print();
}
