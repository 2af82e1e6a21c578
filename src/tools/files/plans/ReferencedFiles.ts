// Replaces each `$ref` to another file with the schema that it leads to, because the plan reader
// also runs in pages, and knows nothing of files.
import { existsSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { isRecord, recordIn, type Json } from "../../../support/json.js";
import { attempt } from "../../../support/safely.js";
import { isContainer } from "../../../support/typeOf.js";
import { InputError } from "../../InputError.js";
import { readTextFile } from "../readText.js";
import { parsePlanText } from "./parsePlanText.js";

const IS_URL = /^[a-z][\w+.-]+:/i;

function referencesIn(root: unknown): Json[] {
  const all = new Set([root]);
  for (const each of all)
    if (isContainer(each)) Object.values(each).forEach((part) => all.add(part));
  return Array.from(all).filter(
    (each): each is Json => isRecord(each) && typeof each.$ref === "string",
  );
}

function follow(root: unknown, fragment: string): unknown {
  const steps = decodeURIComponent(fragment).split("/").slice(1);
  const step = (node: unknown, name: string) =>
    (node as Json)[name.replaceAll("~1", "/").replaceAll("~0", "~")];
  return /^(\/|$)/.test(fragment) ? steps.reduce(step, root) : undefined;
}

export class ReferencedFiles {
  private contents = new Map<string, unknown>();

  has(path: string): boolean {
    return this.contents.has(resolve(path));
  }

  get paths(): string[] {
    return Array.from(this.contents.keys());
  }

  /** A reference that leads nowhere stays, and the plan reader refuses it. */
  async inline(item: unknown, path: string, includesOwn = false): Promise<void> {
    for (const schema of referencesIn(item)) {
      const [address, fragment = ""] = String(schema.$ref).split("#");
      const root = address ? await this.open(address, path) : includesOwn ? item : undefined;
      const target = root === undefined ? undefined : attempt(() => follow(root, fragment));
      if (target === undefined && includesOwn)
        throw new InputError(`${path}: "$ref ${String(schema.$ref)}" cannot be resolved.`);
      if (target === undefined) continue;
      delete schema.$ref;
      schema.allOf = [target, ...[schema.allOf ?? []].flat()];
    }
  }

  /** A URL stands for the file of that name beside the plan, if that file has it as its id. */
  private async open(address: string, from: string): Promise<unknown> {
    const isUrl = IS_URL.test(address);
    const path = resolve(dirname(from), isUrl ? basename(address) : decodeURI(address));
    if (!this.contents.has(path) && existsSync(path)) {
      const { items, error } = await parsePlanText(await readTextFile(path), path);
      if (error) throw new InputError(`${path}:${error.line}: ${error.reason}`);
      const content = items.length > 1 ? items.map(({ item }) => item) : items[0]?.item;
      this.contents.set(path, content);
      await this.inline(content, path, true);
    }
    const content = this.contents.get(path);
    const { $id, id } = recordIn(content);
    return !isUrl || String($id ?? id).replace(/#$/, "") === address ? content : undefined;
  }
}
