// A plan that can be written back: plain JSON Schemas, in one JSON file.
import { readFileSync } from "node:fs";
import { isRecord, type Json } from "../../../support/json.js";
import { Plan } from "../../../plan/Plan.js";
import { attempt } from "../../../support/safely.js";
import { ignore } from "../../ignore.js";
import { InputError } from "../../InputError.js";
import { isGzip } from "../../vendors/common/body.js";
import { changeFile } from "../replaceFile.js";
import { readNamedPlan } from "./convertPlan.js";
import { editJson } from "./editJson.js";
import { isFolder } from "./findPlanFiles.js";
import { readPlanFiles } from "./readPlanFiles.js";
import { decodeText, readTextFile } from "../readText.js";

/** Only a plain JSON Schema is read strictly, so a strict rule identifies one. */
function isPlain(item: unknown): boolean {
  if (!isRecord(item) || typeof item.title !== "string") return false;
  const [candidate] = new Plan(ignore).add(item).candidatesFor(item.title);
  return !!candidate?.rule.isStrict;
}

/** As the old file was encoded, and with its line endings. */
function encodeLike(old: Buffer, text: string): Buffer {
  const [isLittle, isBig] = [old[1] === 0 || old[0] === 0xff, old[0] === 0 || old[0] === 0xfe];
  const mark = old[0] >= 0xef ? "\ufeff" : "";
  const lines = mark + (old.includes("\r") ? text.replace(/\n/g, "\r\n") : text);
  const bytes = Buffer.from(lines, isLittle || isBig ? "utf16le" : "utf8");
  return isBig ? bytes.swap16() : bytes;
}

/** The plan is valid, but in a form that we cannot write. */
export class UnwritablePlanError extends InputError {}

export class PlanFile {
  readonly plan: Plan;

  private constructor(
    private path: string,
    private text: string,
    readonly schemas: Json[],
  ) {
    this.plan = new Plan(ignore).add(schemas);
  }

  static async open(path: string): Promise<PlanFile> {
    const refuse = (cause: string) =>
      new UnwritablePlanError(
        `${path} cannot be updated, since ${cause}. Only plain JSON Schemas in one JSON file can be.`,
      );
    if (path === "-" || isFolder(path)) throw refuse("it is no file");
    // The file is read as a plan first, because those errors name the line.
    await readPlanFiles([path], { say: ignore, isQuiet: true });
    if ("schemas" in (await readNamedPlan(path)))
      throw refuse('it is a table or a list of events, which "convert" turns into JSON Schemas');
    if (isGzip(readFileSync(path))) throw refuse("it is gzipped");
    const text = await readTextFile(path);
    const parsed = attempt((): unknown => JSON.parse(text));
    if (!parsed || /\.ya?ml$/i.test(path)) throw refuse("it is YAML or NDJSON");
    const schemas = Array.isArray(parsed) ? parsed : [parsed];
    if (!schemas.every(isPlain)) throw refuse("it is in Avo's, Segment's or Snowplow's form");
    return new PlanFile(path, text, schemas as Json[]);
  }

  /** Writes the current `schemas`. The file is replaced completely, or not at all. */
  async save(): Promise<void> {
    const { path, schemas } = this;
    const isList = this.text.trimStart().startsWith("[");
    const text =
      isList || schemas.length === 1
        ? await editJson(this.text, isList ? schemas : schemas[0])
        : await editJson(`[\n${this.text.trim().replace(/^(?=.)/gm, "  ")}\n]\n`, schemas);
    await changeFile(path, (current) => {
      if (current && decodeText(current) === this.text) return encodeLike(current, text);
      throw new InputError(
        `${path} was changed by something else during this update, so nothing was written. Run the update again.`,
      );
    });
  }
}
