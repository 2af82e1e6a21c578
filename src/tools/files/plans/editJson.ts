// Rewrites only what has changed in a JSON text, so that its layout, order and numbers stay as typed.
import { isDeepStrictEqual } from "node:util";
import type { Node } from "jsonc-parser";
import { isRecord } from "../../../support/json.js";
import { formatJson } from "../../drafting/formatJson.js";

interface Splice {
  start: number;
  end: number;
  text: string;
}

const endOf = ({ offset, length }: Node) => offset + length;

/** `next` is the text's value, with keys changed, added or deleted, and items added at a list's end. */
export async function editJson(text: string, next: unknown): Promise<string> {
  const { parseTree } = await import("jsonc-parser");
  const unit = /^[ \t]+/m.exec(text)?.[0] ?? "  ";
  const splices: Splice[] = [];
  const lineBefore = ({ offset }: Node) => text.slice(text.lastIndexOf("\n", offset) + 1, offset);
  const format = (value: unknown, near: Node) =>
    formatJson(value, /^\s*/.exec(lineBefore(near))![0], unit);

  function append(last: Node, lead: string, value: unknown): void {
    const gap = lineBefore(last).trim() ? " " : `\n${lineBefore(last)}`;
    splices.push({
      start: endOf(last),
      end: endOf(last),
      text: `,${gap}${lead}${format(value, last)}`,
    });
  }

  function editObject(members: Node[], value: Record<string, unknown>): void {
    const keys = members.map((member) => member.children![0].value as string);
    const firstKept = keys.findIndex((key) => Object.hasOwn(value, key));
    splices.push({ start: members[0].offset, end: members[firstKept].offset, text: "" });
    members.forEach((member, index) => {
      if (Object.hasOwn(value, keys[index])) edit(member.children![1], value[keys[index]]);
      else if (index > firstKept)
        splices.push({ start: endOf(members[index - 1]), end: endOf(member), text: "" });
    });
    for (const key of Object.keys(value).filter((each) => !keys.includes(each))) {
      append(members[members.length - 1], `${JSON.stringify(key)}: `, value[key]);
    }
  }

  function edit(node: Node, value: unknown): void {
    if (isDeepStrictEqual(JSON.parse(text.slice(node.offset, endOf(node))), value)) return;
    const { type, children = [] } = node;
    const keepsKey = (member: Node) =>
      Object.hasOwn(value as object, member.children![0].value as string);
    if (type === "object" && isRecord(value) && children.some(keepsKey))
      return editObject(children, value);
    if (
      type === "array" &&
      Array.isArray(value) &&
      children.length &&
      children.length <= value.length
    ) {
      children.forEach((child, index) => edit(child, value[index]));
      return value
        .slice(children.length)
        .forEach((item) => append(children[children.length - 1], "", item));
    }
    splices.push({ start: node.offset, end: endOf(node), text: format(value, node) });
  }

  edit(parseTree(text)!, next);
  const kept = (index: number) => text.slice(splices[index - 1]?.end ?? 0, splices[index]?.start);
  return splices.map((splice, index) => kept(index) + splice.text).join("") + kept(splices.length);
}
