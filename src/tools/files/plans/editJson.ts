import { isDeepStrictEqual } from "node:util";
import { getNodeValue, parseTree, type Node, type ParseError } from "jsonc-parser";
import { isContainer, typeOf } from "../../../support/typeOf.js";
import { formatJson } from "../../drafting/formatJson.js";

const endOf = (node: Node) => node.offset + node.length;

/** JSON that may have comments and trailing commas. The library's `parse` would drop a key `__proto__`. */
export function parseJsonc(text: string): unknown {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true });
  return errors.length ? undefined : JSON.parse(JSON.stringify(getNodeValue(root!)));
}

/**
 * Rewrites only what differs between `before`, the text's value, and `after`, so that the rest stays
 * as typed. The library's `modify` parses the text again for each edit, which takes minutes on a large plan.
 */
export function editJson(text: string, before: unknown, after: unknown): string {
  const unit = /^[ \t]+/m.exec(text)?.[0] ?? "  ";
  const indentOf = ({ offset }: Node) =>
    /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", offset) + 1, offset))![0];

  function rewrite(node: Node, old: unknown, next: unknown): string {
    if (isDeepStrictEqual(old, next)) return text.slice(node.offset, endOf(node));
    const { children = [] } = node;
    const isList = Array.isArray(next);
    const isAlike = isContainer(old) && isContainer(next) && typeOf(old) === typeOf(next);
    // A list that lost an item is written whole, because the others have moved.
    if (!isAlike || !children.length || Object.keys(next).length < (isList ? children.length : 1))
      return formatJson(next, indentOf(node), unit);

    const added = new Set(Object.keys(next));
    const last = children[children.length - 1];
    const opening = text.slice(node.offset, children[0].offset);
    let written = "";
    children.forEach((child, index) => {
      const [key, value] = isList ? [{ value: index }, child] : child.children!;
      const name = String(key.value);
      if (!added.delete(name)) return;
      written += written ? text.slice(endOf(children[index - 1]), child.offset) : opening;
      written += text.slice(child.offset, value.offset) + rewrite(value, old[name], next[name]);
    });
    for (const name of added) {
      const label = isList ? "" : `${JSON.stringify(name)}: `;
      written += written ? `,${/\s*$/.exec(opening)![0] || " "}` : opening;
      written += label + formatJson(next[name], indentOf(last), unit, label);
    }
    return written + text.slice(endOf(last), endOf(node));
  }

  const root = parseTree(text, [], { allowTrailingComma: true })!;
  return text.slice(0, root.offset) + rewrite(root, before, after) + text.slice(endOf(root));
}
